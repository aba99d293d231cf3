/** Lemmas 4.3 and 4.4: the working precision at which rounding costs no more than approximation. */
import { compressToRank } from '../../src/algorithms/lowrank/recompression.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries, drawRandsvd } from '../../src/generators/families.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, vectorOf } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, type Real, roundoffOf } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { S, storedIn, vectorStoredIn } from '../common/formats.js';
import { topRightBlock } from './blocks.js';
import { blockTolerance } from './cases.js';
import { source } from './source.js';

interface DenseCase {
  readonly A: Matrix;
  readonly x: Float64Array;
  readonly working: string;
}

/** The format with the fewest bits, from 8 to 53, whose unit roundoff is at most `limit`. */
function coarsestWithin(limit: number): string {
  return `p${Math.min(53, Math.max(8, Math.ceil(-Math.log2(limit || 0))))}`;
}

function multiply(M: Matrix, { x, working }: DenseCase, machine: Machine): Float64Array {
  return M.times(Matrix.column(x), machine.arithmetic('u', working)).data;
}

function roundingError(ref: Oracle, M: Matrix, x: Float64Array, y: Float64Array): Real {
  return ref.of(M).times(x).minus(y).normF();
}

/** γ_n / (n u). */
function gammaOverNu({ A, working }: DenseCase): Real {
  const u = roundoffOf(working);
  return gamma(A.cols, u).over(u.times(A.cols));
}

function drawOperands(draw: Draw, least: number): { A: Matrix; x: Float64Array } {
  const [m, n] = [draw.size(10, least), draw.size(10, least)];
  const [A, shift] = [drawRandsvd(draw, m, n, 1e8), draw.pick([0, 1])];
  return { A: A.map((a) => a + shift), x: drawEntries(draw, n, 1).data };
}

/** Next to the diagonal, where the singular values of a kernel matrix decay the slowest. */
function cornerOf(A: Matrix): Matrix {
  const block = topRightBlock(A);
  const [m, n] = [Math.min(64, block.rows), Math.min(64, block.cols)];
  return block.block(block.rows - m, 0, m, n);
}

const TREATMENT =
  'A is a corner of order at most 64 of the top right quarter, x is Gaussian, and the working precision is the coarsest allowed.';

/** In fp32 every term of the first row after its leading 1 makes a tie and is lost. The second row is orthogonal to it. */
function tiesInFirstRow(n: number, second: number): DenseCase {
  const x = vectorOf(n, (j) => (j === 0 ? 1 : 2 ** -12));
  const across = vectorOf(n, (j) => ([0, second, -second][j] ?? 0) / Math.SQRT2);
  return { A: Matrix.fromRows([x, across]), x, working: S };
}

interface RankCase extends DenseCase {
  readonly p: number;
}

function atThreshold(A: Matrix, x: Float64Array, p: number): RankCase {
  const { sigma } = svd(A);
  return { A, x, p, working: coarsestWithin((0.999 * sigma[p]) / (p * A.cols * sigma[0])) };
}

export const lemma43 = defineClaim({
  id: 'mixed-hodlr/lem-4.3',
  title: 'A working precision at which rounding stays below the rank-p truncation error',
  kind: 'first-order',
  allowance:
    'The bound is multiplied by (1 + u) γ_n / (n u): the paper takes γ_n ≈ n u, and A_p is stored in the working precision.',
  source,
  where: 'Lemma 4.3',
  statement: String.raw`u \le \frac{\sigma_{p+1}}{p n \sigma_1} \implies \|\mathrm{fl}(A_p x) - A_p x\|_2 \lesssim \sigma_{p+1} \|x\|_2`,
  hypotheses: ['A_p is the best approximation of rank p, held as a dense matrix.', 'No underflow and no overflow.'],
  generate(draw): RankCase {
    const { A, x } = drawOperands(draw, 2);
    return atThreshold(A, x, draw.integer(1, Math.min(A.rows, A.cols) - 1));
  },
  prepare: (input) => ({ ...input, x: vectorStoredIn(input.working, input.x) }),
  fromMatrix(matrix, random) {
    const A = cornerOf(matrix);
    return [1, 2, 4].map((p) => atThreshold(A, normalVector(random, A.cols), p));
  },
  matrixTreatment: TREATMENT,
  run(input, machine) {
    const Ap = storedIn(input.working, compressToRank(input.A, input.p).toDense());
    return { Ap, y: multiply(Ap, input, machine) };
  },
  plot: { axis: 'n', x: ({ A }) => A.cols, series: ({ p }) => (p === 1 ? 'p = 1' : 'p > 1') },
  extremal: () => [8, 64].map((n) => ({ ...tiesInFirstRow(n, 1.001 * n * 2 ** -24), p: 1 })),
  measure(input, { Ap, y }, ref) {
    const { A, x, p, working } = input;
    assume(p < Math.min(A.rows, A.cols), 'A has no singular value after the first p');
    const [sigma, u, size] = [ref.of(A).singularValues(), roundoffOf(working), ref.of(x).normF()];
    assume(u.times(p * A.cols, sigma[0]).atMost(sigma[p]), 'u is above the threshold');
    const bound = sigma[p].times(size, gammaOverNu(input), u.plus(1));
    const scale = sigma[0].times(size);
    return [atMost('‖fl(A_p x) − A_p x‖', roundingError(ref, Ap, x, y), bound, { trivial: scale, relativeTo: scale })];
  },
  mutants: [runsIn('bf16', 'u'), losesBits(4, 'u')],
});

