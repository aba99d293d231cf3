import { expect, test } from 'vitest';
import { blrSubstitute, compressBlocks } from '../../src/algorithms/blr/blr-matrix.js';
import { hybridSubstitute } from '../../src/algorithms/blr/hybrid-solve.js';
import { buildMblr, mblrBlockSizes, mblrLu, mblrSubstitute } from '../../src/algorithms/blr/multilevel.js';
import { blr2Lu, blr2Substitute, shareBases } from '../../src/algorithms/blr/shared-bases.js';
import { adaptiveQr } from '../../src/algorithms/lowrank/adaptive-qr.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { gramLowRank } from '../../src/algorithms/lowrank/gram.js';
import { randomizedPivoting } from '../../src/algorithms/lowrank/pivoting.js';
import { fixedAccuracyLowRank, twoWordLowRank } from '../../src/algorithms/lowrank/range-finders.js';
import { truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { refinementSteps } from '../../src/algorithms/lowrank/refinement.js';
import { compressByQr, truncatedQr } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { decayingMatrix } from '../../src/generators/block-low-rank.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';

const precisions = ['fp64', 'fp32', 'bf16'].map((format) => new Arithmetic(format));
const [fp64, fp32] = precisions;
const distance = (X, Y) => plainNorm(X.plus(Y, fp64, -1).data) / plainNorm(Y.data);
const decaying = decayingMatrix(new Random(1), 40, 30, 0.3);

test.each([undefined, randomizedPivoting(new Random(2), 4, 8)])(
  'adaptive QR passes through every precision',
  (pivoting) => {
    const { block, stages } = adaptiveQr(decaying, { epsilon: 1e-10, precisions, pivoting });
    expect(stages.map(({ precision }) => precision)).toEqual([0, 1, 2]);
    expect(distance(block.toDense(), decaying)).toBeLessThan(1e-9);
  },
);

test('so does the range finder', () => {
  const { range, block } = fixedAccuracyLowRank(decaying, {
    epsilon: 1e-10,
    precisions,
    blockSize: 2,
    random: new Random(3),
  });
  expect([...new Set(range.precisions)]).toEqual([0, 1, 2]);
  expect(distance(block.toDense(), decaying)).toBeLessThan(1e-9);
});

test('two fp16 words give fp32 accuracy from five products', () => {
  let products = 0;
  const multiply = (X, Y) => {
    products++;
    return X.times(Y, fp32);
  };
  const block = twoWordLowRank(decaying, {
    rank: 14,
    random: new Random(4),
    low: new Arithmetic('fp16'),
    high: fp32,
    multiply,
  });
  expect([products, block.rank]).toEqual([5, 14]);
  expect(distance(block.toDense(), decaying)).toBeLessThan(2e-6);
});

test('a zero matrix gets rank 0', () => {
  const [zero, options] = [new Matrix(3, 2), { epsilon: 0.1, precisions, blockSize: 2, random: new Random(5) }];
  const blocks = [
    adaptiveQr(zero, options).block,
    fixedAccuracyLowRank(zero, options).block,
    gramLowRank(zero, () => 1, fp32),
  ];
  expect(blocks.map(({ rows, cols, rank }) => [rows, cols, rank])).toEqual(Array(3).fill([3, 2, 0]));
});

test('the steps of refinement', () => {
  expect([refinementSteps(1e-2, 1e-12), refinementSteps(1e-3, 1e-7), refinementSteps(0.1, 0.1)]).toEqual([5, 2, 0]);
  expect(() => refinementSteps(1, 0.1)).toThrow(/thresholds/);
});

const n = 45;
const A = normalMatrix(new Random(6), n, 2)
  .times(normalMatrix(new Random(7), 2, n))
  .map((a, i, j) => (i === j ? a + n + i : a));
const B = normalMatrix(new Random(8), n, 3);
const lowRank = (block) => truncatedQr(block, 1e-12, fp64).block;

test('BLR² LU solves a system with a short last block', () => {
  const blr = compressBlocks(A, flatTree(n, 8), lowRank);
  const { L, U } = blr2Lu(shareBases(blr, 1e-11, fp64), fp64);
  const X = blr2Substitute(U, blr2Substitute(L, B, { unit: true }, fp64), { upper: true }, fp64);
  expect(distance(A.times(X), B)).toBeLessThan(1e-13);
  expect(() => blr2Lu(shareBases(blr, 1e-11, fp64, 1), fp64)).toThrow(/share the bases/);
});

test.each([1, 2, 3])('so does MBLR LU on %i levels', (levels) => {
  const part = (rows, cols = rows) => A.block(rows.start, cols.start, rows.size, cols.size);
  const source = { dense: part, lowRank: (rows, cols) => lowRank(part(rows, cols)) };
  const { L, U } = mblrLu(
    buildMblr({ start: 0, size: n }, mblrBlockSizes(n, 2, levels), source),
    truncationToRank(2, fp64),
    fp64,
  );
  const X = B.clone();
  mblrSubstitute(L, X, { unit: true }, fp64);
  mblrSubstitute(U, X, { upper: true }, fp64);
  expect(distance(A.times(X), B)).toBeLessThan(1e-13);
});

test.each([false, true])('the hybrid solve has the bits of the left-looking one (upper: %s)', (upper) => {
  const T = compressBlocks(A, flatTree(n, 7), (block) => compressByQr(block, 1e-12, fp64));
  expect(hybridSubstitute(T, B, { upper }, fp32)).toEqual(blrSubstitute(T, B, { upper }, fp32));
});
