import type { Random } from '../arithmetic/random.js';
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import { vectorOf } from '../matrix/vector.js';
import { plainQr } from '../reference/svd.js';

export function normalMatrix(random: Random, rows: number, cols: number = rows): Matrix {
  return Matrix.build(rows, cols, () => random.normal());
}

export function normalVector(random: Random, n: number): Float64Array {
  return vectorOf(n, () => random.normal());
}

export function uniformMatrix(random: Random, rows: number, cols: number, low = 0, high = 1): Matrix {
  return Matrix.build(rows, cols, () => random.uniform(low, high));
}

/** Orthonormal columns from the Haar distribution: the Q of a normal matrix whose R has a positive diagonal. */
export function haar(random: Random, rows: number, cols: number = rows): Matrix {
  if (cols > rows) throw new InputError(`${cols} orthonormal columns need at least ${cols} rows, not ${rows}.`);
  const { Q, R } = plainQr(normalMatrix(random, rows, cols), false);
  return Q.map((q, _, j) => (R.get(j, j) < 0 ? -q : q));
}

/** As in MATLAB's randsvd: 1 one large, 2 one small, 3 geometric, 4 arithmetic, 5 log-uniform at random. */
export type RandsvdMode = 1 | 2 | 3 | 4 | 5;

/** n singular values from 1 down to 1 / kappa. */
export function spectrum(random: Random, n: number, kappa: number, mode: RandsvdMode): Float64Array {
  if (!(kappa >= 1 && kappa < Infinity)) throw new InputError(`kappa must be finite and at least 1, not ${kappa}.`);
  const inside: Record<RandsvdMode, (t: number) => number> = {
    1: () => 1 / kappa,
    2: () => 1,
    3: (t) => kappa ** -t,
    4: (t) => 1 - t + t / kappa,
    5: () => kappa ** -random.uniform(),
  };
  if (!(mode in inside)) throw new InputError(`mode must be 1, 2, 3, 4 or 5, not ${mode}.`);
  return vectorOf(n, (i) => (i === 0 ? 1 : i === n - 1 ? 1 / kappa : inside[mode](i / (n - 1))))
    .sort()
    .reverse();
}

export interface RandsvdOptions {
  readonly rows: number;
  /** Default: `rows`. */
  readonly cols?: number;
  /** κ₂. Default: 1e3. Beyond 1e15, rounding the entries to fp64 changes it. */
  readonly kappa?: number;
  /** Default: 3. */
  readonly mode?: RandsvdMode;
  /** The singular values themselves, in place of `kappa` and `mode`. Missing ones are zero. */
  readonly singularValues?: ArrayLike<number>;
  /** Symmetric positive definite, with the singular values as eigenvalues. */
  readonly spd?: boolean;
}

/** U Σ Vᵀ with Haar factors. */
export function randsvd(random: Random, options: RandsvdOptions): Matrix {
  const { rows, cols = rows, kappa = 1e3, mode = 3, spd = false } = options;
  if (spd && rows !== cols) throw new InputError(`A positive definite matrix is square, not ${rows} x ${cols}.`);
  const sigma = options.singularValues ?? spectrum(random, Math.min(rows, cols), kappa, mode);
  if (sigma.length > Math.min(rows, cols)) {
    throw new InputError(`A ${rows} x ${cols} matrix cannot have ${sigma.length} singular values.`);
  }
  const U = haar(random, rows, sigma.length);
  const V = spd ? U : haar(random, cols, sigma.length);
  const A = U.map((u, _, k) => u * sigma[k]).times(V.transpose());
  return spd ? A.map((a, i, j) => (i > j ? A.get(j, i) : a)) : A;
}

/** Normal entries, with each diagonal entry `margin` times the larger of its row's and its column's other magnitudes. */
export function diagonallyDominant(random: Random, n: number, margin = 1.1): Matrix {
  const A = normalMatrix(random, n);
  const others = (x: Float64Array, i: number): number => x.reduce((sum, a, k) => sum + (k === i ? 0 : Math.abs(a)), 0);
  return A.map((a, i, j) => (i === j ? margin * (Math.max(others(A.row(i), i), others(A.column(i), i)) || 1) : a));
}

/** D₁ A D₂ for powers of two, which change no significand. Each diagonal spans the given number of decades. */
export function withScaling(random: Random, A: Matrix, rowDecades: number, colDecades: number): Matrix {
  const scales = (n: number, decades: number): Float64Array => {
    const order = random.permutation(n);
    return vectorOf(n, (i) => 2 ** Math.round((order[i] / Math.max(1, n - 1) - 0.5) * decades * Math.log2(10)));
  };
  const [left, right] = [scales(A.rows, rowDecades), scales(A.cols, colDecades)];
  return A.map((a, i, j) => left[i] * a * right[j]);
}
