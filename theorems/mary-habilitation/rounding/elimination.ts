/** The variants of LU factorization in chapter 7, and the cases that the claims about them share. */
import { type LuFactors, lu } from '../../../src/algorithms/dense/lu.js';
import { doolittleLu, partitionedLu } from '../../../src/algorithms/dense/partitioned-lu.js';
import { type Arithmetic, largestMagnitude } from '../../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../../src/generators/draw.js';
import { drawSquare } from '../../../src/generators/families.js';
import { normalVector } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { vectorOf } from '../../../src/matrix/vector.js';
import type { Experiment } from '../../../src/verify/claim.js';
import { B, D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../../common/formats.js';
import { assumeSquare } from '../../common/measures.js';

/** Static pivoting factorizes A + diag(used − found). */
export interface Factors extends LuFactors {
  readonly pivots?: { readonly found: Float64Array; readonly used: Float64Array };
}

/** Pivots below τ = √u max |a_ij| become τ. */
function staticPivoting(A: Matrix, fp: Arithmetic): Factors {
  const [tau, found] = [fp.round(Math.sqrt(fp.u) * largestMagnitude(A.data)), [] as number[]];
  const replacePivot = (pivot: number): number => {
    found.push(pivot);
    return Math.abs(pivot) < tau ? tau : pivot;
  };
  const factors = lu(A, fp, { pivoting: 'none', replacePivot });
  return { ...factors, pivots: { found: Float64Array.from(found), used: factors.U.diagonal() } };
}

export const VARIANTS = {
  'partial pivoting': (A, fp) => lu(A, fp),
  'threshold pivoting': (A, fp) => lu(A, fp, { threshold: 0.1 }),
  'static pivoting': staticPivoting,
  Doolittle: doolittleLu,
  'right-looking': (A, fp, width) => partitionedLu(A, fp, 'right-looking', width),
  'left-looking': (A, fp, width) => partitionedLu(A, fp, 'left-looking', width),
  'left-looking, summed': (A, fp, width) => partitionedLu(A, fp, 'left-looking, summed', width),
} satisfies Record<string, (A: Matrix, fp: Arithmetic, width: number) => Factors>;
export type Variant = keyof typeof VARIANTS;

export interface SystemCase {
  readonly format: string;
  readonly A: Matrix;
  readonly b: Float64Array;
  readonly variant: Variant;
  /** The block size of the partitioned variants. */
  readonly width: number;
}

export function factorize({ A, variant, width }: SystemCase, fp: Arithmetic): Factors {
  return VARIANTS[variant](A, fp, width);
}

export function systems(variants: readonly Variant[]): Omit<Experiment<SystemCase, unknown>, 'run'> {
  return {
    generate(draw: Draw): SystemCase {
      const [format, variant, n] = [draw.pick([H, S, D, B]), draw.pick(variants), draw.size(draw.pick([5, 20]))];
      const A = drawSquare(draw, n, ['randsvd', 'scaled', 'dominant', 'orthogonal', 'wilkinson', 'cauchy']);
      return { format, A, b: normalVector(draw.random(), n), variant, width: draw.size(6) };
    },
    cases: 80,
    prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), b: vectorStoredIn(input.format, input.b) }),
    fromMatrix(A, random) {
      assumeSquare(A);
      return [H, S, D].map((format) => ({
        format,
        A,
        b: normalVector(random, A.rows),
        variant: variants[0],
        width: 32,
      }));
    },
    matrixTreatment: `The right-hand side is random. ${UNBOUNDED_EXPONENT}`,
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ format }) => namesOf(format) },
  };
}

/**
 * In fp32, the identity with a last row of ones and a small last column. Each update raises the last pivot by `size` u,
 * and each step of the forward substitution lowers the last entry of b by as much. For size 1 all are ties, and are
 * lost. Truncation loses increases of up to 2u.
 */
export function arrowhead(n: number, size: number, variant: Variant = 'partial pivoting'): SystemCase {
  const [u, last] = [2 ** -24, n - 1];
  const A = Matrix.build(n, n, (i, j) => (i === j || i === last ? 1 : j === last ? -size * u : 0));
  // Just above a power of two, the spacing is the same on both sides.
  const corner = 1 + 2 ** -14;
  A.set(last, last, corner);
  return { format: S, A, b: vectorOf(n, (i) => (i === last ? corner : size * u)), variant, width: 4 };
}
