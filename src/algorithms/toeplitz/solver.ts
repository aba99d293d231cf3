/** The superfast Toeplitz solver of section 5.1 of the hm-toolbox paper, after Xia, Xi and Gu. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { byColumns } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { vectorOf } from '../../matrix/vector.js';
import type { Entry } from '../hodlr/access.js';
import { squareSplitting } from '../hodlr/splitting.js';
import { hssRank } from '../hss/hss-matrix.js';
import { hssFromSamples, type SamplingOptions } from '../hss/sampling.js';
import { hssSolve } from '../hss/solve.js';
import { ulv } from '../hss/ulv.js';
import { binaryTree, type Cluster } from '../lowrank/cluster-tree.js';
import type { MatrixFree } from '../lowrank/matrix-free.js';
import {
  type ComplexVector,
  complexOf,
  complexProduct,
  conjugate,
  fourierTransform,
  rootsOfUnity,
  type Transform,
} from './fourier.js';
import { type Diagonals, displacement, toeplitzTransform } from './toeplitz.js';

/** The two columns of Ĝ = Ω G and of F̂ = Ω D₀ H. */
export interface CauchyGenerators {
  readonly G: readonly ComplexVector[];
  readonly F: readonly ComplexVector[];
}

/** Ω and Ω D₀, with their inverses. */
function transforms(n: number, fp: Arithmetic): Record<'left' | 'right' | 'leftInverse' | 'rightInverse', Transform> {
  const [left, D0] = [fourierTransform(n, fp), rootsOfUnity(n, n, (k) => k, fp)];
  const leftInverse: Transform = (x) => conjugate(left(conjugate(x)));
  return {
    left,
    leftInverse,
    right: (x) => left(complexProduct(D0, x, fp)),
    rightInverse: (x) => complexProduct(conjugate(D0), leftInverse(x), fp),
  };
}

export function cauchyGenerators(t: Diagonals, n: number, fp: Arithmetic): CauchyGenerators {
  const [{ X, Y }, { left, right }] = [displacement(t, n, fp), transforms(n, fp)];
  return { G: [0, 1].map((k) => left(complexOf(X.column(k)))), F: [0, 1].map((k) => right(complexOf(Y.column(k)))) };
}

/** (7): the entries of C = Ω T D₀* Ω*, in the real form of order 2n that has [a −b; b a] in place of a + ib. */
export function cauchyEntry({ G, F }: CauchyGenerators, fp: Arithmetic): Entry {
  const n = G[0].re.length;
  const w = rootsOfUnity(2 * n, n, (k) => k, fp);
  const dot = (a: number, b: number, c: number, d: number): number => fp.add(fp.mul(a, b), fp.mul(c, d));
  return (row, col) => {
    const [i, j] = [row >> 1, col >> 1];
    let [re, im] = [0, 0];
    for (let k = 0; k < G.length; k++) {
      re = fp.add(re, dot(G[k].re[i], F[k].re[j], G[k].im[i], F[k].im[j]));
      im = fp.add(im, dot(G[k].im[i], F[k].re[j], -G[k].re[i], F[k].im[j]));
    }
    const [c, d] = [fp.sub(w.re[2 * i], w.re[2 * j + 1]), fp.sub(w.im[2 * i], w.im[2 * j + 1])];
    const side = (row & 1) - (col & 1);
    return fp.div(side === 0 ? dot(re, c, im, d) : side * dot(im, c, -re, d), dot(c, c, d, d));
  };
}

function interleaved({ re, im }: ComplexVector): Float64Array {
  return vectorOf(2 * re.length, (k) => (k & 1 ? im : re)[k >> 1]);
}

function separated(x: Float64Array): ComplexVector {
  return { re: vectorOf(x.length / 2, (k) => x[2 * k]), im: vectorOf(x.length / 2, (k) => x[2 * k + 1]) };
}

function doubled({ start, size, children }: Cluster): Cluster {
  return { start: 2 * start, size: 2 * size, children: children.map(doubled) };
}

/** Solves T x = b through the HSS form of C. `rank` is that of the real form, which is twice the complex one. */
export function solveToeplitz(
  t: Diagonals,
  b: Float64Array,
  options: SamplingOptions & { readonly leafSize: number },
  fp: Arithmetic,
): { x: Float64Array; rank: number } {
  const n = b.length;
  const { left, right, leftInverse, rightInverse } = transforms(n, fp);
  const [T, transposed] = [toeplitzTransform(t, n, n, fp), toeplitzTransform((d) => t(-d), n, n, fp)];
  const C: MatrixFree = {
    rows: 2 * n,
    cols: 2 * n,
    times: (X) => byColumns(X, 2 * n, (x) => interleaved(left(T(rightInverse(separated(x)))))),
    transposedTimes: (X) => byColumns(X, 2 * n, (x) => interleaved(right(transposed(leftInverse(separated(x)))))),
  };
  const splitting = squareSplitting(doubled(binaryTree(n, options.leafSize)));
  const compressed = hssFromSamples(C, cauchyEntry(cauchyGenerators(t, n, fp), fp), splitting, options, fp);
  const y = hssSolve(ulv(compressed, fp), Matrix.column(interleaved(left(complexOf(fp.roundArray(b))))), fp);
  return { x: rightInverse(separated(y.data)).re, rank: hssRank(compressed) };
}