interface ToleranceCase extends DenseCase {
  readonly approximation: Matrix;
  readonly eta: number;
}

function withinEta(A: Matrix, x: Float64Array, epsilon: number): ToleranceCase {
  const approximation = compress(A, blockTolerance(epsilon / 2)).toDense();
  return { A, x, approximation, eta: 1.01 * epsilon * plainNorm(A.data), working: coarsestWithin(epsilon / A.cols) };
}

function exactlyRepresented(n: number): ToleranceCase {
  const input = tiesInFirstRow(n, 0);
  return { ...input, approximation: input.A, eta: 1.001 * n * 2 ** -24 };
}

/** The hypotheses of Lemma 4.4. It gives ‖A − Â‖. */
function representationError({ A, approximation, eta, working }: ToleranceCase, ref: Oracle): Real {
  const error = ref.of(A).minus(approximation).normF();
  assume(error.atMost(eta), '‖A − Â‖ is above η');
  assume(ref.of(approximation).normF().times(A.cols, roundoffOf(working)).atMost(eta), 'u is above the threshold');
  return error;
}

export const lemma44 = defineClaim({
  id: 'mixed-hodlr/lem-4.4',
  title: 'A working precision at which rounding stays below the tolerance η',
  kind: 'first-order',
  allowance: 'The part due to rounding is multiplied by γ_n / (n u), since the paper takes γ_n ≈ n u.',
  source,
  where: 'Lemma 4.4',
  statement: String.raw`u \le \frac{\eta}{n \|\widehat A\|_F} \implies \|\mathrm{fl}(\widehat A x) - \widehat A x\|_2 \lesssim \eta \|x\|_2, \quad \|\mathrm{fl}(\widehat A x) - A x\|_2 \lesssim 2 \eta \|x\|_2`,
  hypotheses: ['‖A − Â‖ ≤ η, and Â is a dense matrix in the working precision.', 'No underflow and no overflow.'],
  repair: 'The rounding error is compared with η, and not with the representation error, which may be far smaller.',
  generate(draw): ToleranceCase {
    const { A, x } = drawOperands(draw, 1);
    return withinEta(A, x, draw.logUniform(1e-2, 1e-10));
  },
  prepare: (input) => ({
    ...input,
    approximation: storedIn(input.working, input.approximation),
    x: vectorStoredIn(input.working, input.x),
  }),
  fromMatrix(matrix, random) {
    const A = cornerOf(matrix);
    return [1e-2, 1e-5, 1e-8].map((epsilon) => withinEta(A, normalVector(random, A.cols), epsilon));
  },
  matrixTreatment: TREATMENT,
  run: (input, machine) => multiply(input.approximation, input, machine),
  plot: { axis: 'η', x: ({ eta }) => eta, series: ({ A }) => (A.cols <= 4 ? 'n ≤ 4' : 'n > 4') },
  extremal: () => [8, 64].map(exactlyRepresented),
  measure(input, y, ref) {
    const { A, approximation, x, eta } = input;
    representationError(input, ref);
    const size = ref.of(x).normF();
    const scale = ref.of(A).normF().times(size);
    const within = (label: string, M: Matrix, constant: Real): Check =>
      atMost(label, roundingError(ref, M, x, y), constant.times(eta, size), { trivial: scale, relativeTo: scale });
    return [
      within('‖fl(Â x) − Â x‖', approximation, gammaOverNu(input)),
      within('‖fl(Â x) − A x‖', A, gammaOverNu(input).plus(1)),
    ];
  },
  mutants: [{ ...runsIn('bf16', 'u'), name: 'the product runs in a storage format, bf16' }, losesBits(4, 'u')],
  errata: [
    {
      name: 'actual-error',
      stated: String.raw`u \le \frac{\eta}{n \|\widehat A\|_F} \implies \|\Delta A_F\|_F \le \|A - \widehat A\|_F`,
      explanation:
        'The proof takes ‖A − Â‖ ≈ η, and is right in that case. The statement asks only for ‖A − Â‖ ≲ η, and (4.9) applies it with an upper bound for η. Here Â = A, and the product is not exact.',
      repair: 'Conclude that ‖ΔA_F‖ ≲ η, which is all that Theorem 4.5 needs, or assume that ‖A − Â‖ ≈ η.',
      counterexample: () => exactlyRepresented(4),
      measure(input, y, ref) {
        const backward = roundingError(ref, input.approximation, input.x, y).over(ref.of(input.x).normF());
        return [atMost('the least ‖ΔA_F‖', backward, representationError(input, ref))];
      },
    },
  ],
});
