/** Section 3.1: a low-rank block times a vector or a dense matrix. */

import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { drawEntries } from '../../src/generators/families.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, gamma, real, roundoffOf } from '../../src/reference/real.js';
import type { Check } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { blockFrom, ONE_BLOCK } from '../common/blr.js';
import { D, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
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

export interface ProductCase extends Accuracy {
  readonly A: Matrix;
  readonly B: Matrix;
}

interface Applied {
  readonly A: LowRank;
  readonly Z: Matrix;
}

const EPSILON = 2 ** -20;
export const TAIL = 0.999 * EPSILON;

export function diagonals(a: readonly number[], b: readonly number[]): ProductCase {
  return { A: Matrix.diagonal(a), B: Matrix.diagonal(b), epsilon: EPSILON, format: D };
}

export const shared = {
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  cases: 30,
  prepare: (input: ProductCase): ProductCase => ({ ...input, B: storedIn(input.format, input.B) }),
  matrixTreatment: `${ONE_BLOCK} ${UNBOUNDED_EXPONENT}`,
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
    fromMatrix(matrix, random) {
      const A = blockFrom(matrix);
      return ACCURACIES.map((accuracy) => ({ ...accuracy, A, B: normalMatrix(random, A.cols, columns) }));
    },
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
