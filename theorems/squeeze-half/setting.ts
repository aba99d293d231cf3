/** What the claims of this paper share. Its fp16 has the real range, with subnormals and overflow. */
import type { ConversionOptions, Converted } from '../../src/algorithms/scaling/conversion.js';
import type { DiagonalScaling } from '../../src/algorithms/scaling/equilibration.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { columnMaxima, rowMaxima } from '../../src/matrix/maxima.js';
import { allFinite } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { assume } from '../../src/verify/checks.js';
import type { Mutant, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';

export const source: Source = {
  authors: 'N. J. Higham, S. Pranesh and M. Zounon',
  title: 'Squeezing a Matrix into Half Precision, with an Application to Solving Linear Systems',
  version: 'SIAM J. Sci. Comput. 41(4), 2019',
};

/** x_max and the smallest subnormal number of fp16. */
export const [X_MAX, X_SUB] = [65504, 2 ** -24];

export const REAL_RANGE = 'fp16 has its real range.';

export function precisionsOf(machine: Machine, u = 'fp64', uh = 'fp16'): ConversionOptions {
  return { working: machine.arithmetic('u', u), low: machine.arithmetic('u_h', uh) };
}

export const flushesSubnormals: Pick<Mutant, 'name' | 'fault'> = {
  name: 'u_h: subnormals are flushed to zero',
  fault: (request) => (request.role === 'u_h' ? { ...request, format: `${request.format}:flush` } : request),
};

/** D₁ B D₂ for a normal B, dense or sparse, with no zero row or column. Each diagonal spans up to 10^±decades. */
export function drawBadlyScaled(draw: Draw, n: number, decades: number): Matrix {
  const [density, spread, random] = [draw.pick([1, 0.4]), draw.uniform(0, decades), draw.random()];
  const diagonal = (): number[] => Array.from({ length: n }, () => 10 ** random.uniform(-spread, spread));
  const [left, right, kept] = [diagonal(), diagonal(), random.permutation(n)];
  return Matrix.build(n, n, (i, j) =>
    kept[i] === j || random.uniform() < density ? left[i] * random.normal() * right[j] : 0,
  );
}

export function assumeScalable(A: Matrix): void {
  assume(allFinite(A.data), 'the matrix overflows in the working precision');
  assume(!rowMaxima(A).includes(0) && !columnMaxima(A).includes(0), 'a row or a column is zero');
}

/** μ R A S, without rounding. */
export function exactlyScaled(
  ref: Oracle,
  A: Matrix,
  { r, s, mu = 1 }: DiagonalScaling & Partial<Converted>,
): Enclosure {
  return ref
    .of(A)
    .entrywiseTimes(A.map((_, i) => r[i]))
    .entrywiseTimes(A.map((_, __, j) => s[j]))
    .scaledBy(mu);
}

/** The matrix (2.1). */
export function withLargeColumn(alpha: number): Matrix {
  return new Matrix(3, 3, Float64Array.of(1, 1, alpha, 1, -1, alpha, 1, 1, 0));
}
