/** GMRES (Saad and Schultz), unrestarted and from a zero guess. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';

/** v ↦ B v, in whatever precision, with the result in that of the Krylov method. */
export type LinearMap = (v: Float64Array) => Float64Array;

/** Makes w orthogonal to the basis, in place, and returns the coefficients. */
export type Orthogonalization = (basis: readonly Float64Array[], w: Float64Array, fp: Arithmetic) => number[];

export const modifiedGramSchmidt: Orthogonalization = (basis, w, fp) =>
  basis.map((v) => {
    const h = fp.dot(v, w);
    fp.axpy(w, -h, v);
    return h;
  });

/** A plane rotation of (a, b). */
export type Rotation = (a: number, b: number, cosine: number, sine: number, fp: Arithmetic) => [number, number];

const givens: Rotation = (a, b, cosine, sine, fp) => [
  fp.add(fp.mul(cosine, a), fp.mul(sine, b)),
  fp.sub(fp.mul(cosine, b), fp.mul(sine, a)),
];

export interface GmresOptions {
  /** Stop when the estimated residual is at most this times ‖c‖₂. Default: 0. */
  readonly tolerance?: number;
  /** Default: the order of the system. */
  readonly maxIterations?: number;
  /** Default: modified Gram-Schmidt. */
  readonly orthogonalize?: Orthogonalization;
  /** Applies an earlier rotation to a new column. Default: [c s; −s c]. */
  readonly rotate?: Rotation;
  /** Hears the estimated residual before each product, as an inexact product needs it. */
  beforeProduct?(residual: number): void;
}

export interface GmresResult {
  readonly x: Float64Array;
  readonly iterations: number;
  /** `singular`: the Hessenberg matrix lost rank or stopped being finite, and the last sound iterate is returned. */
  readonly stop: 'converged' | 'out-of-iterations' | 'singular';
  /** The estimates of ‖c − B x_k‖₂, from k = 0. */
  readonly residuals: readonly number[];
  readonly basis: readonly Float64Array[];
  /** The columns of the Hessenberg matrix, before any rotation. Column j has j + 2 entries. */
  readonly hessenberg: readonly (readonly number[])[];
  /** y_k, the coordinates of x_k in the basis. */
  coordinates(k: number): Float64Array;
  /** x_k, for k up to `iterations`. */
  iterate(k: number): Float64Array;
}

/** Solves B x = c. */
export function gmres(B: LinearMap, c: Float64Array, fp: Arithmetic, options: GmresOptions = {}): GmresResult {
  const { tolerance = 0, maxIterations = c.length, orthogonalize = modifiedGramSchmidt, rotate = givens } = options;
  const beta = fp.norm2(c);
  const basis = beta > 0 ? [fp.divided(c, beta)] : [];
  const hessenberg: number[][] = [];
  const columnsOfR: number[][] = [];
  const rotations: [cosine: number, sine: number][] = [];
  const g = [beta];
  const residuals = [beta];
  let stop: GmresResult['stop'] = beta === 0 ? 'converged' : Number.isFinite(beta) ? 'out-of-iterations' : 'singular';

  for (let k = 0; k < maxIterations && stop === 'out-of-iterations'; k++) {
    options.beforeProduct?.(residuals[k]);
    const w = B(basis[k]);
    const h = orthogonalize(basis, w, fp);
    const next = fp.norm2(w);
    const column = [...h, next];
    for (const [i, [cosine, sine]] of rotations.entries()) [h[i], h[i + 1]] = rotate(h[i], h[i + 1], cosine, sine, fp);
    const rho = fp.norm2(Float64Array.of(h[k], next));
    if (!(rho > 0 && rho < Infinity)) {
      stop = 'singular';
      break;
    }
    const [cosine, sine] = [fp.div(h[k], rho), fp.div(next, rho)];
    rotations.push([cosine, sine]);
    hessenberg.push(column);
    columnsOfR.push(h.with(k, rho));
    g.splice(k, 1, fp.mul(cosine, g[k]), fp.mul(-sine, g[k]));
    residuals.push(Math.abs(g[k + 1]));
    if (residuals[k + 1] <= tolerance * beta) stop = 'converged';
    else basis.push(fp.divided(w, next));
  }

  const coordinates = (k: number): Float64Array => {
    const y = Float64Array.from(g.slice(0, k));
    fp.solveTriangular(
      Matrix.build(k, k, (i, j) => columnsOfR[j][i] ?? 0),
      y,
      { upper: true },
    );
    return y;
  };
  const iterate = (k: number): Float64Array => combination(basis, coordinates(k), c.length, fp);
  const iterations = columnsOfR.length;
  return { x: iterate(iterations), iterations, stop, residuals, basis, hessenberg, coordinates, iterate };
}

/** Σ y_j v_j, for vectors of length n. */
export function combination(
  vectors: readonly Float64Array[],
  y: Float64Array,
  n: number,
  fp: Arithmetic,
): Float64Array {
  const x = new Float64Array(n);
  for (let j = 0; j < y.length; j++) fp.axpy(x, y[j], vectors[j]);
  return x;
}
