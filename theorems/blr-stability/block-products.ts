/** Sections 3.1 and 3.2: products with low-rank blocks. */
import { type Block, denseBlock, LowRank, multiplyBlocks } from '../../src/algorithms/lowrank/low-rank.js';
import { compressAndStore } from '../../src/algorithms/lowrank/truncation.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { drawEntries } from '../../src/generators/families.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, gamma, real, roundoffOf } from '../../src/reference/real.js';
import type { Check } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { D, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import {
  ACCURACIES,
  type Accuracy,
  AGAINST_EPSILON,
  approximated,
  drawAccuracy,
  drawBlock,
  firstOrder,
  withinThreshold,
} from './blocks.js';
import { ALLOWANCE, IN_RANGE, source } from './source.js';

interface ProductCase extends Accuracy {
  readonly A: Matrix;
  readonly B: Matrix;
}

interface Applied {
  readonly A: LowRank;
  readonly Z: Matrix;
}

const EPSILON = 2 ** -20;
const TAIL = 0.999 * EPSILON;

function diagonals(a: readonly number[], b: readonly number[]): ProductCase {
  return { A: Matrix.diagonal(a), B: Matrix.diagonal(b), epsilon: EPSILON, format: D };
}

const shared = {
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  cases: 30,
  prepare: (input: ProductCase): ProductCase => ({ ...input, B: storedIn(input.format, input.B) }),
  matrixTreatment: UNBOUNDED_EXPONENT,
  plot: AGAINST_EPSILON,
} as const;

function apply(input: ProductCase, machine: Machine, alter = (A: LowRank): LowRank => A): Applied {
  const [A, fp] = [approximated(input.A, input), machine.arithmetic('u', input.format)];
  return { A, Z: alter(A).times(input.B, fp) };
}

function applications(columns: number): Pick<Experiment<ProductCase, Applied>, 'generate' | 'fromMatrix' | 'run'> {
  return {
    generate(draw) {
      const b = draw.size(16);
      return {
        ...drawAccuracy(draw),
        A: drawBlock(draw, b),
        B: drawEntries(draw, b, columns > 1 ? draw.size(columns) : 1),
      };
    },
    fromMatrix: (A, random) =>
      ACCURACIES.map((accuracy) => ({ ...accuracy, A, B: normalMatrix(random, A.cols, columns) })),
    run: (input, machine) => apply(input, machine),
  };
}

function applicationErrors(input: ProductCase, { A, Z }: Applied, ref: Oracle): Check[] {
  const [stored, normV] = [withinThreshold(ref, input.A, A, input), ref.of(input.B).normF()];
  const gammaC = gamma(real(A.rank).pow(1.5).plus(A.cols), roundoffOf(input.format));
  const original = ref.of(input.A);
  return [
    firstOrder('‖Ẑ − Ã V‖', stored.times(input.B).minus(Z), gammaC, stored.normF().times(normV), gammaC),
    firstOrder(
      '‖Ẑ − A V‖',
      original.times(input.B).minus(Z),
      compounded(gammaC, input.epsilon),
      original.normF().times(normV),
      gammaC,
    ),
  ];
}

/** The same product X Yᵀ, from two more columns that are large and cancel. */
function withCancellingColumns({ X, Y }: LowRank): LowRank {
  const large = X.map((x) => 1024 * x);
  return new LowRank(Matrix.fromBlocks([[X, large, large.map((x) => -x)]]), Matrix.fromBlocks([[Y, Y, Y]]));
}

const APPROXIMATION = 'Ã = X Yᵀ has rank r and b columns, X is orthonormal, and ‖A − Ã‖ ≤ ε β with β = ‖A‖.';

export const lemma31 = defineClaim({
  ...shared,
  ...applications(1),
  id: 'blr-stability/lem-3.1',
  title: 'Error of a low-rank matrix times a vector',
  where: 'Lemma 3.1',
  statement: String.raw`\|\widehat z - \widetilde A v\| \le \gamma_c \|\widetilde A\| \|v\| + O(u^2), \quad \|\widehat z - A v\| \le \bigl(\gamma_c \|A\| + \varepsilon (1 + \gamma_c) \beta\bigr) \|v\| + O(u^2), \quad c = b + r^{3/2}`,
  hypotheses: [
    APPROXIMATION,
    'z = X (Yᵀ v). These are the backward error bounds in their equivalent residual form.',
    IN_RANGE,
  ],
  extremal: () => [
    { ...diagonals([1, TAIL], []), B: Matrix.column([0, 1]) },
    { ...diagonals([1, 0.7], []), B: Matrix.column([1 / 3, 1 / 7]), epsilon: 1e-4, format: S },
  ],
  measure: applicationErrors,
  mutants: [
    { name: 'X is far from orthonormal', run: (input, machine) => apply(input, machine, withCancellingColumns) },
    nextLowerFormat(),
  ],
});

function withoutLastColumn(block: LowRank): LowRank {
  return new LowRank(
    block.X.map((x, _, k) => (k < block.rank - 1 ? x : 0)),
    block.Y,
  );
}

export const lemma32 = defineClaim({
  ...shared,
  ...applications(6),
  id: 'blr-stability/lem-3.2',
  title: 'Error of a low-rank matrix times a dense one',
  where: 'Lemma 3.2',
  statement: String.raw`\|\widehat Z - \widetilde A V\| \le \gamma_c \|\widetilde A\| \|V\| + O(u^2), \quad \|\widehat Z - A V\| \le \bigl(\gamma_c \|A\| + \varepsilon (1 + \gamma_c) \beta\bigr) \|V\| + O(u^2), \quad c = b + r^{3/2}`,
  hypotheses: [APPROXIMATION, 'Z = X (Yᵀ V).', IN_RANGE],
  extremal: () => [diagonals([1, TAIL], [0, 1])],
  measure: applicationErrors,
  mutants: [
    { name: 'the last column of X is lost', run: (input, machine) => apply(input, machine, withoutLastColumn) },
    nextLowerFormat(),
  ],
});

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
    return ACCURACIES.map((accuracy) => ({ ...accuracy, A, B: A }));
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
