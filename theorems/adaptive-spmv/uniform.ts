/** Section 2: the product in one precision, and its two backward errors. */
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import type { RoundingMode } from '../../src/arithmetic/rounding.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { assume, type Check, entrywise, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, truncates } from '../../src/verify/mutants.js';
import { B, D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../common/formats.js';
import { isLeastPerturbation } from '../common/least-perturbation.js';
import { absProduct } from '../common/measures.js';
import { type BackwardErrors, backwardErrors, errorIn, repeatedNorm, rowLengths } from './measures.js';
import { drawOperands, type Operands, SEVEN, source } from './products.js';

interface UniformCase extends Operands {
  readonly format: string;
  readonly rounding: RoundingMode;
}

const HYPOTHESES = ['A and x are given in the format.', 'No underflow and no overflow.'];

/** Algorithm 2.1. */
function multiply({ A, x, format, rounding }: UniformCase, machine: Machine): Float64Array {
  const y = new Float64Array(A.rows);
  machine.arithmetic('u', format, rounding).gemv(y, SparseMatrix.fromDense(A), x);
  return y;
}

function uniformProducts(...roundings: readonly RoundingMode[]): Omit<Experiment<UniformCase, never>, 'run'> {
  return {
    generate: (draw) => ({ ...drawOperands(draw), format: draw.pick([H, ...SEVEN]), rounding: draw.pick(roundings) }),
    prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), x: vectorStoredIn(input.format, input.x) }),
    fromMatrix: (A, random) =>
      [S, D].map((format) => ({ A, x: normalVector(random, A.cols), format, rounding: roundings[0] })),
    matrixTreatment: UNBOUNDED_EXPONENT,
    plot: {
      axis: 'nonzeros in a row',
      x: ({ A }) => largestMagnitude(rowLengths(A)),
      series: ({ format }) => namesOf(format),
    },
  };
}

/** The sum of 1 and n − 1 equal terms. */
function smallTerms(n: number, term: number, format = S, rounding: RoundingMode = 'nearest-even'): UniformCase {
  return { A: Matrix.build(1, n, (_, j) => (j === 0 ? 1 : term)), x: vectorOf(n, () => 1), format, rounding };
}

/** u for rounding to nearest, and 2u otherwise. */
function roundoffIn({ format, rounding }: UniformCase): number {
  return unitRoundoff(format) * (rounding === 'nearest-even' ? 1 : 2);
}

function rowBounds(input: UniformCase, y: Float64Array, ref: Oracle): Check[] {
  const scale = absProduct(ref, input.A, input.x).entrywiseTimes(rowLengths(input.A));
  return [entrywise('|ŷ − y|', errorIn(input, y, ref), scale, roundoffIn(input))];
}

const extremal = (): UniformCase[] => [smallTerms(256, 2 ** -24), smallTerms(16, 2 ** -23 - 2 ** -40)];

export const equation22 = defineClaim({
  id: 'adaptive-spmv/eq-2.2',
  title: 'Error of a sparse product in one precision',
  kind: 'rigorous',
  source,
  where: '(2.2)',
  statement: String.raw`|\widehat y_i - y_i| \le \#J_i\, u \sum_{j \in J_i} |a_{ij} x_j|`,
  hypotheses: [...HYPOTHESES, 'For directed rounding u is doubled.', '#Jᵢ u < 1.'],
  repair: 'Directed rounding needs the limit on #Jᵢ.',
  ...uniformProducts('nearest-even', 'nearest-even', 'toward-zero', 'up', 'down'),
  cases: 100,
  run: multiply,
  extremal: () => [...extremal(), smallTerms(256, 2 ** -60, S, 'up')],
  measure(input, y, ref) {
    assume(largestMagnitude(rowLengths(input.A)) * roundoffIn(input) < 1, '#Jᵢ u ≥ 1');
    return rowBounds(input, y, ref);
  },
  mutants: [truncates(), losesBits(1)],
  errata: [
    {
      name: 'directed-long-rows',
      stated: String.raw`|\widehat y_i - y_i| \le 2\, \#J_i\, u \sum_{j \in J_i} |a_{ij} x_j| \text{ for directed rounding and any } \#J_i`,
      explanation:
        'The text after (2.2) extends it to directed rounding, with no limit on the length. Rounding upward, every term can add a unit in the last place, so a long sum grows exponentially: in bfloat16, 1 and 256 tiny terms sum to 4, where the bound allows an error of 2.01. The bound is above 1 by then, so this matters little in practice. Rounding to nearest is not affected.',
      repair: 'Assume that 2 #Jᵢ u < 1.',
      counterexample: () => smallTerms(257, 2 ** -40, B, 'up'),
      measure: rowBounds,
    },
  ],
});

