/** The cases and constants that the claims about BLR matrices and their LU factors share. */
import { type BlockCompressor, type BlrFactors, type BlrStrategy, blrLu } from '../../src/algorithms/blr/blr-lu.js';
import { largestRank } from '../../src/algorithms/blr/blr-matrix.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { drawBlockLowRank } from '../../src/generators/block-low-rank.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { type Real, real } from '../../src/reference/real.js';
import type { Experiment, Mutant } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { blockOrderFor, tiledWith } from '../common/blr.js';
import { D, namesOf, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import { IN_RANGE } from './source.js';

export interface BlrCase extends Omit<BlrStrategy, 'replacePivot'> {
  readonly A: Matrix;
  readonly b: number;
  readonly format: string;
}

export function drawBlrCase(draw: Draw): BlrCase {
  const [n, format] = [draw.size(28), draw.pick([D, D, S])];
  const b = Math.ceil(n / draw.integer(2, 4));
  return {
    A: drawBlockLowRank(draw, n, b),
    b,
    format,
    epsilon: draw.logUniform(1e-2, format === D ? 1e-12 : 1e-5),
    variant: draw.pick(['UCF', 'UFC']),
    threshold: draw.pick(['global', 'local']),
    recompress: draw.boolean(),
  };
}

export function factorize(input: BlrCase, machine: Machine, compress?: BlockCompressor): BlrFactors {
  return blrLu(input.A, flatTree(input.A.rows, input.b), input, machine.arithmetic('u', input.format), compress);
}

/** Cases with the given settings; the others are drawn. */
export function blrCases(settings: Partial<BlrCase> = {}): Omit<Experiment<BlrCase, unknown>, 'run'> {
  return {
    generate: (draw) => ({ ...drawBlrCase(draw), ...settings }),
    cases: 24,
    prepare: (input) => ({ ...input, A: storedIn(input.format, input.A) }),
    fromMatrix: (A) => casesFromMatrix(A).map((input) => ({ ...input, ...settings })),
    matrixTreatment: UNBOUNDED_EXPONENT,
    plot: {
      axis: 'ε',
      x: ({ epsilon }) => epsilon,
      series: ({ threshold, format }) => `${threshold}, ${namesOf(format)}`,
    },
  };
}

export function casesFromMatrix(A: Matrix): BlrCase[] {
  assumeSquare(A);
  const fixed = { A, b: blockOrderFor(A), format: D, variant: 'UCF', recompress: false } as const;
  return [
    { ...fixed, epsilon: 1e-8, threshold: 'global' },
    { ...fixed, epsilon: 1e-4, threshold: 'local' },
  ];
}

/** A run with other settings than the case declares. */
export function withSettings<Input extends BlrCase, Output>(
  name: string,
  settings: Partial<BlrCase>,
  run: (input: Input, machine: Machine) => Output,
): Mutant<Input, Output> {
  return { name, run: (input, machine) => run({ ...input, ...settings }, machine) };
}

export const GLOBAL_FOR_LOCAL = 'a global threshold where a local one is claimed';

export const EPSILON = 2 ** -20;

/** Global UCF in fp64 without recompression, unless `settings` say otherwise. */
export function caseOf(A: Matrix, b: number, settings: Partial<BlrCase> = {}): BlrCase {
  return { A, b, format: D, epsilon: EPSILON, variant: 'UCF', threshold: 'global', recompress: false, ...settings };
}

/**
 * The identity, with a tail just under the global threshold in every other block. It attains √(p (p − 1)) ε ‖A‖. Its
 * blocks are scalars, so that the scaling of UFC loses nothing.
 */
export function tailsEverywhere(p: number, settings?: Partial<BlrCase>): BlrCase {
  return caseOf(tiledWith(p, Matrix.column([0.999 * EPSILON * Math.sqrt(p)])), 1, settings);
}

/** Both blocks off the diagonal lose a tail, and the update of the second diagonal block is dropped whole. */
export function droppedDiagonalUpdate(settings?: Partial<BlrCase>): BlrCase {
  const t = 1.998 * EPSILON;
  return caseOf(tiledWith(2, Matrix.diagonal([Math.sqrt(t), t])), 2, { recompress: true, ...settings });
}

/** 1024 times the identity, with blocks of L that fall under the unscaled threshold ε ‖A‖. */
export function largeDiagonal(settings?: Partial<BlrCase>): BlrCase {
  const A = tiledWith(2, Matrix.column([1024 * EPSILON])).map((a) => 1024 * a);
  return caseOf(A, 1, { variant: 'UFC', ...settings });
}

/** ξ of Table 4.1. With global recompression it also counts the updates of the diagonal blocks. */
export function xi({ threshold, recompress }: BlrCase, p: number): Real {
  if (!recompress) return real(threshold === 'local' ? 1 : p);
  return threshold === 'local'
    ? real(p)
    : real(p * (p - 1) * (p * p + 3 * p - 1))
        .over(6)
        .sqrt();
}

/** c = b + 2 r^(3/2) + p, and r² more with recompression. */
export function operationDepth({ b, recompress }: BlrCase, { L, U }: BlrFactors): Real {
  const r = Math.max(largestRank(L), largestRank(U));
  return real(r)
    .pow(1.5)
    .times(2)
    .plus(b + L.clusters.length + (recompress ? r * r : 0));
}

export const HYPOTHESES = [
  'β_ik is taken from the input matrix.',
  'No pivot is zero.',
  'Every compression meets its threshold; a block that cannot stays dense.',
  IN_RANGE,
];

export const SCALED_THROUGHOUT = 'The paper adopts scaled thresholds for UFC at the end of section 4.1.1.';

export const REPAIR = 'With recompression, c gains r², and the global ξ is √(p (p − 1)(p² + 3p − 1) / 6).';
