/** Each family of matrices with its parameters drawn. `arbitraryOf` turns any of them into a fast-check arbitrary. */
import { Matrix } from '../matrix/matrix.js';
import { vectorOf } from '../matrix/vector.js';
import { cauchy, hilbert, kahan, wilkinsonGrowth } from './classic.js';
import type { Draw } from './draw.js';
import { KERNELS, type KernelName, kernelMatrix, randomPoints } from './kernel.js';
import { poissonSeparator } from './poisson.js';
import { diagonallyDominant, haar, normalMatrix, randsvd, uniformMatrix, withScaling } from './random-matrices.js';

/** Data for sums and products: mixed signs, one sign, constant, graded, or a large first term among small ones. */
export function drawEntries(draw: Draw, rows: number, cols: number): Matrix {
  const kind = draw.pick(['positive', 'normal', 'constant', 'graded', 'leading']);
  const random = draw.random();
  if (kind === 'positive') return uniformMatrix(random, rows, cols, 0.5, 1.5);
  if (kind === 'normal') return normalMatrix(random, rows, cols);
  if (kind === 'graded') return withScaling(random, normalMatrix(random, rows, cols), 3, 3);
  const constant = random.uniform(1, 2);
  const small = 2 ** -random.integer(2, 13);
  return Matrix.build(rows, cols, (i, j) =>
    kind === 'constant' || i + j === 0 ? constant : small * random.uniform(1, 2),
  );
}

export function drawRandsvd(draw: Draw, rows: number, cols: number, maxKappa: number): Matrix {
  return randsvd(draw.random(), { rows, cols, kappa: draw.logUniform(1, maxKappa), mode: draw.pick([3, 2, 1, 4, 5]) });
}

export function drawKernelMatrix(draw: Draw, n: number): Matrix {
  const kernel = draw.pick(Object.keys(KERNELS) as KernelName[]);
  const points = randomPoints(draw.random(), n, draw.integer(1, 3));
  return kernelMatrix(points, kernel, { length: draw.logUniform(1, 0.1), shift: draw.logUniform(10, 0.01) });
}

/** Square matrices of order n. The Poisson separator is cut to its leading n x n block. */
export const SQUARE_FAMILIES = {
  randsvd: (draw, n) => drawRandsvd(draw, n, n, 1e12),
  spd: (draw, n) => randsvd(draw.random(), { rows: n, kappa: draw.logUniform(1, 1e10), spd: true }),
  orthogonal: (draw, n) => haar(draw.random(), n),
  scaled: (draw, n) => withScaling(draw.random(), drawRandsvd(draw, n, n, 1e3), draw.integer(0, 8), draw.integer(0, 8)),
  dominant: (draw, n) => diagonallyDominant(draw.random(), n, draw.uniform(3, 1.01)),
  wilkinson: (_, n) => wilkinsonGrowth(n),
  hilbert: (_, n) => hilbert(n),
  cauchy(draw, n) {
    const random = draw.random();
    const nodes = (): Float64Array => vectorOf(n, (i) => i + random.uniform(0.1, 0.9));
    return cauchy(nodes(), nodes());
  },
  kahan: (draw, n) => kahan(n, draw.uniform(1.5, 0.8)),
  kernel: drawKernelMatrix,
  poisson: (_, n) => poissonSeparator(Math.ceil(Math.sqrt(n))).block(0, 0, n, n),
} satisfies Record<string, (draw: Draw, n: number) => Matrix>;
export type SquareFamily = keyof typeof SQUARE_FAMILIES;

/** A matrix of order n from one of the given families. */
export function drawSquare(draw: Draw, n: number, families: readonly SquareFamily[]): Matrix {
  return SQUARE_FAMILIES[draw.pick(families)](draw, n);
}
