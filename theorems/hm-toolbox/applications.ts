/** Section 5: the Toeplitz solver, the exponential and the Lyapunov solver, judged by their residuals and errors. */

import { hodlrFromBand, hodlrFromToeplitz } from '../../src/algorithms/hodlr/construction.js';
import { solveLyapunov } from '../../src/algorithms/hodlr/lyapunov.js';
import { exponential } from '../../src/algorithms/hodlr/matrix-functions.js';
import { hodlrProducts } from '../../src/algorithms/hodlr/operations.js';
import { evenSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { hodlrToolbox, type Toolbox } from '../../src/algorithms/hodlr/toolbox.js';
import { hssFromBand } from '../../src/algorithms/hss/construction.js';
import { hssFromSamples } from '../../src/algorithms/hss/sampling.js';
import { hssToolbox } from '../../src/algorithms/hss/toolbox.js';
import { binaryTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { estimateNorm, type MatrixFree } from '../../src/algorithms/lowrank/matrix-free.js';
import { concatenate } from '../../src/algorithms/lowrank/recompression.js';
import { solveToeplitz } from '../../src/algorithms/toeplitz/solver.js';
import { type Diagonals, toeplitzProducts } from '../../src/algorithms/toeplitz/toeplitz.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Random } from '../../src/arithmetic/random.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainDot, plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import { showNumber } from '../../src/show-number.js';
import { growthExponent } from '../../src/verify/checks.js';
import { type Reproduction, withinFactor, withinRange } from '../../src/verify/reproduction.js';
import { D } from '../common/formats.js';
import { source } from './source.js';

const fp = new Arithmetic(D);
const EPSILON = 1e-12;
const LEAF = 64;

export function doubling(first: number, last: number): number[] {
  return range(Math.log2(last / first) + 1).map((k) => first * 2 ** k);
}

/** ‖A − B‖₂ by the power method. */
export function distance(A: MatrixFree, B: MatrixFree, steps = 20): number {
  const times = (method: 'times' | 'transposedTimes') => (X: Matrix) => A[method](X).plus(B[method](X), fp, -1);
  return estimateNorm({ ...A, times: times('times'), transposedTimes: times('transposedTimes') }, fp, steps);
}

const TOEPLITZ: Readonly<Record<string, (d: number, random: Random) => number>> = {
  random: (_, random) => random.uniform(),
  'Kac-Murdock-Szegő': (d) => 0.5 ** Math.min(Math.abs(d), 500),
  prolate: (d) => (d === 0 ? 0.5 : Math.sin((Math.PI * d) / 2) / (Math.PI * d)),
};

export const table4: Reproduction = {
  id: 'hm-toolbox/table-4',
  title: 'Backward error of the fast Toeplitz solver',
  source,
  where: 'Table 4',
  setup:
    'ε = 1e-10 and Gaussian right-hand sides, for n = 256 and 512 (1024 to 4096 in the deep profile). The paper’s matrices A to F are defined elsewhere, so three classic ones stand in, and only the order of the errors can be compared. The rank is that of the real form.',
  run({ deep, random }) {
    const solves = (deep ? doubling(1024, 4096) : [256, 512]).flatMap((n) =>
      Object.entries(TOEPLITZ).map(([name, diagonal]) => {
        const [values, b] = [vectorOf(2 * n - 1, (k) => diagonal(k + 1 - n, random)), normalVector(random, n)];
        const t: Diagonals = (d) => values[n - 1 + d];
        const { x, rank } = solveToeplitz(t, b, { epsilon: 1e-10, leafSize: LEAF, random }, fp);
        const residual = b.map((entry, i) => entry - plainDot(x, values.subarray(n - 1 - i)));
        const norm = estimateNorm(toeplitzProducts(t, n, n, fp), fp, 20);
        return { n, name, rank, error: plainNorm(residual) / (norm * plainNorm(x) + plainNorm(b)) };
      }),
    );
    const worst = Math.max(...solves.map(({ error }) => error));
    return {
      comparisons: [withinRange('largest backward error', '6e-17 to 5.9e-9', worst, 0, 5.92e-9)],
      tables: [
        {
          title: '‖T x − b‖ / (‖T‖ ‖x‖ + ‖b‖)',
          columns: ['n', 'matrix', 'HSS rank', 'backward error'],
          rows: solves.map(({ n, name, rank, error }) => [n, name, rank, showNumber(error)]),
        },
      ],
    };
  },
};

const FORMATS = ['HSS', 'HODLR'] as const;

const EXPONENTIAL_ERRORS: Readonly<Record<number, readonly [hss: number, hodlr: number]>> = {
  512: [4.29e-9, 4.12e-9],
  1024: [1.74e-8, 1.79e-8],
  2048: [7.37e-8, 7.24e-8],
  4096: [3.08e-7, 2.97e-7],
  8192: [1.15e-6, 1.14e-6],
  16384: [4.81e-6, 4.68e-6],
};

/** exp(A) for (8), from its sine eigenvectors. The fourth term is already below 1e-60 of the first. */
function exactExponential(n: number): LowRank {
  const angle = (k: number): number => ((k + 1) * Math.PI) / (n + 1);
  const X = Matrix.build(n, 3, (i, k) => Math.sqrt(2 / (n + 1)) * Math.sin((i + 1) * angle(k)));
  return new LowRank(
    X,
    X.map((x, _, k) => x * Math.exp(-((2 * (n - 1) * Math.sin(angle(k) / 2)) ** 2))),
  );
}

export const table5: Reproduction = {
  id: 'hm-toolbox/table-5',
  title: 'The exponential of the discrete Laplacian',
  source,
  where: 'Table 5 and Figure 11',
  setup:
    'As published, with ε = 1e-12, but with leaves of order 64 and n up to 1024 (16384 in the deep profile). Errors are in the 2-norm, by the power method.',
  run({ deep }) {
    const sizes = doubling(512, deep ? 16384 : 1024);
    const results = sizes.map((n) => {
      const entry = (i: number, j: number): number => (n - 1) ** 2 * ([-2, 1][Math.abs(i - j)] ?? 0);
      const [band, tree, exact] = [{ lower: 1, upper: 1 }, binaryTree(n, LEAF), hodlrProducts(exactExponential(n), fp)];
      const measured = <T>(A: T, toolbox: Toolbox<T>): { error: number; storage: number } => {
        const E = exponential(A, toolbox);
        return { error: distance(toolbox.products(E), exact) / estimateNorm(exact, fp), storage: toolbox.storage(E) };
      };
      return [
        measured(hssFromBand(entry, band, tree), hssToolbox(EPSILON, fp)),
        measured(hodlrFromBand(entry, band, tree), hodlrToolbox(EPSILON, fp)),
      ];
    });
    const storage = (f: number): number[] => results.map((row) => row[f].storage);
    return {
      comparisons: FORMATS.flatMap((format, f) => [
        ...sizes.map((n, k) =>
          withinFactor(`${format} error, n = ${n}`, EXPONENTIAL_ERRORS[n][f], results[k][f].error, 10),
        ),
        withinRange(`${format} storage: exponent of n`, 'far below 2', growthExponent(sizes, storage(f)), 0.9, 1.2),
      ]),
      charts: [
        {
          title: 'Relative error of exp(A); the published ones are dashed',
          x: { label: 'n' },
          y: { label: 'error' },
          series: FORMATS.flatMap((name, f) => [
            { name, points: sizes.map((n, k) => [n, results[k][f].error] as const) },
            { name, style: 'dashed' as const, points: sizes.map((n) => [n, EXPONENTIAL_ERRORS[n][f]] as const) },
          ]),
        },
      ],
    };
  },
};

const LYAPUNOV: Readonly<Record<number, { residual: number; rank?: number }>> = {
  1024: { residual: 1.21e-8 },
  2048: { residual: 1.19e-8, rank: 27 },
  4096: { residual: 9.03e-9, rank: 31 },
  8192: { residual: 9.95e-9, rank: 35 },
};

/** T + Tᵀ for the shifted Grünwald matrix T of order 1.7. */
function fractionalLaplacian(n: number): Diagonals {
  const g = [1];
  for (let j = 1; j <= n; j++) g.push((g[j - 1] * (j - 2.7)) / j);
  return (d) => -((n + 2) ** 1.7) * ((g[1 - d] ?? 0) + (g[1 + d] ?? 0));
}

export const table6: Reproduction = {
  id: 'hm-toolbox/table-6',
  title: 'A Lyapunov equation from a fractional diffusion problem',
  source,
  where: 'Table 6',
  setup:
    'As published, but with leaves of order 64 and n up to 2048 (8192 in the deep profile). The paper’s stopping tolerance is not in our copy; we take 1e-8. The residual is that of the compressed A, in the 2-norm.',
  run({ deep, random }) {
    const solves = doubling(1024, deep ? 8192 : 2048).flatMap((n) => {
      const [t, B] = [fractionalLaplacian(n), Matrix.build(n, 1, (i) => Math.sin((2 * Math.PI * (i + 1)) / (n + 1)))];
      const solved = <T>(format: string, A: T, toolbox: Toolbox<T>) => {
        const { X, dimension } = solveLyapunov(A, B, { tolerance: 1e-8 }, toolbox);
        const { times } = toolbox.products(A);
        const left = concatenate(new LowRank(times(X.X), X.Y), new LowRank(X.X, times(X.Y)));
        const error = distance(hodlrProducts(left, fp), hodlrProducts(new LowRank(B, B), fp));
        return { n, format, dimension, rank: X.rank, residual: error / plainNorm(B.data) ** 2 };
      };
      const options = { n, leafSize: LEAF, epsilon: EPSILON, random };
      const hss = hssFromSamples(
        toeplitzProducts(t, n, n, fp),
        (i, j) => t(j - i),
        evenSplitting(n, n, LEAF),
        options,
        fp,
      );
      return [
        solved('HSS', hss, hssToolbox(EPSILON, fp)),
        solved('HODLR', hodlrFromToeplitz(t, options, random, fp), hodlrToolbox(EPSILON, fp)),
      ];
    });
    return {
      comparisons: solves.flatMap(({ n, format, dimension, rank, residual }) => {
        const theirs = LYAPUNOV[n];
        const explanation = `We truncate X from a Krylov space of dimension ${dimension}, as far as is safe for the residual. Our copy of the paper does not say how X is truncated there, so the ranks need not match.`;
        return [
          withinFactor(`${format} residual, n = ${n}`, theirs.residual, residual, 10),
          ...(theirs.rank
            ? [{ ...withinFactor(`${format} rank of X, n = ${n}`, theirs.rank, rank, 1.5), explanation }]
            : []),
        ];
      }),
      tables: [
        {
          title: '‖A X + X Aᵀ − C‖ / ‖C‖',
          columns: ['n', 'format', 'Krylov dimension', 'rank of X', 'residual'],
          rows: solves.map(({ n, format, dimension, rank, residual }) => [
            n,
            format,
            dimension,
            rank,
            showNumber(residual),
          ]),
        },
      ],
    };
  },
};
