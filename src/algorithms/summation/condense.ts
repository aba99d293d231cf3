/** Condense & Distill, as described in section 4.3 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { exponentOf, ldexp } from '../../arithmetic/bits.js';
import type { Format } from '../../arithmetic/format.js';
import { distill } from './compensated.js';

/** 4 × exponent + 2 × sign bit + last significand bit, for a nonzero number of the format. */
export function slotOf(x: number, { precision, emin }: Format): number {
  const exponent = Math.max(exponentOf(x), emin);
  return 4 * exponent + (x < 0 ? 2 : 0) + (ldexp(Math.abs(x), precision - 1 - exponent) % 2);
}

/** Adds terms that share a slot until none do. Those additions are exact, so the survivors have the same sum. */
export function condense(x: Float64Array, fp: Arithmetic, slotFor: typeof slotOf = slotOf): Float64Array {
  const slots = new Map<number, number>();
  for (let term of x) {
    while (term !== 0) {
      const slot = slotFor(term, fp.format);
      const waiting = slots.get(slot);
      if (waiting === undefined) {
        slots.set(slot, term);
        break;
      }
      slots.delete(slot);
      term = fp.add(waiting, term);
    }
  }
  return Float64Array.from(slots.values());
}

export function condenseAndDistill(x: Float64Array, fp: Arithmetic): number {
  return distill(condense(x, fp), fp);
}
