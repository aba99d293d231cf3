import { deriveSeed, Random } from '../arithmetic/random.js';
import { Draw } from '../generators/draw.js';
import type { Matrix } from '../matrix/matrix.js';
import { range } from '../matrix/vector.js';
import { packagePath } from '../package-root.js';
import { assume } from './checks.js';
import type { Claim } from './claim.js';
import { prepared } from './entries.js';
import type { Case } from './judge.js';
import { casePath, readCaseIfPresent } from './saved-case.js';

export type Profile = 'quick' | 'deep';

export interface CaseOptions {
  /** Default: 1. */
  readonly seed?: number;
  /** Default: `quick`. */
  readonly profile?: Profile;
  /** The user's matrix, in place of every other case. */
  readonly matrix?: Matrix;
}

/** A case that is made only when it is needed. */
export interface PlannedCase {
  /** Such as "extremal 2" or "generated 17". */
  readonly origin: string;
  make(): Case;
  /** For a generated case: a fresh source of the same choices. */
  draw?(): Draw;
}

/** Every case of a claim, in a fixed order. Each seed depends on the run's seed, the claim's id and the index alone. */
export function planCases(claim: Claim, { seed = 1, profile = 'quick', matrix }: CaseOptions): PlannedCase[] {
  const given = (origin: string, inputs: readonly unknown[]): PlannedCase[] =>
    inputs.map((input, k) => ({
      origin: `${origin} ${k + 1}`,
      make: () => ({ input: prepared(claim, input), seed: deriveSeed(seed, claim.id, origin, k) }),
    }));
  if (matrix) {
    assume(claim.fromMatrix !== undefined, 'its cases are not made from a single matrix');
    return given('matrix', claim.fromMatrix(matrix, new Random(deriveSeed(seed, claim.id))));
  }
  const deep = profile === 'deep';
  const generated = range((claim.cases ?? 40) * (deep ? 10 : 1)).map((index): PlannedCase => {
    const draw = (): Draw => Draw.seeded(deriveSeed(seed, claim.id, index), index, deep);
    const make = (): Case => ({
      input: prepared(claim, claim.generate(draw())),
      seed: deriveSeed(seed, claim.id, index, 'run'),
    });
    return { origin: `generated ${index + 1}`, make, draw };
  });
  const found = readCaseIfPresent(casePath(packagePath('fixtures/worst'), claim.id));
  const searched = found
    ? [{ origin: 'found by search', make: () => ({ ...found, input: prepared(claim, found.input) }) }]
    : [];
  return [...given('extremal', claim.extremal()), ...searched, ...generated];
}
