/** Section 4: the backward errors of BLR LU and of a solve with its factors. */
import { type BlrFactors, blrSolve } from '../../src/algorithms/blr/blr-lu.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { storedIn, vectorStoredIn } from '../common/formats.js';
import { exactBlock, exactBlr } from '../common/measures.js';
import {
  type BlrCase,
  casesFromMatrix,
  drawBlrCase,
  factorizations,
  operationDepth,
  source,
  tailsEverywhere,
  xi,
} from './factorizations.js';

const ucf = factorizations('UCF');

const ALLOWANCE = 'The bound is multiplied by 1 + γ_c, which covers the O(u ε) terms of the proofs.';
const HYPOTHESES = [
  'Norms are Frobenius norms, and β_ik is taken from the input matrix.',
  'No pivot is zero.',
  'Every compression meets its threshold; a block that cannot stays dense.',
  'No underflow and no overflow.',
];
const REPAIR = 'With recompression, c gains r², and the global ξ is √(p (p − 1)(p² + 3p − 1) / 6).';

/** The bound block by block, which is attained where the sum over the blocks is not. */
function blockErrors(input: BlrCase, factors: BlrFactors, residual: Enclosure, ref: Oracle): Check[] {
  const { clusters } = factors.L;
  const [A, u] = [ref.of(input.A), roundoffOf(input.format)];
  const [gammaP, gammaC, normA] = [gamma(clusters.length, u), gamma(operationDepth(input, factors), u), A.normF()];
  const [L, U] = [factors.L, factors.U].map(({ blocks }) =>
    blocks.map((row) => row.map((block) => exactBlock(ref, block).normF())),
  );
  return clusters.flatMap((row, i) =>
    clusters.map((col, k) => {
      const [error, own] = [residual, A].map((M) => M.block(row.start, col.start, row.size, col.size).normF());
      const beta = i === k ? real(0) : input.threshold === 'global' ? normA : own;
      const products = Real.sum(range(Math.min(i, k) + 1).map((j) => L[i][j].times(U[j][k])));
      const bound = Real.sum([beta.times(input.epsilon), gammaP.times(own), gammaC.times(products)]).times(
        gammaC.plus(1),
      );
      return atMost(`‖(A − L̃Ũ)_ik‖, block (${i + 1}, ${k + 1})`, error, bound, { trivial: normA, relativeTo: normA });
    }),
  );
}

export const theorem44 = defineClaim({
  id: 'blr-stability/thm-4.4',
  title: 'BLR LU (update, compress, factor) is backward stable to the threshold ε',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.4',
  statement: String.raw`\|A - \widetilde L \widetilde U\| \le (\xi_p \varepsilon + \gamma_p) \|A\| + \gamma_c \|\widetilde L\| \|\widetilde U\| + O(u \varepsilon), \quad c = b + 2 r^{3/2} + p`,
  hypotheses: HYPOTHESES,
  repair: REPAIR,
  ...ucf,
  extremal: () => [tailsEverywhere(8), tailsEverywhere(2), { ...tailsEverywhere(4), threshold: 'local' as const }],
  measure(input, factors, ref) {
    const [A, L, U] = [ref.of(input.A), exactBlr(ref, factors.L), exactBlr(ref, factors.U)];
    const [p, u, normA] = [factors.L.clusters.length, roundoffOf(input.format), A.normF()];
    const gammaC = gamma(operationDepth(input, factors), u);
    const bound = xi(input, p)
      .times(input.epsilon)
      .plus(gamma(p, u))
      .times(normA)
      .plus(gammaC.times(L.normF(), U.normF()));
    const residual = A.minus(L.times(U));
    return [
      atMost('‖A − L̃Ũ‖', residual.normF(), bound.times(gammaC.plus(1)), { trivial: normA, relativeTo: normA }),
      ...(input.recompress ? [] : blockErrors(input, factors, residual, ref)),
    ];
  },
  mutants: [
    {
      name: 'a global threshold where a local one is claimed',
      run: (input, machine) => ucf.run({ ...input, threshold: 'global' }, machine),
    },
    {
      name: 'a threshold twice as large',
      run: (input, machine) => ucf.run({ ...input, epsilon: 2 * input.epsilon }, machine),
    },
    nextLowerFormat(),
  ],
});

