import { Random } from '../arithmetic/random.js';

/** One decision of a generator: an integer from 0, the simplest, to `max`. */
export interface Choice {
  readonly value: number;
  readonly max: number;
}

const STEPS = 2 ** 20;

/**
 * The source of a generator's decisions. They are recorded, so a case can be made again with some of them changed:
 * lower ones to shrink it, nearby ones to search. Put the simplest option first.
 */
export class Draw {
  readonly choices: Choice[] = [];

  /**
   * @param next gives the next choice; `isSize` marks those that set a dimension
   * @param deep whether the profile asks for larger cases
   */
  constructor(
    private readonly next: (max: number, isSize: boolean) => number,
    readonly deep: boolean = false,
  ) {}

  /** Case number `index` of a run. The first three take the three smallest values of every size. */
  static seeded(seed: number, index = Infinity, deep = false): Draw {
    const random = new Random(seed);
    return new Draw((max, isSize) => {
      if (!isSize) return random.integer(0, max);
      return index < 3 ? index : Math.floor(random.uniform() ** 1.5 * (max + 1));
    }, deep);
  }

  /** Repeats recorded choices, and takes the simplest where they run out. */
  static replaying(values: readonly number[], deep = false): Draw {
    let position = 0;
    return new Draw(() => values[position++] ?? 0, deep);
  }

  integer(min: number, max: number): number {
    return min + this.choose(max - min, false);
  }

  /** A dimension from `min` to `max`, or to twice that in the deep profile. Small ones are likelier. */
  size(max: number, min = 1): number {
    return min + this.choose((this.deep ? 2 * max : max) - min, true);
  }

  pick<const T>(options: readonly T[]): T {
    return options[this.integer(0, options.length - 1)];
  }

  boolean(): boolean {
    return this.integer(0, 1) === 1;
  }

  /** Shrinks toward `from`, which may be the larger end. */
  uniform(from: number, to: number): number {
    return from + ((to - from) * this.integer(0, STEPS)) / STEPS;
  }

  logUniform(from: number, to: number): number {
    return from * Math.exp(this.uniform(0, Math.log(to / from)));
  }

  /** A stream for bulk entries. It counts as one choice. */
  random(): Random {
    return new Random(this.integer(0, 2 ** 31 - 1));
  }

  private choose(max: number, isSize: boolean): number {
    const value = Math.max(0, Math.min(max, this.next(max, isSize)));
    this.choices.push({ value, max });
    return value;
  }
}
