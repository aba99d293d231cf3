/** (2.3) and the supplement: compressing a whole matrix, and multiplying by it. */
import { type BlockCompressor, svdCompressor } from '../../src/algorithms/blr/blr-lu.js';
import {
  type BlrMatrix,
  blocksOf,
  blrTimes,
  compressBlocks,
  largestRank,
} from '../../src/algorithms/blr/blr-matrix.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { drawEntries } from '../../src/generators/families.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, gamma, Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { tiledWith } from '../common/blr.js';
import { D, storedIn } from '../common/formats.js';
import { exactBlock, exactBlr } from '../common/measures.js';
import { firstOrder } from './blocks.js';
import {
  type BlrCase,
  blrCases,
  caseOf,
  casesFromMatrix,
  drawBlrCase,
  EPSILON,
  GLOBAL_FOR_LOCAL,
  tailsEverywhere,
  withSettings,
} from './factorizations.js';
import { ALLOWANCE, IN_RANGE, source } from './source.js';

/** Ã. It is a kernel's input, so no faulty arithmetic strikes it. */
export function compressed({ A, b, epsilon, threshold, format }: BlrCase, compressor = svdCompressor): BlrMatrix {
  const [normA, fp] = [plainNorm(A.data), new Arithmetic(format)];
  return compressBlocks(A, flatTree(A.rows, b), (block) =>
    compressor(block, epsilon * (threshold === 'global' ? normA : plainNorm(block.data)), fp),
  );
}

const byFirstDiscardedValue: BlockCompressor = (B, limit) =>
  compress(B, { epsilon: limit, norm: 'spectral', relativeTo: 1 });

export const equation23 = defineClaim({
  id: 'blr-stability/eq-2.3',
  title: 'Each block has the least rank that meets its threshold',
  kind: 'identity',
  source,
  where: '(2.3) and Assumption 2.4',
  statement: String.raw`k_{ij} = \min \bigl\{ \ell : \|A_{ij} - \widetilde A_{ij}\| \le \varepsilon \beta_{ij}, \ \operatorname{rank}(\widetilde A_{ij}) = \ell \bigr\}`,
  hypotheses: [
    'β_ij is ‖A_ij‖ or ‖A‖, in the Frobenius norm.',
    'u ≪ ε: the compression is in fp64, and neither rank brings the error within 2⁻⁴⁶ ‖A_ij‖ of the threshold.',
  ],
  ...blrCases({ format: D }),
  cases: 16,
  run: (input) => compressed(input),
  // A flat tail, each value of which is under the threshold.
  extremal: () => [
    caseOf(tiledWith(2, Matrix.diagonal([1, 0.7 * EPSILON, 0.7 * EPSILON, 0.7 * EPSILON])), 4, { threshold: 'local' }),
  ],
  measure({ A, epsilon, threshold }, { clusters, blocks }, ref) {
    const normA = ref.of(A).normF();
    return blocksOf(A, clusters).flatMap((row, i) =>
      row.flatMap((original, j): Check[] => {
        const [block, own, name] = [blocks[i][j], ref.of(original), `block (${i + 1}, ${j + 1})`];
        if (i === j) return [];
        assume(block instanceof LowRank, 'no rank meets the threshold');
        const norm = own.normF();
        const [tol, noise] = [(threshold === 'global' ? normA : norm).times(epsilon), norm.times(2 ** -46)];
        const clear = (error: Real): Real => {
          assume(noise.atMost(error.minus(tol).abs()), 'an error is within rounding of the threshold');
          return error;
        };
        const meets = atMost(`‖A_ij − Ã_ij‖, ${name}`, clear(own.minus(exactBlock(ref, block)).normF()), tol, {
          relativeTo: normA,
        });
        if (block.rank === 0) return [meets];
        const best = Real.sum(
          own
            .singularValues()
            .slice(block.rank - 1)
            .map((sigma) => sigma.times(sigma)),
        ).sqrt();
        return [meets, satisfied(`no matrix of lower rank meets the threshold, ${name}`, tol.lessThan(clear(best)))];
      }),
    );
  },
  mutants: [
    {
      name: 'the first discarded singular value decides, not the whole tail',
      run: (input) => compressed(input, byFirstDiscardedValue),
    },
    { name: 'a threshold half as large', run: (input) => compressed({ ...input, epsilon: input.epsilon / 2 }) },
  ],
});

