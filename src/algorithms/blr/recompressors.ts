/** The ways in which the right-looking factorizations bring a rank back down. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Matrix } from '../../matrix/matrix.js';
import type { FastKernels, Shape } from '../dense/strassen.js';
import { LowRank } from '../lowrank/low-rank.js';
import { truncateCore } from '../lowrank/recompression.js';
import { truncatedQr } from '../lowrank/truncation.js';
import type { Factored } from './factored-blocks.js';

/** Both results have an orthonormal X, wherever the arithmetic has a norm. */
export interface Recompressor<M> {
  /** Of a block of the matrix. */
  block(block: Factored<M>): Factored<M>;
  /** Of orthonormal bases that are laid side by side, as in (4.8). */
  basis(B: M): Factored<M>;
}

/**
 * Truncated QR with column pivoting, as in the experiments. Blocks are cut at ε β. The paper gives no rule for bases:
 * ours cuts them at ε, which changes each update by at most about ε times its own norm.
 */
export function pivotedQrRecompressor(epsilon: number, beta: number, fp: Arithmetic): Recompressor<Matrix> {
  return {
    block: ({ X, Y }) => truncateCore(new LowRank(X, Y), (core) => truncatedQr(core, epsilon * beta, fp).block, fp),
    basis: (B) => truncatedQr(B, epsilon, fp).block,
  };
}

/**
 * The randomized method of section 2.2, which costs O(m n r^(ω − 2)) and is accurate where the rank is at most r.
 * `gaussian` gives Ω. We add a step of subspace iteration: without it, or oversampling, each recompression magnifies
 * the rounding errors of the one before.
 */
export function sketchRecompressor<M extends Shape>(
  la: FastKernels<M>,
  r: number,
  gaussian: (rows: number, cols: number) => M,
): Recompressor<M> {
  const sketch = (omega: M, times: (V: M) => M, transposeTimes: (V: M) => M): Factored<M> => {
    const improved = la.orthogonalize(transposeTimes(la.orthogonalize(times(omega))));
    const Q = la.orthogonalize(la.orthogonalize(times(improved)));
    return { X: Q, Y: transposeTimes(Q) };
  };
  const through =
    (X: M, Y: M) =>
    (V: M): M =>
      la.multiply(X, la.multiply(la.transpose(Y), V));
  return {
    block: ({ X, Y }) => sketch(gaussian(Y.rows, Math.min(r, X.rows, X.cols)), through(X, Y), through(Y, X)),
    basis: (B) =>
      sketch(
        gaussian(B.cols, Math.min(r, B.rows, B.cols)),
        (V) => la.multiply(B, V),
        (V) => la.multiply(la.transpose(B), V),
      ),
  };
}
