/** Quantization of butterfly factors: section 13.3 of Mary's habilitation. */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { requireProductShapes } from '../../arithmetic/operands.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition, range } from '../../matrix/vector.js';
import { quantizeRankOne } from './rank-one.js';

/** I_(2^(ℓ−1)) ⊗ ones(2, 2) ⊗ I_(n/2^ℓ), for the level ℓ from 1 to log₂ n. */
export function butterflySupport(n: number, level: number): Matrix {
  const levels = Math.log2(n);
  if (!Number.isInteger(levels) || levels < 1) throw new InputError(`A butterfly's order is a power of two, not ${n}.`);
  if (!range(levels, 1).includes(level)) throw new InputError(`Order ${n} has levels 1 to ${levels}, not ${level}.`);
  return Matrix.build(n, n, (i, j) => (i === j || (i ^ j) === n >> level ? 1 : 0));
}

/** The product of the factors, in fp64. */
export function productOf(factors: readonly Matrix[]): Matrix {
  return factors.reduce((product, factor) => product.times(factor));
}

/** X̂ and Ŷᵀ, each pair of a column of X and a row of Yᵀ being quantized on its own. */
function quantizeComponents(X: Matrix, Yt: Matrix, fp: Arithmetic, right: Arithmetic): [Matrix, Matrix] {
  requireProductShapes({ rows: X.rows, cols: Yt.cols }, X, Yt);
  const [columns, rows] = [X.transpose(), Yt.clone()];
  const overwriteNonzeros = (target: Float64Array, values: Float64Array): void => {
    for (let at = 0, k = 0; at < target.length; at++) if (target[at] !== 0) target[at] = values[k++];
  };
  for (let i = 0; i < X.cols; i++) {
    const [x, y] = [columns.row(i), rows.row(i)].map((vector) => vector.filter((entry) => entry !== 0));
    const quantized = quantizeRankOne(x, y, fp, right);
    overwriteNonzeros(columns.row(i), quantized.x);
    overwriteNonzeros(rows.row(i), quantized.y);
  }
  return [columns.transpose(), rows];
}

/** X̂ and Ŷᵀ on the supports of X and Yᵀ. They are optimal if the rank-one components of X Yᵀ have disjoint supports. */
export function quantizeTwoFactors(X: Matrix, Yt: Matrix, fp: Arithmetic): [Matrix, Matrix] {
  return quantizeComponents(X, Yt, fp, fp);
}

/** (B₁ B₂)(B₃ B₄)..., and an odd last factor rounded to nearest. */
export function quantizePairwise(factors: readonly Matrix[], fp: Arithmetic): Matrix[] {
  return partition(factors.length, 2).flatMap(({ start, size }) =>
    size === 2 ? quantizeTwoFactors(factors[start], factors[start + 1], fp) : factors[start].roundedTo(fp),
  );
}

/**
 * Each factor in turn against the product of the rest, which takes over the scaling M. Until the last pair that
 * product is not stored, so it is not rounded either. The best scaling then does not depend on it, and it is not formed.
 */
export function quantizeLeftToRight(factors: readonly Matrix[], fp: Arithmetic): Matrix[] {
  const [result, unrounded] = [[...factors], new Arithmetic('fp64')];
  const lastPair = Math.max(0, result.length - 2);
  for (let l = 0; l < lastPair; l++) {
    [result[l], result[l + 1]] = quantizeComponents(result[l], result[l + 1], fp, unrounded);
  }
  return [...result.slice(0, lastPair), ...quantizePairwise(result.slice(lastPair), fp)];
}
