/** Checks of the arguments that callers choose freely. */
import { InputError } from '../errors.js';

/** `what` opens the message, as in "The block size". */
export function requireCount(what: string, value: number, least = 1): void {
  if (!Number.isInteger(value) || value < least) {
    throw new InputError(`${what} must be an integer of at least ${least}, not ${value}.`);
  }
}

export function requireSameLength(x: Float64Array, y: Float64Array): void {
  if (x.length !== y.length) throw new InputError(`The vectors have ${x.length} and ${y.length} entries.`);
}
