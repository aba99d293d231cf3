import fc from 'fast-check';
import { binadeOf } from '../arithmetic/bits.js';
import { drawn, ShrinkingArbitrary, simplerDraws } from '../generators/arbitrary.js';
import type { PlannedCase } from './cases.js';
import type { Claim } from './claim.js';
import { countEntries, editableCopy, prepared } from './entries.js';
import { type Case, type JudgeOptions, judge } from './judge.js';

/**
 * Lets fast-check walk from a failing value to a simplest one that still fails. The limit is a count of attempts and
 * not a time, so that the result depends on the seed alone.
 */
export function minimize<T>(
  start: T,
  simpler: (value: T) => Iterable<T>,
  fails: (value: T) => boolean,
  attempts: number,
): T {
  let left = attempts;
  function* limited(value: T): Generator<T> {
    for (const candidate of simpler(value)) {
      if (left-- <= 0) return;
      yield candidate;
    }
  }
  const property = fc.property(
    new ShrinkingArbitrary(() => start, limited),
    (value) => value !== start && !fails(value),
  );
  return fc.check(property, { numRuns: 1, seed: 0 }).counterexample?.[0] ?? start;
}

/** Zeroes ever shorter runs of entries, and then shortens single entries to their sign and binade. */
function* simplerEntries(claim: Claim, input: unknown): Generator<unknown> {
  const edited = (which: number, edit: (data: Float64Array) => void): unknown => {
    const copy = editableCopy(claim, input);
    edit(copy.arrays[which].data);
    return copy.input;
  };
  const { arrays } = editableCopy(claim, input);
  for (const [which, { data }] of arrays.entries()) {
    for (let run = data.length; run >= 1; run >>= 1) {
      for (let start = 0; start < data.length; start += run) {
        if (data.subarray(start, start + run).some((x) => x !== 0))
          yield edited(which, (x) => x.fill(0, start, start + run));
      }
    }
  }
  for (const [which, { data }] of arrays.entries()) {
    for (const [k, entry] of data.entries()) {
      const short = Math.sign(entry) * binadeOf(entry);
      if (short !== entry) yield edited(which, (x) => x.fill(short, k, k + 1));
    }
  }
}

/** Shrinks a violation: first the generator's choices, if it has any, and then entry by entry. */
export function shrink(claim: Claim, planned: PlannedCase, { mutant, erratum }: JudgeOptions = {}): Case {
  const { seed, input: original } = planned.make();
  const fails = (input: unknown): boolean => {
    try {
      return judge(claim, { input: prepared(claim, input), seed }, { mutant, erratum }).outcome === 'violated';
    } catch {
      // A simpler input that breaks the claim's own code does not show the violation.
      return false;
    }
  };
  const attemptsFor = (input: unknown): number => Math.min(1500, Math.floor(3e5 / (1 + countEntries(input))));
  let input = original;
  const draw = planned.draw?.();
  if (draw) {
    const start = drawn(claim.generate, draw);
    const simpler = (larger: typeof start): Iterable<typeof start> => simplerDraws(claim.generate, larger, draw.deep);
    input = minimize(start, simpler, ({ value }) => fails(value), Math.max(50, attemptsFor(input))).value;
  }
  input = minimize(input, (larger) => simplerEntries(claim, larger), fails, attemptsFor(input));
  return { input: prepared(claim, input), seed };
}
