/** BLR LU as the experiments run it, with its error and its costs. */
import { type BlockCompressor, type BlrStrategy, blrLu, blrSolve } from '../../src/algorithms/blr/blr-lu.js';
import type { BlrMatrix } from '../../src/algorithms/blr/blr-matrix.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { storedEntries } from '../../src/algorithms/lowrank/low-rank.js';
import { compressByQr, truncatedQr } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { backwardErrorOfSolve, type Tradeoff } from '../common/blr.js';
import { D } from '../common/formats.js';

export const SETUP =
  'P32, the Poisson root separator of order 1024, in Morton order with b = 64. The deep profile has the published P64 with b = 256. Blocks are compressed by pivoted QR, whose flops are counted, and the error is (2.10).';

const byQr: BlockCompressor = (B, limit, fp, site) =>
  site?.j === undefined ? compressByQr(B, limit, fp) : truncatedQr(B, limit, fp).block;

interface Problem {
  readonly A: Matrix;
  readonly b: number;
}

export const problemOf = (deep: boolean): Problem => ({ A: poissonSeparator(deep ? 64 : 32), b: deep ? 256 : 64 });

export interface Run {
  readonly error: number;
  readonly flops: number;
  /** Of U over that of L. */
  readonly storageRatio: number;
}

/** Scaled global UFC without recompression, unless `settings` say otherwise. */
export function solve({ A, b }: Problem, epsilon: number, settings: Partial<BlrStrategy> = {}, format = D): Run {
  const fp = new Arithmetic(format);
  const strategy: BlrStrategy = { epsilon, variant: 'UFC', threshold: 'global', recompress: false, ...settings };
  const factors = blrLu(A, flatTree(A.rows, b), strategy, fp, byQr);
  const entries = ({ blocks }: BlrMatrix): number =>
    blocks.flat().reduce((sum, block) => sum + storedEntries(block), 0);
  return {
    flops: fp.operations,
    storageRatio: entries(factors.U) / entries(factors.L),
    error: backwardErrorOfSolve(A, (v) => blrSolve(factors, v, fp)),
  };
}

export const sweep = (problem: Problem, settings?: Partial<BlrStrategy>): Run[] =>
  [1e-10, 1e-7, 1e-4].map((epsilon) => solve(problem, epsilon, settings));

export const tradeoffOf = (runs: readonly Run[]): Tradeoff => runs.map(({ flops, error }) => [flops, error]);