interface Reported extends BackwardErrors {
  readonly y: Float64Array;
}

/** The product with its backward errors, of which `change` may replace some. */
function reporting(change?: (input: UniformCase, y: Float64Array, ref: Oracle) => Partial<BackwardErrors>) {
  return (input: UniformCase, machine: Machine): Reported => {
    const [y, ref] = [multiply(input, machine), new Oracle('integer')];
    return { y, ...backwardErrors(input, y, ref), ...change?.(input, y, ref) };
  };
}

const largestEntryAsNorm = {
  name: '‖A‖ is taken as the largest entry',
  run: reporting((input, y, ref) => {
    const scale = largestMagnitude(input.A.data) * largestMagnitude(input.x);
    return { normwise: errorIn(input, y, ref).normInf().toNumber() / (scale || 1) };
  }),
};

export const equation23 = defineClaim({
  id: 'adaptive-spmv/eq-2.3',
  title: 'The formulas for the two backward errors of a product',
  kind: 'identity',
  source,
  where: '(2.3) and (2.4)',
  statement: String.raw`\min_{\widehat y = (A + \Delta A) x} \max_{i,j} \frac{|\Delta a_{ij}|}{|a_{ij}|} = \max_i \frac{|\widehat y_i - y_i|}{\sum_j |a_{ij} x_j|}, \quad \min_{\widehat y = (A + \Delta A) x} \frac{\|\Delta A\|_\infty}{\|A\|_\infty} = \frac{\|\widehat y - y\|_\infty}{\|A\|_\infty \|x\|_\infty}`,
  hypotheses: ['0 / 0 counts as 0.', 'The value of each formula is a double, and is certified to 12 digits.'],
  ...uniformProducts('nearest-even', 'toward-zero'),
  run: reporting(),
  extremal,
  measure(input, { y, componentwise, normwise }, ref) {
    const [{ A, x }, r] = [input, errorIn(input, y, ref).negated()];
    // A perturbation of a given ∞-norm does the most in the column of the largest |xⱼ|.
    const column = repeatedNorm(A, ref);
    return [
      ...isLeastPerturbation(componentwise, r, ref.of(A).abs(), x),
      ...isLeastPerturbation(normwise, r, column, Float64Array.of(largestMagnitude(x))),
    ];
  },
  mutants: [
    {
      name: 'the denominator is |yᵢ|',
      run: reporting((input, y, ref) => ({
        componentwise: errorIn(input, y, ref).largestRatioTo(ref.of(input.A).times(input.x)).toNumber(),
      })),
    },
    largestEntryAsNorm,
  ],
});

export const equation26 = defineClaim({
  id: 'adaptive-spmv/eq-2.6',
  title: 'Backward errors of a product in one precision',
  kind: 'rigorous',
  source,
  where: '(2.5) and (2.6)',
  statement: String.raw`\varepsilon_\mathrm{nw} \le \varepsilon_\mathrm{cw} \le p u, \quad p = \max_i \#J_i`,
  hypotheses: [...HYPOTHESES, 'Rounding to nearest.'],
  ...uniformProducts('nearest-even'),
  cases: 60,
  run: reporting(),
  extremal,
  measure(input, { y, componentwise, normwise }, ref) {
    const bound = largestMagnitude(rowLengths(input.A)) * roundoffIn(input);
    return [
      satisfied('ε_nw ≤ ε_cw', normwise <= componentwise),
      entrywise('ε_cw', errorIn(input, y, ref), absProduct(ref, input.A, input.x), bound),
    ];
  },
  mutants: [largestEntryAsNorm, truncates()],
});
