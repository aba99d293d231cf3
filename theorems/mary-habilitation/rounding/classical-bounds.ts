/** Section 2.4: the worst-case bounds on inner products and matrix products. */
import { strassen } from '../../../src/algorithms/dense/strassen.js';
import { largestMagnitude } from '../../../src/arithmetic/arithmetic.js';
import { unbounded, unitRoundoff } from '../../../src/arithmetic/format.js';
import type { Draw } from '../../../src/generators/draw.js';
import { drawEntries } from '../../../src/generators/families.js';
import { withScaling } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { vectorOf } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { gamma, roundoffOf } from '../../../src/reference/real.js';
import { type Check, entrywise } from '../../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../../src/verify/claim.js';
import { losesBits, truncates } from '../../../src/verify/mutants.js';
import { B as bf16, D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { absProduct } from '../../common/measures.js';
import { source } from '../source.js';
import { IN_RANGE, NEAREST } from './hypotheses.js';
import { absorbed, type DotCase, dotError, drawDot, innerProducts, RECURSIVE } from './inner-products.js';
import { roundsInstead } from './modes.js';

const absorbedInOrder = (): DotCase[] =>
  [absorbed(1), absorbed(64), absorbed(64, 1.875)].map((vectors) => ({ ...vectors, order: RECURSIVE }));

export const theorem23 = defineClaim({
  id: 'mary-habilitation/thm-2.3',
  title: 'Backward error of an inner product, in any order',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.3',
  statement: String.raw`\widehat s = (x + \Delta x)^T y, \quad |\Delta x| \le \gamma_n |x|`,
  hypotheses: [NEAREST, IN_RANGE, 'n u < 1.'],
  ...innerProducts,
  extremal: absorbedInOrder,
  measure: (input, computed, ref) => [dotError(input, computed, ref, gamma(input.x.length, roundoffOf(input.format)))],
  mutants: [truncates(), losesBits(1)],
});

const EIGHT_BITS = [unbounded('e4m3'), unbounded('e5m2')];

export const section24 = defineClaim({
  id: 'mary-habilitation/sec-2.4',
  title: 'Under rounding to nearest, n u replaces γₙ, for every n',
  kind: 'rigorous',
  source,
  where: 'the end of section 2.4',
  statement: String.raw`|\widehat s - x^T y| \le n u\, |x|^T |y|`,
  hypotheses: [NEAREST, IN_RANGE, 'Any order of summation. n u may exceed 1.'],
  ...innerProducts,
  generate: (draw) => drawDot(draw, [...EIGHT_BITS, bf16, H], 300),
  extremal() {
    const longSum = (format: string): DotCase => ({
      format,
      x: vectorOf(100, (k) => (k === 0 ? 1 : unitRoundoff(format) / 8)),
      y: vectorOf(100, () => 1),
      order: RECURSIVE,
    });
    return [...absorbedInOrder(), ...EIGHT_BITS.map(longSum)];
  },
  measure: (input, computed, ref) => [
    // Past n u = 1 the bound still says something: a sum that is rounded upward grows exponentially.
    { ...dotError(input, computed, ref, roundoffOf(input.format).times(input.x.length)), vacuous: false },
  ],
  mutants: [roundsInstead('up', 'rounds upward'), truncates()],
});

interface ProductCase {
  readonly format: string;
  readonly A: Matrix;
  readonly B: Matrix;
}

/** Products whose B has at most this many columns. The rows of A and the columns of B are badly scaled. */
function products(columns: number): Experiment<ProductCase, Matrix> {
  return {
    generate(draw: Draw): ProductCase {
      const [format, m, n] = [draw.pick([H, bf16, S, D]), draw.size(6), draw.size(draw.pick([8, 100]))];
      const [A, B] = [drawEntries(draw, m, n), drawEntries(draw, n, columns === 1 ? 1 : draw.size(columns))];
      const [random, decades] = [draw.random(), draw.integer(0, 12)];
      return { format, A: withScaling(random, A, decades, 0), B: withScaling(random, B, 0, decades) };
    },
    cases: 80,
    prepare: ({ format, A, B }) => ({ format, A: storedIn(format, A), B: storedIn(format, B) }),
    fromMatrix: (A) =>
      [H, S].map((format) => ({ format, A, B: A.block(0, 0, Math.min(A.rows, columns), A.cols).transpose() })),
    matrixTreatment: `A times its first ${columns === 1 ? 'row' : `${columns} rows`}, transposed. ${UNBOUNDED_EXPONENT}`,
    run: ({ format, A, B }, machine) => A.times(B, machine.arithmetic('u', format)),
    plot: { axis: 'inner dimension n', x: ({ A }) => A.cols, series: ({ format }) => namesOf(format) },
  };
}

/** The worst inner products, with each row and each column scaled far below the one before. */
function absorbedProducts(columns: number): ProductCase[] {
  return absorbedInOrder().map(({ format, x, y }) => ({
    format,
    A: Matrix.build(2, x.length, (i, k) => x[k] * 2 ** (-30 * i)),
    B: Matrix.build(y.length, columns, (k, j) => y[k] * 2 ** (-30 * j)),
  }));
}

function productError({ format, A, B }: ProductCase, computed: Matrix, ref: Oracle): Check[] {
  const error = ref.of(A).times(B).minus(computed);
  return [entrywise('error', error, absProduct(ref, A, B), gamma(A.cols, roundoffOf(format)))];
}

export const theorem24 = defineClaim({
  id: 'mary-habilitation/thm-2.4',
  title: 'Backward error of a matrix–vector product',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.4',
  statement: String.raw`\widehat y = (A + \Delta A) x, \quad |\Delta A| \le \gamma_n |A|; \text{ that is, } |\widehat y - A x| \le \gamma_n |A| |x|`,
  hypotheses: [NEAREST, IN_RANGE, 'A has n columns, and n u < 1.'],
  ...products(1),
  extremal: () => absorbedProducts(1),
  measure: productError,
  mutants: [
    {
      name: 'entries below u max |aᵢⱼ| are dropped',
      run({ format, A, B }, machine) {
        const limit = unitRoundoff(format) * largestMagnitude(A.data);
        return A.map((a) => (Math.abs(a) < limit ? 0 : a)).times(B, machine.arithmetic('u', format));
      },
    },
    truncates(),
  ],
});

export const theorem25 = defineClaim({
  id: 'mary-habilitation/thm-2.5',
  title: 'Error of a matrix product',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.5',
  statement: String.raw`|\widehat C - A B| \le \gamma_n |A| |B|`,
  hypotheses: [NEAREST, IN_RANGE, 'The product is the conventional one, n is its inner dimension, and n u < 1.'],
  ...products(6),
  extremal: () => absorbedProducts(2),
  measure: productError,
  mutants: [
    {
      name: 'Strassen’s product',
      run: ({ format, A, B }, machine) => strassen(A, B, machine.arithmetic('u', format), 1),
    },
    truncates(),
  ],
});
