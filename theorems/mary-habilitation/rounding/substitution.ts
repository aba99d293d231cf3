import { Breakdown } from '../../../src/errors.js';
import { wilkinsonGrowth } from '../../../src/generators/classic.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { vectorOf } from '../../../src/matrix/vector.js';
import { gamma, roundoffOf } from '../../../src/reference/real.js';
import { entrywise } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { truncates } from '../../../src/verify/mutants.js';
import { H, namesOf, storedIn, vectorStoredIn } from '../../common/formats.js';
import { absProduct } from '../../common/measures.js';
import { source } from '../source.js';
import { arrowhead, type SystemCase, systems } from './elimination.js';
import { IN_RANGE, NEAREST } from './hypotheses.js';

const square = systems(['partial pivoting']);

interface TriangularCase {
  readonly format: string;
  /** Only one triangle is read. */
  readonly A: Matrix;
  readonly b: Float64Array;
  readonly upper: boolean;
}

function substitute<Operand extends Matrix | Float64Array>(
  { format, A, upper }: TriangularCase,
  X: Operand,
  machine: Machine,
): Operand {
  if (A.diagonal().includes(0)) throw new Breakdown('the triangle is singular');
  machine.arithmetic('u', format).solveTriangular(A, X, { upper });
  return X;
}

const triangular = ({ format, A, b }: SystemCase, upper: boolean): TriangularCase => ({ format, A, b, upper });

export const theorem72 = defineClaim({
  id: 'mary-habilitation/thm-7.2',
  title: 'Backward error of substitution',
  kind: 'rigorous',
  source,
  where: 'Theorem 7.2',
  statement: String.raw`(T + \Delta T)\, \widehat x = b, \quad |\Delta T| \le \gamma_n |T|; \text{ that is, } |b - T \widehat x| \le \gamma_n |T| |\widehat x|`,
  hypotheses: [NEAREST, IN_RANGE, 'T is triangular and nonsingular.'],
  generate: (draw) => triangular(square.generate(draw), draw.boolean()),
  cases: 80,
  prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), b: vectorStoredIn(input.format, input.b) }),
  fromMatrix: (A, random) =>
    (square.fromMatrix?.(A, random) ?? []).flatMap((system) => [triangular(system, false), triangular(system, true)]),
  matrixTreatment: `Each triangle of the matrix is taken. ${square.matrixTreatment}`,
  run: (input, machine): Float64Array => substitute(input, input.b.slice(), machine),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ format }) => namesOf(format) },
  extremal() {
    // The solution of this ill-conditioned system is small, so T⁻¹ b cancels.
    const A = storedIn(
      H,
      wilkinsonGrowth(12).map((a, i, j) => (i === j ? 0.7 : a)),
    );
    const cancelling = { format: H, A, b: vectorOf(12, (i) => 0.7 - i), upper: false };
    return [triangular(arrowhead(48, 1), false), triangular(arrowhead(16, -1.875), false), cancelling];
  },
  measure({ format, A, b, upper }, x, ref) {
    const T = ref.triangle(A, { upper });
    return [entrywise('|b − T x̂|', T.times(x).minus(b), absProduct(ref, T, x), gamma(A.rows, roundoffOf(format)))];
  },
  mutants: [
    {
      name: 'b is multiplied by a computed inverse',
      run: (input, machine) =>
        substitute(input, Matrix.identity(input.A.rows), machine).times(
          Matrix.column(input.b),
          machine.arithmetic('u', input.format),
        ).data,
    },
    truncates(),
  ],
});
