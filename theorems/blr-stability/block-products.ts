/** Section 3.2: the product of two low-rank blocks. */

import { type Block, denseBlock, type LowRank, multiplyBlocks } from '../../src/algorithms/lowrank/low-rank.js';
import { compressAndStore } from '../../src/algorithms/lowrank/truncation.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, gamma, real, roundoffOf } from '../../src/reference/real.js';
import type { Check } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { blockFrom } from '../common/blr.js';
import { assumeSquare } from '../common/measures.js';
import { diagonals, type ProductCase, shared, TAIL } from './block-applications.js';
import { ACCURACIES, approximated, drawAccuracy, drawBlock, firstOrder, withinThreshold } from './blocks.js';
import { IN_RANGE } from './source.js';

interface Multiplied {
  readonly A: LowRank;
  readonly B: LowRank;
  readonly C: Matrix;
}

type Middle = (input: ProductCase, fp: Arithmetic) => (M: Matrix) => Block;

function multiply(input: ProductCase, machine: Machine, middle?: Middle, orthonormalOutside = true): Multiplied {
  const fp = machine.arithmetic('u', input.format);
  const transposedForm = (M: Matrix): LowRank => approximated(M.transpose(), input).transpose();
  const [A, B] = orthonormalOutside
    ? [approximated(input.A, input), transposedForm(input.B)]
    : [transposedForm(input.A), approximated(input.B, input)];
  return { A, B, C: denseBlock(multiplyBlocks(A, B, fp, middle?.(input, fp)), fp) };
}

const truncatedMiddle: Middle =
  ({ A, B, epsilon }, fp) =>
  (M) =>
    compressAndStore(M, { epsilon, norm: 'frobenius', relativeTo: plainNorm(A.data) * plainNorm(B.data) }, fp);

const pairs: Pick<Experiment<ProductCase, Multiplied>, 'generate' | 'fromMatrix' | 'prepare'> = {
  generate(draw) {
    const b = draw.size(14);
    return { ...drawAccuracy(draw), A: drawBlock(draw, b), B: drawBlock(draw, b) };
  },
  fromMatrix(A) {
    assumeSquare(A);
    return ACCURACIES.map((accuracy) => ({ ...accuracy, A: blockFrom(A), B: blockFrom(A) }));
  },
  prepare: undefined,
};

function productErrors(input: ProductCase, output: Multiplied, ref: Oracle, recompressed: boolean): Check[] {
  const [A, B] = [withinThreshold(ref, input.A, output.A, input), withinThreshold(ref, input.B, output.B, input)];
  const [r, epsilon] = [Math.max(output.A.rank, output.B.rank), real(input.epsilon)];
  const gammaC = gamma(
    real(r)
      .pow(1.5)
      .times(2)
      .plus(A.cols + (recompressed ? r * r : 0)),
    roundoffOf(input.format),
  );
  const scale = ref.of(input.A).normF().times(ref.of(input.B).normF());
  const middle = epsilon.times(gammaC.plus(1), recompressed ? 1 : 0);
  const ofStored = middle.plus(gammaC.times(A.normF(), B.normF()).over(scale));
  const ofOriginal = middle.plus(compounded(gammaC, epsilon, epsilon));
  return [
    firstOrder('‖Ĉ − Ã B̃‖', A.times(B).minus(output.C), ofStored, scale, gammaC),
    firstOrder('‖Ĉ − A B‖', ref.of(input.A).times(input.B).minus(output.C), ofOriginal, scale, gammaC),
  ];
}

const OPERANDS = [
  'Ã = X_A Y_Aᵀ and B̃ = Y_B X_Bᵀ are of order b and of rank at most r, with X_A and X_B orthonormal.',
  '‖A − Ã‖ ≤ ε β_A and ‖B − B̃‖ ≤ ε β_B, with β_A = ‖A‖ and β_B = ‖B‖.',
];

export const lemma33 = defineClaim({
  ...shared,
  ...pairs,
  id: 'blr-stability/lem-3.3',
  title: 'Error of a product of two low-rank matrices',
  where: 'Lemma 3.3',
  statement: String.raw`\begin{aligned} \|\widehat C - \widetilde A \widetilde B\| &\le \gamma_c \|\widetilde A\| \|\widetilde B\| + O(u^2), \quad c = b + 2 r^{3/2}, \\ \|\widehat C - A B\| &\le \gamma_c \|A\| \|B\| + \varepsilon (1 + \gamma_c) (\beta_A \|B\| + \|A\| \beta_B + \varepsilon \beta_A \beta_B) + O(u^2) \end{aligned}`,
  hypotheses: [
    ...OPERANDS,
    'The middle matrix Y_Aᵀ Y_B is formed first. The ranks decide which side it joins.',
    IN_RANGE,
  ],
  run: (input, machine) => multiply(input, machine),
  // Each tail meets the other matrix's leading vector.
  extremal: () => [
    diagonals([1, TAIL], [TAIL, 1]),
    {
      ...diagonals([2, 1], []),
      B: Matrix.fromRows([
        [1, 3],
        [-1, 1],
      ]),
    },
  ],
  measure: (input, output, ref) => productErrors(input, output, ref, false),
  mutants: [
    {
      name: 'the middle matrix is transposed',
      run: (input, machine) => multiply(input, machine, () => (M) => (M.rows === M.cols ? M.transpose() : M)),
    },
    nextLowerFormat(),
  ],
});

export const lemma34 = defineClaim({
  ...shared,
  ...pairs,
  id: 'blr-stability/lem-3.4',
  title: 'Error of a low-rank product whose middle matrix is recompressed',
  where: 'Lemma 3.4',
  statement: String.raw`\begin{aligned} \|\widehat C - \widetilde A \widetilde B\| &\le \varepsilon (1 + \gamma_c) \beta_M + \gamma_c \|\widetilde A\| \|\widetilde B\| + O(u^2), \quad c = b + r^2 + 2 r^{3/2}, \\ \|\widehat C - A B\| &\le \gamma_c \|A\| \|B\| + \varepsilon (1 + \gamma_c) (\beta_M + \beta_A \|B\| + \|A\| \beta_B + \varepsilon \beta_A \beta_B) + O(u^2) \end{aligned}`,
  hypotheses: [...OPERANDS, 'M = Y_Aᵀ Y_B is truncated to ε β_M, with β_M = ‖A‖ ‖B‖.', IN_RANGE],
  run: (input, machine) => multiply(input, machine, truncatedMiddle),
  // The tail of M is just under its threshold.
  extremal: () => [1, 2 ** 12].map((s) => diagonals([s, s * Math.sqrt(TAIL)], [s, s * Math.sqrt(TAIL)])),
  measure: (input, output, ref) => productErrors(input, output, ref, true),
  mutants: [
    {
      name: 'the orthonormal factors are on the inside',
      run: (input, machine) => multiply(input, machine, truncatedMiddle, false),
    },
    nextLowerFormat(),
  ],
});