export interface OperandCase extends BlrCase {
  readonly V: Matrix;
}

/** Cases with a dense operand or right-hand side V of up to `columns` columns. */
export function withOperand(columns: number): Omit<Experiment<OperandCase, unknown>, 'run'> {
  return {
    ...blrCases(),
    generate(draw) {
      const input = drawBlrCase(draw);
      return { ...input, V: drawEntries(draw, input.A.rows, columns > 1 ? draw.size(columns) : 1) };
    },
    prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), V: storedIn(input.format, input.V) }),
    fromMatrix: (A, random) =>
      casesFromMatrix(A).map((input) => ({ ...input, V: normalMatrix(random, A.rows, columns) })),
  };
}

/** Columns of ones, which is the leading singular vector of what `tailsEverywhere` loses. */
export function withOnes(input: BlrCase, columns = 1): OperandCase {
  return { ...input, V: Matrix.build(input.A.rows, columns, () => 1) };
}

interface Product {
  readonly A: BlrMatrix;
  readonly Z: Matrix;
}

function multiply(input: OperandCase, machine: Machine): Product {
  const A = compressed(input);
  return { A, Z: blrTimes(A, input.V, machine.arithmetic('u', input.format)) };
}

const shared = {
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  hypotheses: ['Every block meets its threshold. ξ is 1 for a local threshold and p for a global one.', IN_RANGE],
  run: multiply,
  measure(input: OperandCase, { A, Z }: Product, ref: Oracle): Check[] {
    const [stored, original, normV, p] = [
      exactBlr(ref, A),
      ref.of(input.A),
      ref.of(input.V).normF(),
      A.clusters.length,
    ];
    const gammaC = gamma(
      real(largestRank(A))
        .pow(1.5)
        .plus(input.b + p),
      roundoffOf(input.format),
    );
    const constant = compounded(gammaC, real(input.epsilon).times(input.threshold === 'local' ? 1 : p));
    return [
      firstOrder('‖Ẑ − Ã V‖', stored.times(input.V).minus(Z), gammaC, stored.normF().times(normV), gammaC),
      firstOrder('‖Ẑ − A V‖', original.times(input.V).minus(Z), constant, original.normF().times(normV), gammaC),
    ];
  },
} as const;

export const theorem11 = defineClaim({
  ...withOperand(1),
  ...shared,
  id: 'blr-stability/thm-1.1',
  title: 'Error of a BLR matrix times a vector',
  where: 'Theorem 1.1 of the supplement',
  statement: String.raw`\|\widehat z - \widetilde A v\| \le \gamma_c \|\widetilde A\| \|v\| + O(u^2), \quad \|\widehat z - A v\| \le (\xi \varepsilon + \gamma_c + \xi \varepsilon \gamma_c) \|A\| \|v\| + O(u^2), \quad c = b + r^{3/2} + p`,
  extremal: () => [withOnes(tailsEverywhere(16)), withOnes(tailsEverywhere(4, { threshold: 'local' }))],
  mutants: [withSettings(GLOBAL_FOR_LOCAL, { threshold: 'global' }, multiply), nextLowerFormat()],
});

function withoutClearing(input: OperandCase, machine: Machine): Product {
  const { A, Z } = multiply(input, machine);
  return { A, Z: Z.times(Matrix.build(Z.cols, Z.cols, (i, j) => (i <= j ? 1 : 0))) };
}

export const theorem12 = defineClaim({
  ...withOperand(5),
  ...shared,
  id: 'blr-stability/thm-1.2',
  title: 'Error of a BLR matrix times a dense one',
  where: 'Theorem 1.2 of the supplement',
  statement: String.raw`\|\widehat Z - \widetilde A V\| \le \gamma_c \|\widetilde A\| \|V\| + O(u^2), \quad \|\widehat Z - A V\| \le (\xi \varepsilon + \gamma_c + \xi \varepsilon \gamma_c) \|A\| \|V\| + O(u^2), \quad c = b + r^{3/2} + p`,
  extremal: () => [withOnes(tailsEverywhere(16), 2)],
  mutants: [{ name: 'the accumulator is not cleared between columns', run: withoutClearing }, nextLowerFormat()],
});
