/** Reasons why a measurement gives no comparison. The judge turns each into an outcome. */

/** The enclosures are too wide to answer. The judge measures again, more accurately. */
export class Undecided extends Error {
  override readonly name = 'Undecided';
}

/** The measurement would cost more than its oracle may spend. */
export class TooLarge extends Error {
  override readonly name = 'TooLarge';
}

/** The bound does not exist, as γₙ for n u ≥ 1. */
export class Vacuous extends Error {
  override readonly name = 'Vacuous';
}

export class OutsideHypotheses extends Error {
  override readonly name = 'OutsideHypotheses';
}

/** A NaN or an infinity was to be measured. */
export class NotFinite extends Error {
  override readonly name = 'NotFinite';

  constructor() {
    super('a result is not finite');
  }
}
