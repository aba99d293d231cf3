import { Arithmetic, type ArithmeticOptions } from '../arithmetic/arithmetic.js';
import { type FormatLike, formatOf } from '../arithmetic/format.js';
import { type Precision, precisionOf } from '../arithmetic/precision.js';
import { Random } from '../arithmetic/random.js';
import { Flags, type RoundingMode } from '../arithmetic/rounding.js';

export interface Request {
  readonly role: string;
  readonly format: string;
  readonly mode: RoundingMode;
}

/** Gives a role another arithmetic than it asked for. */
export type Fault = (request: Request) => Request;

/** Hands out the arithmetics of one case. They share one set of flags and one stream of random bits. */
export class Machine {
  readonly flags = new Flags();
  readonly random: Random;
  /** What was asked for, before any fault. */
  readonly requests: Request[] = [];

  constructor(
    seed = 0,
    private readonly fault?: Fault,
  ) {
    this.random = new Random(seed);
  }

  /** `role` is the name by which mutants know this precision, such as `u_f`. */
  arithmetic(role: string, format: FormatLike, mode: RoundingMode = 'nearest-even'): Arithmetic {
    return new Arithmetic(...this.grant(role, format, mode));
  }

  /** The same for a role that may be fp128. */
  precision(role: string, format: FormatLike, mode: RoundingMode = 'nearest-even'): Precision {
    return precisionOf(...this.grant(role, format, mode));
  }

  private grant(role: string, format: FormatLike, mode: RoundingMode): [FormatLike, ArithmeticOptions] {
    const request = { role, format: formatOf(format).name, mode };
    this.requests.push(request);
    const granted = this.fault?.(request) ?? { format, mode };
    return [granted.format, { mode: granted.mode, flags: this.flags, random: this.random }];
  }
}
