/** Sections 2.1, 2.2 and 2.4: storage, the product with a vector, and norms from those of the blocks. */

import {
  type HMatrix,
  largestRank,
  leafBlocks,
  mapLeaves,
  storageOf,
  timesVector,
} from '../../src/algorithms/hierarchical/h-matrix.js';
import { levelsOf, sparsityConstant, spectralNormBounds } from '../../src/algorithms/hierarchical/structure.js';
import { denseBlock, LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { Real } from '../../src/reference/real.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';
import { atMost, equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactTimes } from '../common/hodlr.js';
import { agrees, exactValue, ROUNDING, roundingAllowance, scaleOf, under } from './measures.js';
import {
  AS_HODLR,
  blockTreeOf,
  decaying,
  drawOperand,
  drawShape,
  gridShape,
  operand,
  type Shape,
  seriesOf,
  shapeFor,
} from './operands.js';
import { source } from './source.js';
import { singularValuesOf } from './spectra.js';
import { depthOf } from './trees.js';

interface ProductCase {
  readonly A: Matrix;
  readonly shape: Shape;
  readonly k: number;
  readonly x: Float64Array;
}

interface CountedProduct {
  readonly H: HMatrix;
  readonly y: Float64Array;
  readonly operations: number;
}

function runProduct({ A, shape, k, x }: ProductCase, machine: Machine, multiply = timesVector): CountedProduct {
  const [H, fp] = [operand(A, shape, k), machine.arithmetic('u', 'fp64')];
  return { H, y: multiply(H, x, fp), operations: fp.operations };
}

export const theorem26 = defineClaim<ProductCase, CountedProduct>({
  id: 'hierarchical-matrices/thm-2.6',
  title: 'Storage, and the cost of a product with a vector',
  kind: 'cost',
  source,
  where: 'Theorems 2.6 and 2.8',
  statement: String.raw`N_\mathrm{MV} \le 2 N_\mathrm{st}, \quad N_\mathrm{st} \le c_\mathrm{sp} \max\{k, n_{\min}\} \bigl(L(T_I) |I| + L(T_J) |J|\bigr)`,
  hypotheses: ['Admissible leaves have rank at most k.', 'Every other leaf has a side of at most n_min.'],
  editable: ['A'],
  cases: 24,
  generate(draw) {
    const n = draw.size(40);
    const shape = drawShape(draw, n);
    return { A: drawOperand(draw, n, shape), shape, k: draw.integer(1, 4), x: normalVector(draw.random(), n) };
  },
  fromMatrix: (A, random) => [{ A, shape: shapeFor(A), k: 16, x: normalVector(random, A.cols) }],
  matrixTreatment: AS_HODLR,
  tolerates: ['underflow'],
  run: (input, machine) => runProduct(input, machine),
  extremal: () =>
    [{ leafSize: 1 }, gridShape(32, 1, 1)].map((shape) => ({
      A: Matrix.build(32, 32, decaying),
      shape,
      k: 1,
      x: vectorOf(32, Math.cos),
    })),
  measure({ shape, k, x }, { H, y, operations }, ref) {
    const [n, storage, leaves] = [H.rows, storageOf(H), leafBlocks(H).map(({ block }) => block)];
    const bound = sparsityConstant(H) * Math.max(k, shape.leafSize) * 2 * depthOf(blockTreeOf(n, shape).t) * n;
    const small = leaves.every(
      (block) => block instanceof LowRank || Math.min(block.rows, block.cols) <= shape.leafSize,
    );
    const delta = roundingAllowance(H, scaleOf(ref, H).times(ref.of(x).normF()));
    const checks = [
      satisfied('every leaf has rank at most k or a side of at most n_min', small && largestRank(H) <= k),
      satisfied('the product is right', exactTimes(ref, H, ref.of(x)).minus(y).normF().atMost(delta)),
      atMost('N_st', storage, bound),
      atMost('N_MV', operations, 2 * storage),
    ];
    const p = Math.log2(n);
    const rankOne = leaves.filter((block) => block instanceof LowRank && block.rank === 1).length;
    if (shape.geometry || !Number.isInteger(p) || rankOne !== 2 * (n - 1)) return checks;
    // The model format of section 1.3. The book starts each inner product from its first term, and we start from 0.
    return [
      ...checks,
      equal('N_st = 2 n p + n', storage, 2 * n * p + n),
      equal('N_MV = 4 n p + 2', operations - rankOne, 4 * n * p + 2),
    ];
  },
  mutants: [
    {
      name: 'U Vᵀ is formed before it is applied',
      run: (input, machine) =>
        runProduct(input, machine, (H, x, fp) =>
          timesVector(
            mapLeaves(H, (block) => denseBlock(block, fp)),
            x,
            fp,
          ),
        ),
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: seriesOf },
});

interface NormCase {
  readonly A: Matrix;
  readonly shape: Shape;
}

interface NormBounds {
  readonly H: HMatrix;
  readonly lower: number;
  readonly upper: number;
}

function runNorms({ A, shape }: NormCase, machine: Machine): NormBounds {
  const H = operand(A, shape);
  return { H, ...spectralNormBounds(H, machine.arithmetic('u', 'fp64')) };
}

export const theorem216 = defineClaim<NormCase, NormBounds>({
  id: 'hierarchical-matrices/thm-2.16',
  title: 'The 2-norm from the norms of the blocks',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.16 and Lemma 2.14',
  statement: String.raw`\max_{b \in P} \|A_b\|_2 \le \|A\|_2 \le \sum_\ell \Bigl(\max_t \sum_s \|A_{ts}\|_2 \cdot \max_s \sum_t \|A_{ts}\|_2\Bigr)^{1/2} \le c_\mathrm{sp} L \max_{b \in P} \|A_b\|_2`,
  hypotheses: [
    'P holds the leaves of a block tree with L levels. The inner sums run over the leaves t × s of level ℓ.',
  ],
  repair: `The middle term is the step of the proof. ${ROUNDING}`,
  editable: ['A'],
  cases: 20,
  generate(draw) {
    const n = draw.size(16);
    const shape = drawShape(draw, n);
    return { A: drawOperand(draw, n, shape), shape };
  },
  fromMatrix: (A) => [{ A, shape: shapeFor(A) }],
  matrixTreatment: AS_HODLR,
  tolerates: ['underflow'],
  run: runNorms,
  // Constant blocks of norm 1.
  extremal: () => [
    { A: Matrix.build(8, 8, (i, j) => 2 ** -Math.floor(Math.log2(i ^ j || 1))), shape: { leafSize: 1 } },
  ],
  measure(_, { H, lower, upper }, ref) {
    const A = exactValue(ref, H);
    const [norm, delta] = [spectralNorm(A), roundingAllowance(H, scaleOf(ref, H))];
    const largest = Real.max(0, ...leafBlocks(H).map((leaf) => singularValuesOf(under(A, leaf))[0]));
    const bound = largest.times(sparsityConstant(H) * levelsOf(H)).plus(delta);
    return [
      agrees('the computed max ‖A_b‖₂', largest, lower, delta),
      satisfied('max ‖A_b‖₂ ≤ ‖A‖₂', largest.atMost(norm.plus(delta))),
      atMost('‖A‖₂ against the sum over the levels', norm, delta.plus(upper)),
      atMost('the sum over the levels', upper, bound),
    ];
  },
  mutants: [
    {
      name: 'the largest block norm is reported as the whole',
      run(input, machine) {
        const sound = runNorms(input, machine);
        return { ...sound, upper: sound.lower };
      },
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: seriesOf },
});
