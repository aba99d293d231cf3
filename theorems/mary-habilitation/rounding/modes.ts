import type { RoundingMode } from '../../../src/arithmetic/rounding.js';
import type { GeneralMutant } from '../../../src/verify/mutants.js';

/** A mutant in which every precision has this rounding mode. */
export function roundsInstead(mode: RoundingMode, name: string): GeneralMutant {
  return { name, fault: (request) => ({ ...request, mode }) };
}
