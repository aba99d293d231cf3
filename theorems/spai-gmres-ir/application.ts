/** Section 3: applying the preconditioner. */
import { explicitPreconditioner } from '../../src/algorithms/preconditioners/spai.js';
import { hold } from '../../src/arithmetic/precision.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { gamma, roundoffOf } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { atMost, entrywise } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { Machine } from '../../src/verify/machine.js';
import { losesBits, nextLowerFormat, truncates } from '../../src/verify/mutants.js';
import { D, H, namesOf, S, storedIn, vectorStoredIn } from '../common/formats.js';
import { absProduct, assumeSquare } from '../common/measures.js';
import { buildInverse, drawMatrix, leftCase, source } from './left-inverses.js';

interface ProductCase {
  readonly P: Matrix;
  readonly r: Float64Array;
  readonly up: string;
}

function preconditionerOf(A: Matrix): Matrix {
  return buildInverse({ ...leftCase(A, S, 0.3), maxNonzeros: 64 }, new Machine(), {
    variant: 'grote-huckle',
  }).P.toDense();
}

/** The first row of P sums a 1 and n − 1 small terms. Rounding to nearest loses those up to u, and truncation up to 2u. */
function lostTerms(n: number, term: number): ProductCase {
  return { P: Matrix.build(n, n, (i, j) => (i === j ? 1 : i === 0 ? term : 0)), r: vectorOf(n, () => 1), up: S };
}

export const equation310 = defineClaim({
  id: 'spai-gmres-ir/eq-3.10',
  title: 'The error of applying P grows with its condition number',
  kind: 'rigorous',
  source,
  where: '(3.10)',
  statement: String.raw`|\widehat z - z| \le \gamma_n^p |\widehat P| |\widehat r|, \quad \|\widehat z - z\|_\infty \le \gamma_n^p \bigl\| |\widehat P| |\widehat P^{-1}| \bigr\|_\infty \|z\|_\infty \le \gamma_n^p \kappa_\infty(\widehat P) \|z\|_\infty`,
  hypotheses: ['P is nonsingular. P and r are stored in u_p.', 'No underflow and no overflow.'],
  repair: 'The last step of the paper, from κ(P) to κ(A), is an assumption, and is not checked.',
  generate(draw): ProductCase {
    const n = draw.size(12);
    const [P, up] = [preconditionerOf(drawMatrix(draw, n, 4)), draw.pick([S, D, H])];
    // Along the least singular direction the product cancels most.
    const { V } = svd(P);
    return { P, r: draw.boolean() ? V.column(V.cols - 1) : normalVector(draw.random(), n), up };
  },
  prepare: ({ P, r, up }) => ({ P: storedIn(up, P), r: vectorStoredIn(up, r), up }),
  fromMatrix(A, random) {
    assumeSquare(A);
    const P = preconditionerOf(A);
    return [S, D].map((up) => ({ P, r: normalVector(random, A.rows), up }));
  },
  matrixTreatment: 'P is computed in fp32 with ε = 0.3 and at most 64 entries in a row. The exponent is unbounded.',
  run: ({ P, r, up }, machine) =>
    explicitPreconditioner(SparseMatrix.fromDense(P))(hold(machine.arithmetic('u_p', up), r)).approximate(),
  plot: { axis: 'order n', x: ({ P }) => P.rows, series: ({ up }) => namesOf(up) },
  extremal: () => [lostTerms(32, 2 ** -24), lostTerms(32, 1.9 * 2 ** -24)],
  measure({ P, r, up }, computed, ref) {
    const [z, constant] = [ref.of(P).times(r), gamma(P.rows, roundoffOf(up))];
    const [error, size] = [z.minus(computed), z.normInf()];
    const bound = constant.times(absProduct(ref, P, ref.of(P).inverse()).normInf(), size);
    return [
      entrywise('|ẑ − z|', error, absProduct(ref, P, r), constant),
      atMost('‖ẑ − z‖∞', error.normInf(), bound, { trivial: size, relativeTo: size }),
    ];
  },
  mutants: [nextLowerFormat('u_p'), losesBits(1, 'u_p'), truncates('u_p')],
});
