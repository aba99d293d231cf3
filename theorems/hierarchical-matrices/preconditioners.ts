import { hierarchicalInverse } from '../../src/algorithms/hierarchical/factorizations.js';
import type { HMatrix } from '../../src/algorithms/hierarchical/h-matrix.js';
import { mirrored } from '../../src/algorithms/hierarchical/stabilised.js';
import { truncationTo } from '../../src/algorithms/lowrank/recompression.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { diagonallyDominant, normalVector } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { assumeSquare } from '../common/measures.js';
import { assumeModerate, isSymmetric } from './measures.js';
import {
  DEFINITE_KERNELS,
  drawKernel,
  drawShape,
  operand,
  relative,
  SAMPLED,
  type Shape,
  sampleOf,
  shapeFor,
} from './operands.js';

export interface SystemCase {
  readonly A: Matrix;
  readonly b: Float64Array;
  /** C itself, or the tree and the accuracy of a hierarchical inverse. */
  readonly preconditioner: { readonly C: Matrix } | { readonly shape: Shape; readonly epsilon: number };
}

/** It is symmetric if A is. */
export function preconditionerOf({ A, preconditioner }: SystemCase, fp: Arithmetic): HMatrix {
  assumeModerate(A);
  if ('C' in preconditioner) return preconditioner.C;
  const truncate = truncationTo(relative(preconditioner.epsilon, 'spectral'), fp);
  const C = hierarchicalInverse(operand(A, preconditioner.shape), { fp, truncate });
  return isSymmetric(A) ? mirrored(C) : C;
}

export function drawSystem(draw: Draw, symmetric: boolean): SystemCase {
  const n = draw.size(14);
  const shape = drawShape(draw, n);
  const A = symmetric
    ? drawKernel(draw, n, shape, DEFINITE_KERNELS)
    : diagonallyDominant(draw.random(), n, draw.uniform(2, 0.5));
  return { A, b: normalVector(draw.random(), n), preconditioner: { shape, epsilon: draw.logUniform(0.5, 1e-3) } };
}

/** The sample, and a shifted one that even a numerically singular kernel matrix lets us precondition. */
export function systemsFrom(M: Matrix, random: Random): SystemCase[] {
  assumeSquare(M);
  const sample = sampleOf(M);
  const shift = plainNorm(sample.data) / 100;
  return [sample, sample.map((a, i, j) => (i === j ? a + shift : a))].map((A) => ({
    A,
    b: normalVector(random, A.rows),
    preconditioner: { shape: shapeFor(A), epsilon: 1e-4 },
  }));
}

export const preconditioned = {
  editable: ['A', 'b'],
  cases: 20,
  fromMatrix: systemsFrom,
  matrixTreatment: `${SAMPLED} A second case adds 1% of the Frobenius norm to the diagonal. C is the HODLR inverse at ε = 1e-4.`,
  tolerates: ['underflow'],
  plot: {
    axis: 'n',
    x: ({ A }: SystemCase): number => A.rows,
    series: ({ preconditioner }: SystemCase): string => ('C' in preconditioner ? 'given C' : 'hierarchical inverse'),
  },
} as const;

export interface Iterates {
  readonly C: HMatrix;
  /** x_1, x_2, ... */
  readonly iterates: readonly Float64Array[];
}

export const ROUNDING_FLOOR =
  'The book computes exactly. We compute in fp64, and add a floor of 64 n u times the condition numbers that scale the rounding errors. Steps are checked until that floor is reached.';
