/** (3.1): a pivot of the exact factorization underflows only if the matrix is very ill conditioned. */
import { CONVERSIONS } from '../../src/algorithms/scaling/conversion.js';
import { Dyadic } from '../../src/arithmetic/dyadic.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { real } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { Machine } from '../../src/verify/machine.js';
import { storedIn } from '../common/formats.js';
import { drawBadlyScaled, precisionsOf, source, X_SUB } from './setting.js';

/**
 * The leading principal minors of P A / x_sub, from order 0, by Bareiss's elimination in integers. The exact pivots are
 * their quotients.
 */
function leadingMinors(A: Matrix, pivoting: boolean): bigint[] {
  const rows = A.toRows().map((row) => row.map((a) => BigInt(a / X_SUB)));
  const minors = [1n];
  for (let k = 0; k < rows.length; k++) {
    for (let i = k + 1; pivoting && i < rows.length; i++) {
      if (rows[i][k] ** 2n > rows[k][k] ** 2n) [rows[i], rows[k]] = [rows[k], rows[i]];
    }
    const top = rows[k];
    assume(top[k] !== 0n, 'a zero pivot');
    for (let i = k + 1; i < rows.length; i++)
      rows[i] = rows[i].map((a, j, row) => (a * top[k] - row[k] * top[j]) / minors[k]);
    minors.push(top[k]);
  }
  return minors;
}

export const equation31 = defineClaim({
  id: 'squeeze-half/eq-3.1',
  title: 'No exact pivot is below the reciprocal of ‖A⁻¹‖',
  kind: 'rigorous',
  source,
  where: '(3.1)',
  statement: String.raw`|u_{kk}|^{-1} \le \|A^{-1}\|_\infty, \quad \text{so} \quad |u_{kk}| < x_{\min}^s \implies \kappa_\infty(A) \ge \frac{\max_{i,j} |a_{ij}|}{x_{\min}^s}`,
  hypotheses: [
    'A is the scaled matrix, in fp16, and is nonsingular.',
    'The factorization is exact, with partial pivoting. A computed pivot can cancel to zero at a far smaller κ(A).',
  ],
  cases: 30,
  generate(draw) {
    const n = draw.size(8, 2);
    const A = draw.boolean() ? drawBadlyScaled(draw, n, 2) : drawRandsvd(draw, n, n, 1e5);
    return { A: CONVERSIONS.scalar(A, precisionsOf(new Machine())).Ah };
  },
  prepare: ({ A }) => ({ A: storedIn('fp16:saturate', A) }),
  run: ({ A }) => leadingMinors(A, true),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: () => 'fp16' },
  extremal: () => [
    { A: new Matrix(2, 2, Float64Array.of(6552, 0, 1, X_SUB)) },
    { A: new Matrix(2, 2, Float64Array.of(X_SUB, 6552, 6552, 1)) },
  ],
  measure({ A }, minors, ref) {
    const normOfInverse = ref.of(A).inverse().normInf();
    const sizes = minors.map((minor) => real(new Dyadic(minor, 0)).abs());
    return sizes
      .slice(1)
      .map((size, k) => atMost(`1 / |u_kk| for k = ${k + 1}`, sizes[k].over(size.times(X_SUB)), normOfInverse));
  },
  mutants: [{ name: 'no pivoting', run: ({ A }) => leadingMinors(A, false) }],
});
