/** Enclosed products and residuals: by slices where those settle an entry, and otherwise one entry at a time. */

import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { binadeOf, exponentOf, ldexp, pow2 } from '../arithmetic/bits.js';
import { requireProductShapes } from '../arithmetic/operands.js';
import { rowsOf } from '../matrix/blocks.js';
import { Matrix } from '../matrix/matrix.js';
import type { AnyMatrix } from '../matrix/sparse.js';
import { partition, range } from '../matrix/vector.js';
import { type EnclosedProduct, emptyProduct, magnitudeError, storeEntry } from './entry-product.js';
import { balancedProduct, FLOOR, NO_EXPONENT, topExponents } from './sliced-product.js';

/** A matrix that is at least |A| |B|, and zero only where that is zero. */
export function productBound(A: Matrix, B: Matrix): Matrix {
  const [aScale, bScale] = [A, B].map(({ data }) => binadeOf(largestMagnitude(data)));
  const floored = ({ rows, cols, data }: Matrix, scale: number): Matrix => {
    const result = new Matrix(rows, cols);
    for (let k = 0; k < data.length; k++)
      result.data[k] = data[k] === 0 ? 0 : Math.max(Math.abs(data[k]) / scale, FLOOR);
    return result;
  };
  const bound = floored(A, aScale).times(floored(B, bScale));
  const [{ data }, inflation, e] = [bound, 1 + magnitudeError(A.cols), exponentOf(aScale) + exponentOf(bScale)];
  for (let k = 0; k < data.length; k++) if (data[k] !== 0) data[k] = ldexp(data[k] * inflation, e) + pow2(-1073);
  return bound;
}

/** Below this dimension, slicing costs more than it saves. */
const LEAST_SLICED = 24;

/** Rows of A and columns of B, without the terms that are zero throughout their product. */
function tileProduct(rowsOfA: Matrix, columnsOfB: Matrix, accuracy: number): EnclosedProduct {
  const [aTop, bTop] = [topExponents(rowsOfA)[1], topExponents(columnsOfB)[1]];
  const terms = range(aTop.length).filter((k) => aTop[k] !== NO_EXPONENT && bTop[k] !== NO_EXPONENT);
  return encloseProduct(rowsOfA.pickColumns(terms), columnsOfB.pickColumns(terms).transpose(), accuracy);
}

/**
 * Entries far below their rows and columns, as in the product of decaying LU factors, are left open by one scaling. A
 * tile with many of them is scaled by itself, and the rest are computed one by one.
 */
function denseProduct(A: Matrix, B: Matrix, accuracy: number): EnclosedProduct {
  const product = balancedProduct(A, B, accuracy);
  if (!product.radius.data.includes(NaN)) return product;
  const columns = B.transpose();
  const order = Math.max(A.rows, B.cols);
  const side = order > 256 ? 128 : 32;
  for (const down of partition(A.rows, side)) {
    for (const across of partition(B.cols, side)) {
      const place = [down.start, across.start, down.size, across.size] as const;
      const { data: radii } = product.radius.block(...place);
      const open = range(radii.length).filter((k) => Number.isNaN(radii[k]));
      if (order > 2 * side && open.length > radii.length / 4) {
        const tile = tileProduct(
          rowsOf(A, down.start, down.size),
          rowsOf(columns, across.start, across.size),
          accuracy,
        );
        for (const part of ['high', 'low', 'radius', 'magnitude'] as const)
          product[part].setBlock(down.start, across.start, tile[part]);
        continue;
      }
      for (const k of open) {
        const [i, j] = [down.start + Math.floor(k / across.size), across.start + (k % across.size)];
        storeEntry(product, i * B.cols + j, A, i, columns.row(j));
      }
    }
  }
  return product;
}

/**
 * Encloses A B for finite A and B. The radius is at most about `accuracy` times |A| |B|, or a few of the least double.
 * Entries that the slices cannot settle so well are computed one by one. A sparse A is never made dense.
 */
export function encloseProduct(A: AnyMatrix, B: Matrix, accuracy: number = pow2(-72)): EnclosedProduct {
  requireProductShapes({ rows: A.rows, cols: B.cols }, A, B);
  if (A instanceof Matrix && Math.min(A.rows, A.cols, B.cols) >= LEAST_SLICED) return denseProduct(A, B, accuracy);
  const product = emptyProduct(A.rows, B.cols);
  for (let j = 0; j < B.cols; j++) {
    const x = B.cols === 1 ? B.data : B.column(j);
    for (let i = 0; i < A.rows; i++) storeEntry(product, i * B.cols + j, A, i, x);
  }
  return product;
}

/** C − A B is within `radius` of `value`. Either may be infinite, where the doubles cannot hold it. */
export interface EnclosedResidual {
  readonly value: Matrix;
  readonly radius: Matrix;
  readonly magnitude: Matrix;
}

export function encloseResidual(C: Matrix, A: AnyMatrix, B: Matrix, accuracy?: number): EnclosedResidual {
  requireProductShapes(C, A, B);
  const { high: value, low, radius, magnitude } = encloseProduct(A, B, accuracy);
  for (let at = 0; at < C.data.length; at++) {
    const difference = C.data[at] - value.data[at];
    value.data[at] = difference - low.data[at];
    radius.data[at] =
      (radius.data[at] + (Math.abs(difference) + Math.abs(value.data[at])) * pow2(-52)) * (1 + pow2(-50));
  }
  return { value, radius, magnitude };
}
