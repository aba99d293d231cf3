/** Solves, inverses and determinants from the factors of an HSS matrix. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { cutRows, rowsOf, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { type Hss, hssNode, pushedDown } from './hss-matrix.js';
import type { HssFactors } from './ulv.js';

/** A node passes up its reduced right-hand sides, stacked on the part of Vᵀ x that is already known. */
function messageSize({ reduced }: HssFactors): number {
  return reduced.D.rows + reduced.V.cols;
}

/** The input is the right-hand sides at a leaf, and otherwise the two children's messages. */
function ascend(node: HssFactors, input: Matrix, fp: Arithmetic): { message: Matrix; X: Matrix } {
  if (node.children.length === 0) {
    const { B, offset, X } = node.forward(input);
    return { message: stacked([B, offset]), X };
  }
  const parts = cutRows(input, node.children.map(messageSize)).map((message, k) => {
    const { D, V } = node.children[k].reduced;
    return cutRows(message, [D.rows, V.cols]);
  });
  const [rightSides, known] = [0, 1].map((k) => stacked(parts.map((part) => part[k])));
  fp.gemm(rightSides, node.coupling, known, -1);
  const { B, offset, X } = node.forward(rightSides);
  return { message: stacked([B, offset.plus(transposedTimes(node.translation, known, fp), fp)]), X };
}

/** A⁻¹ B for a dense B. */
export function hssSolve(factors: HssFactors, B: Matrix, fp: Arithmetic): Matrix {
  if (B.rows !== factors.rows) throw new RangeError(`a system of order ${factors.rows} cannot take ${B.rows} rows`);
  const partial = new Map<HssFactors, Matrix>();
  const up = (node: HssFactors, start: number): Matrix => {
    const below = node.children.map((child, k) => up(child, start + k * node.children[0].rows));
    const { message, X } = ascend(node, below.length > 0 ? stacked(below) : rowsOf(B, start, node.rows), fp);
    partial.set(node, X);
    return message;
  };
  const down = (node: HssFactors, remaining: Matrix): Matrix[] => {
    const X = node.backward(remaining).plus(partial.get(node) as Matrix, fp);
    const parts = cutRows(
      X,
      node.children.map(({ reduced }) => reduced.D.cols),
    );
    return parts.length === 0 ? [X] : node.children.flatMap((child, k) => down(child, parts[k]));
  };
  up(factors, 0);
  return stacked(down(factors, new Matrix(0, B.cols)));
}

/**
 * The two sweeps of a solve have the shape of an HSS product, so their matrices are generators of A⁻¹. Its column
 * bases come out twice as wide as needed, until it is recompressed.
 */
export function hssInverse(factors: HssFactors, fp: Arithmetic): Hss {
  const generators = (node: HssFactors): Hss => {
    const [first, second] = node.children;
    const inputs = first ? messageSize(first) + messageSize(second) : node.rows;
    const { message, X } = ascend(node, Matrix.identity(inputs), fp);
    const U = node.backward(Matrix.identity(node.reduced.D.cols));
    return hssNode(X, U, message.transpose(), node.children.map(generators));
  };
  return pushedDown(generators(factors), fp);
}

/** Numbers whose product is the determinant, which itself is often out of range. */
export function determinantFactors({ pivots, children }: HssFactors): number[] {
  return [...children.flatMap(determinantFactors), ...pivots];
}
