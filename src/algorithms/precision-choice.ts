import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { InputError } from '../errors.js';

/** Picks one of the precisions, by its index, for work whose error is about u · size and should be at most `limit`. */
export type PrecisionChoice = (precisions: readonly Arithmetic[], size: number, limit: number) => number;

/** The rule of adaptive precision: the last precision with u · size ≤ limit, or the first if there is none. */
export const coarsestWithin: PrecisionChoice = (precisions, size, limit) => {
  if (precisions.length === 0 || precisions.some(({ u }, k) => k > 0 && u < precisions[k - 1].u)) {
    throw new InputError('Give at least one precision, and list them from the finest to the coarsest.');
  }
  return Math.max(
    0,
    precisions.findLastIndex(({ u }) => u * size <= limit),
  );
};
