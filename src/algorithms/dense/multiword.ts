/** Multiword matrix multiplication: (5.2) and Algorithm 5.1 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';

/** A ≈ Σ u^i A_i. Each word is scaled by u^-i, which keeps it as far from underflow as the first. */
export function splitIntoWords(A: Matrix, words: number, low: Arithmetic): Matrix[] {
  requireCount('The number of words', words);
  let rest = A;
  return range(words).map(() => {
    const word = rest.roundedTo(low);
    // The error of rounding a double to nearest is a double.
    rest = rest.map((a, i, j) => (a - word.get(i, j)) / low.u);
    return word;
  });
}

export interface MultiwordOptions {
  /** w. */
  readonly words: number;
  /** The format of the words. */
  readonly low: Arithmetic;
  /** The accumulator. */
  readonly high: Arithmetic;
  /** The product of two words, such as FABsum's or a tensor core's. Default: recursive summation in `high`. */
  multiply?(Ai: Matrix, Bj: Matrix): Matrix;
}

/** Σ u^(i+j) A_i B_j over i + j < w. */
export function multiwordProduct(A: Matrix, B: Matrix, options: MultiwordOptions): Matrix {
  const { words: w, low, high, multiply = (Ai, Bj) => Ai.times(Bj, high) } = options;
  const [wordsOfA, wordsOfB] = [splitIntoWords(A, w, low), splitIntoWords(B, w, low)];
  const C = new Matrix(A.rows, B.cols);
  for (let i = 0; i < w; i++) {
    for (let j = 0; i + j < w; j++) high.axpy(C.data, low.u ** (i + j), multiply(wordsOfA[i], wordsOfB[j]).data);
  }
  return C;
}
