/** Section 4.3: solving with BLR matrices. */
import { type BlrFactors, blrSolve } from '../../src/algorithms/blr/blr-lu.js';
import { type BlrMatrix, blrSubstitute, largestRank, zeroBlocks } from '../../src/algorithms/blr/blr-matrix.js';
import { type Block, denseBlock } from '../../src/algorithms/lowrank/low-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { exactBlr } from '../common/measures.js';
import { compressed, type OperandCase, withOnes, withOperand } from './blr-products.js';
import { assumeNonsingular } from './dense-bounds.js';
import {
  caseOf,
  factorize,
  HYPOTHESES,
  largeDiagonal,
  operationDepth,
  REPAIR,
  SCALED_THROUGHOUT,
  tailsEverywhere,
  withSettings,
  xi,
} from './factorizations.js';
import { ALLOWANCE, IN_RANGE, source } from './source.js';

/** Zero in place of the blocks off the diagonal that `skips` picks. */
function without({ clusters, blocks }: BlrMatrix, skips: (block: Block, i: number, k: number) => boolean): BlrMatrix {
  const zeros = zeroBlocks(clusters);
  return {
    clusters,
    blocks: blocks.map((row, i) => row.map((block, k) => (i !== k && skips(block, i, k) ? zeros[i][k] : block))),
  };
}

interface TriangleCase extends OperandCase {
  readonly upper: boolean;
}

function substitute(input: TriangleCase, machine: Machine, skipBelow = 0): { T: BlrMatrix; x: Matrix } {
  assumeNonsingular(input.A);
  const { upper } = input;
  const T = compressed({ ...input, A: input.A.map((a, i, j) => ((upper ? j < i : j > i) ? 0 : a)) });
  const used = without(T, (block) => plainNorm(denseBlock(block).data) < skipBelow);
  return { T, x: blrSubstitute(used, input.V, { upper }, machine.arithmetic('u', input.format)) };
}

/** Scalar blocks in fp32. Each term that the last row subtracts from its right-hand side makes a tie, and is lost. */
function tiesInLastRow(p: number): TriangleCase {
  const [last, pivot] = [p - 1, 2 ** -6];
  const A = Matrix.build(p, p, (i, j) => (i === j ? (i === last ? 1 : pivot) : i === last ? -(2 ** -12) : 0));
  const V = Matrix.build(p, 1, (i) => (i === last ? 1 : pivot * 2 ** -12));
  return { ...caseOf(A, 1, { format: S, threshold: 'local' }), V, upper: false };
}

const systems = withOperand(1);

export const theorem45 = defineClaim({
  id: 'blr-stability/thm-4.5',
  title: 'A BLR triangular solve is backward stable, whatever the threshold',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.5',
  statement: String.raw`\|v - \widetilde T \widehat x\| \le \gamma_c \|\widetilde T\| \|\widehat x\| + \gamma_p \|v\| + O(u^2), \quad c = b + r^{3/2} + p`,
  hypotheses: [
    'T̃ is the stored BLR matrix, triangular and nonsingular, with one orthonormal factor in each block.',
    'This is the backward error bound in its equivalent residual form.',
    IN_RANGE,
  ],
  ...systems,
  generate: (draw): TriangleCase => ({ ...systems.generate(draw), upper: draw.boolean() }),
  prepare: (input) => ({ ...input, ...systems.prepare?.(input) }),
  fromMatrix: (A, random) => (systems.fromMatrix?.(A, random) ?? []).map((input, k) => ({ ...input, upper: k > 0 })),
  matrixTreatment: `T is a triangle of A. ${UNBOUNDED_EXPONENT}`,
  run: (input, machine) => substitute(input, machine),
  extremal: () => [tiesInLastRow(12), { ...withOnes(tailsEverywhere(3, { threshold: 'local' })), upper: true }],
  measure(input, { T, x }, ref) {
    const [stored, p, u] = [exactBlr(ref, T), T.clusters.length, roundoffOf(input.format)];
    const gammaC = gamma(
      real(largestRank(T))
        .pow(1.5)
        .plus(input.b + p),
      u,
    );
    const [product, normV] = [stored.normF().times(ref.of(x).normF()), ref.of(input.V).normF()];
    const [bound, scale] = [gammaC.times(product).plus(gamma(p, u).times(normV)), product.plus(normV)];
    const residual = stored.times(x).minus(input.V).normF();
    return [atMost('‖v − T̃ x̂‖', residual, bound.times(gammaC.plus(1)), { trivial: scale, relativeTo: scale })];
  },
  mutants: [
    {
      name: 'blocks with a norm under ε ‖A‖ are skipped',
      run: (input, machine) => substitute(input, machine, input.epsilon * plainNorm(input.A.data)),
    },
    nextLowerFormat(),
  ],
});

interface Solved {
  readonly factors: BlrFactors;
  readonly x: Float64Array;
}

function solve(input: OperandCase, machine: Machine, alter = (U: BlrMatrix): BlrMatrix => U): Solved {
  const { L, U } = factorize(input, machine);
  return { factors: { L, U }, x: blrSolve({ L, U: alter(U) }, input.V.data, machine.arithmetic('u', input.format)) };
}

function residualOfSolve(input: OperandCase, { factors, x }: Solved, ref: Oracle): Check[] {
  const [normA, normV, normX] = [input.A, input.V, x].map((M) => ref.of(M).normF());
  const normLU = exactBlr(ref, factors.L).normF().times(exactBlr(ref, factors.U).normF());
  const [p, u, c] = [factors.L.clusters.length, roundoffOf(input.format), operationDepth(input, factors)];
  const deltaA = xi(input, p)
    .times(input.epsilon)
    .plus(gamma(p, u))
    .times(normA)
    .plus(gamma(c.times(3), u).times(normLU));
  const deltaV = gamma(p, u).times(normV.plus(normLU.times(normX)));
  const bound = deltaA.times(normX).plus(deltaV).times(gamma(c, u).plus(1));
  const [residual, scale] = [ref.of(input.A).times(x).minus(input.V).normF(), normA.times(normX).plus(normV)];
  return [atMost('‖v − A x̂‖', residual, bound, { trivial: scale, relativeTo: scale })];
}

export const theorem46 = defineClaim({
  id: 'blr-stability/thm-4.6',
  title: 'A solve with BLR factors is backward stable to the threshold ε',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.6',
  statement: String.raw`\|v - A \widehat x\| \le \bigl((\xi_p \varepsilon + \gamma_p) \|A\| + \gamma_{3c} \|\widetilde L\| \|\widetilde U\|\bigr) \|\widehat x\| + \gamma_p \bigl(\|v\| + \|\widetilde L\| \|\widetilde U\| \|\widehat x\|\bigr) + O(u \varepsilon)`,
  hypotheses: ['UCF, or UFC with a scaled threshold.', SCALED_THROUGHOUT, ...HYPOTHESES],
  repair: REPAIR,
  ...systems,
  run: (input, machine) => solve(input, machine),
  extremal: () => [withOnes(tailsEverywhere(16)), withOnes(largeDiagonal())],
  measure: residualOfSolve,
  mutants: [
    {
      name: 'back substitution skips a block',
      run: (input, machine) =>
        solve(input, machine, (U) => without(U, (_, i, k) => i === 0 && k === U.clusters.length - 1)),
    },
    withSettings<OperandCase, Solved>('the threshold of UFC is not scaled', { scaled: false }, solve),
    nextLowerFormat(),
  ],
});