interface SolveCase extends BlrCase {
  readonly v: Float64Array;
}

function solve(
  input: SolveCase,
  machine: Machine,
  alter = (factors: BlrFactors): BlrFactors => factors,
): { factors: BlrFactors; x: Float64Array } {
  const factors = ucf.run(input, machine);
  return { factors, x: blrSolve(alter(factors), input.v, machine.arithmetic('u', input.format)) };
}

function withoutLastBlockOfFirstRow({ L, U }: BlrFactors): BlrFactors {
  const [first, ...rest] = U.blocks;
  const { rows, cols } = first[first.length - 1];
  if (rest.length === 0) return { L, U };
  return { L, U: { ...U, blocks: [first.with(-1, new LowRank(new Matrix(rows, 0), new Matrix(cols, 0))), ...rest] } };
}

export const theorem46 = defineClaim({
  id: 'blr-stability/thm-4.6',
  title: 'A solve with BLR factors is backward stable to the threshold ε',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.6',
  statement: String.raw`\|v - A \widehat x\| \le \bigl((\xi_p \varepsilon + \gamma_p) \|A\| + \gamma_{3c} \|\widetilde L\| \|\widetilde U\|\bigr) \|\widehat x\| + \gamma_p \bigl(\|v\| + \|\widetilde L\| \|\widetilde U\| \|\widehat x\|\bigr) + O(u \varepsilon)`,
  hypotheses: [...HYPOTHESES, 'UCF, or UFC with scaled thresholds.'],
  repair: REPAIR,
  generate(draw): SolveCase {
    const input = drawBlrCase(draw, draw.pick(['UCF', 'UFC']));
    return { ...input, v: normalVector(draw.random(), input.A.rows) };
  },
  prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), v: vectorStoredIn(input.format, input.v) }),
  fromMatrix: (A, random) => casesFromMatrix(A, 'UCF').map((input) => ({ ...input, v: normalVector(random, A.rows) })),
  matrixTreatment: ucf.matrixTreatment,
  run: (input, machine) => solve(input, machine),
  plot: ucf.plot,
  // v is the leading singular vector of what the compression drops.
  extremal: () => [8, 16].map((p) => ({ ...tailsEverywhere(p), v: vectorOf(2 * p, (i) => 1 - (i % 2)) })),
  measure(input, { factors, x }, ref) {
    const [normA, normV, normX] = [input.A, input.v, x].map((M) => ref.of(M).normF());
    const normLU = exactBlr(ref, factors.L).normF().times(exactBlr(ref, factors.U).normF());
    const [p, u, c] = [factors.L.clusters.length, roundoffOf(input.format), operationDepth(input, factors)];
    const deltaA = xi(input, p)
      .times(input.epsilon)
      .plus(gamma(p, u))
      .times(normA)
      .plus(gamma(c.times(3), u).times(normLU));
    const deltaV = gamma(p, u).times(normV.plus(normLU.times(normX)));
    const bound = deltaA.times(normX).plus(deltaV).times(gamma(c, u).plus(1));
    const scale = normA.times(normX).plus(normV);
    return [
      atMost('‖v − A x̂‖', ref.of(input.A).times(x).minus(input.v).normF(), bound, {
        trivial: scale,
        relativeTo: scale,
      }),
    ];
  },
  mutants: [
    {
      name: 'back substitution skips a block',
      run: (input, machine) => solve(input, machine, withoutLastBlockOfFirstRow),
    },
    nextLowerFormat(),
  ],
});
