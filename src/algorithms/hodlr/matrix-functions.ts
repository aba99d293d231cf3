/** Functions of a HODLR or an HSS matrix. Their accuracy has no guarantee, and must be measured. */
import { InputError } from '../../errors.js';
import { range } from '../../matrix/vector.js';
import { estimateNorm } from '../lowrank/matrix-free.js';
import type { Toolbox } from './toolbox.js';

export function inverse<T>(A: T, toolbox: Toolbox<T>): T {
  return toolbox.solve(A, toolbox.identity(A));
}

/** By repeated squaring. */
export function power<T>(A: T, exponent: number, toolbox: Toolbox<T>): T {
  if (!Number.isInteger(exponent)) throw new InputError(`A matrix power needs a whole exponent, not ${exponent}.`);
  if (exponent < 0) return power(inverse(A, toolbox), -exponent, toolbox);
  if (exponent <= 1) return exponent === 1 ? A : toolbox.identity(A);
  const half = power(A, Math.floor(exponent / 2), toolbox);
  const square = toolbox.product(half, half);
  return exponent % 2 === 0 ? square : toolbox.product(square, A);
}

/** The norm up to which the [13/13] Padé approximant is accurate in fp64 (Higham, 2005). */
const THETA = 5.37;

/** The approximant's coefficient of x^k. */
function padeCoefficient(k: number): number {
  return range(k).reduce((b, j) => (b * (13 - j)) / ((26 - j) * (j + 1)), 1);
}

/** The [13/13] Padé approximant with scaling and squaring. */
export function exponential<T>(A: T, toolbox: Toolbox<T>): T {
  const { sum, product, scaled } = toolbox;
  const norm = estimateNorm(toolbox.products(A), toolbox.fp, 20);
  if (!Number.isFinite(norm)) throw new InputError('The exponential needs a matrix of finite norm.');
  const squarings = Math.max(0, Math.ceil(Math.log2(norm / THETA)));
  const X = scaled(2 ** -squarings, A);
  const X2 = product(X, X);
  const X4 = product(X2, X2);
  const powers = [toolbox.identity(A), X2, X4, product(X2, X4)];
  const terms = (first: number, from: number): T =>
    range(4 - from, from)
      .map((k) => scaled(padeCoefficient(first + 2 * k), powers[k]))
      .reduce((total, term) => sum(total, term));
  const [even, odd] = [0, 1].map((first) => sum(product(powers[3], terms(first + 6, 1)), terms(first, 0)));
  const U = product(X, odd);
  return power(toolbox.solve(sum(even, scaled(-1, U)), sum(even, U)), 2 ** squarings, toolbox);
}
