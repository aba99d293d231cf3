import fc from 'fast-check';
import { type Choice, Draw } from './draw.js';

export interface Drawn<T> {
  readonly value: T;
  readonly choices: readonly Choice[];
}

export function drawn<T>(generate: (draw: Draw) => T, draw: Draw): Drawn<T> {
  return { value: generate(draw), choices: draw.choices };
}

/** The cases that one lowered choice gives. A seed for bulk entries has no order, so only 0 is tried for it. */
export function* simplerDraws<T>(
  generate: (draw: Draw) => T,
  { choices }: Drawn<T>,
  deep = false,
): Generator<Drawn<T>> {
  const values = choices.map((choice) => choice.value);
  for (const [k, { value, max }] of choices.entries()) {
    const steps = max > 2 ** 30 ? 1 : max > 4096 ? 3 : Infinity;
    for (let gap = value, step = 0; gap >= 1 && step < steps; gap >>= 1, step++) {
      yield drawn(generate, Draw.replaying(values.with(k, value - gap), deep));
    }
  }
}

/** An arbitrary from a way to make values and a way to list simpler ones. */
export class ShrinkingArbitrary<T> extends fc.Arbitrary<T> {
  constructor(
    private readonly make: (random: fc.Random) => T,
    private readonly simpler: (value: T) => IterableIterator<T>,
  ) {
    super();
  }

  generate(random: fc.Random): fc.Value<T> {
    return new fc.Value(this.make(random), undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  shrink(value: T): fc.Stream<fc.Value<T>> {
    return fc.stream(this.simpler(value)).map((simpler) => new fc.Value(simpler, undefined));
  }
}

/** Any generator as a fast-check arbitrary that shrinks through its choices: sizes, spectra, scalings and formats. */
export function arbitraryOf<T>(generate: (draw: Draw) => T): fc.Arbitrary<T> {
  const make = (random: fc.Random): Drawn<T> => drawn(generate, new Draw((max) => random.nextInt(0, max)));
  return new ShrinkingArbitrary(make, (larger) => simplerDraws(generate, larger)).map(({ value }) => value);
}
