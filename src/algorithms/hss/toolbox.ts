import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { type Toolbox, wholeMatrixTolerance } from '../hodlr/toolbox.js';
import { type Hss, hssEntries, hssIdentity, hssProducts, hssRank, hssTranspose } from './hss-matrix.js';
import { hssHadamard, hssProduct, hssScaled, hssSum } from './operations.js';
import { recompressHss } from './recompression.js';
import { hssInverse, hssSolve } from './solve.js';
import { ulv } from './ulv.js';

/** Each operation is exact but for rounding, and ends with one recompression. */
export function hssToolbox(epsilon: number, fp: Arithmetic): Toolbox<Hss> {
  const compress = (A: Hss): Hss => recompressHss(A, wholeMatrixTolerance(hssProducts(A, fp), epsilon, fp), fp);
  return {
    fp,
    rank: hssRank,
    storage: hssEntries,
    products: (A) => hssProducts(A, fp),
    identity: hssIdentity,
    transpose: hssTranspose,
    scaled: (alpha, A) => hssScaled(alpha, A, fp),
    compress,
    sum: (A, B) => compress(hssSum(A, B, fp)),
    product: (A, B) => compress(hssProduct(A, B, fp)),
    hadamard: (A, B) => compress(hssHadamard(A, B, fp)),
    solve: (A, B) => compress(hssProduct(hssInverse(ulv(A, fp), fp), B, fp)),
    solver(A) {
      const factors = ulv(A, fp);
      return (B) => hssSolve(factors, B, fp);
    },
  };
}
