/** What the claims on the factorizations share: cases, the machine, and the two forms of bound. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import {
  type LuScheme,
  type TensorCoreLuOptions,
  type TensorCoreMachine,
  tensorCoreLu,
} from '../../src/algorithms/dense/tensor-core-lu.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawSquare } from '../../src/generators/families.js';
import { hplAi } from '../../src/generators/hpl-ai.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, type Real, real } from '../../src/reference/real.js';
import { type Check, entrywise } from '../../src/verify/checks.js';
import type { Experiment, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { H, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { absProduct, assumeSquare, luResidual } from '../common/measures.js';

export const source: Source = {
  authors: 'F. Lopez and T. Mary',
  title: 'Mixed Precision LU Factorization on GPU Tensor Cores: Reducing Data Movement and Memory Footprint',
  version: 'undated journal manuscript, of June 2022 or later',
};

export const U16 = 2 ** -11;
export const U32 = 2 ** -24;

export const HYPOTHESES = [
  'Rounding to nearest, in the tensor cores too.',
  'No underflow, no overflow and no zero pivot, as in the standard model.',
  "In fp16 underflow is a real limit: the multipliers of the paper's test matrices are at most about 1 / n, and a subnormal one can break the bound.",
  'Panel widths are multiples of 4. A short last panel counts as a whole one.',
];

export interface LuCase extends TensorCoreLuOptions {
  readonly A: Matrix;
  /** r. */
  readonly panelWidth: number;
}

/** The paper's names. */
export const SCHEME_NAMES: Readonly<Record<LuScheme, string>> = {
  'uniform-low': 'Algorithm 2.1 in fp16',
  'uniform-high': 'Algorithm 2.1 in fp32',
  'right-low': 'Algorithm 3.1 in fp16',
  'right-high': 'Algorithm 3.1 in fp32',
  'left-low': 'Algorithm 4.1',
  'left-high': 'Algorithm 5.1',
};

export function nameOf({ scheme, innerWidth }: TensorCoreLuOptions): string {
  return innerWidth === undefined ? SCHEME_NAMES[scheme] : `Algorithm 5.2 on ${SCHEME_NAMES[scheme]}`;
}

export function build(machine: Machine, low = H, high = S): TensorCoreMachine {
  return { low: machine.arithmetic('u_16', low), high: machine.arithmetic('u_32', high) };
}

export function factorize(input: LuCase, machine: Machine): LuFactors {
  return tensorCoreLu(input.A, build(machine), input);
}

export function drawMatrix(draw: Draw, n: number): Matrix {
  if (!draw.boolean()) return hplAi(draw.random(), n);
  return drawSquare(draw, n, ['dominant', 'randsvd', 'spd', 'scaled', 'kernel']);
}

export function factorizations(schemes: readonly LuScheme[]): Experiment<LuCase, LuFactors> {
  return {
    generate: (draw) => ({
      scheme: draw.pick(schemes),
      panelWidth: draw.pick([4, 8, 16]),
      A: drawMatrix(draw, draw.size(36)),
    }),
    fromMatrix(A) {
      assumeSquare(A);
      return schemes.flatMap((scheme) => [4, 32].map((panelWidth) => ({ A, scheme, panelWidth })));
    },
    matrixTreatment: `${UNBOUNDED_EXPONENT} There is no pivoting.`,
    run: factorize,
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: nameOf },
  };
}

/** The paper's n and r, for any order: n is rounded up to whole panels, and one panel is no wider than the matrix. */
export function sizesOf({ A, panelWidth }: LuCase): { n: number; r: number } {
  const r = Math.min(panelWidth, A.rows);
  return { n: Math.ceil(A.rows / r) * r, r };
}

/** γ⁽³²⁾ of index n − r + 1, the error of all the updates of an entry. */
export function updateError(input: LuCase): Real {
  const { n, r } = sizesOf(input);
  return gamma(n - r + 1, U32);
}

/** |L̂Û − A| ≤ f (|A| + |L̂||Û|), for an A that is given in the storage precision. */
export function withinStoredBound({ A }: LuCase, factors: LuFactors, ref: Oracle, f: Real): Check {
  const scale = absProduct(ref, factors.L, factors.U).plus(A.abs());
  return entrywise('|L̂Û − A|', luResidual(ref, A, factors), scale, f);
}

/** |L̂Û − A| ≤ u₁₆ |A| + f ((1 + u₁₆) |A| + |L̂||Û|), for A as it is before its conversion. */
export function withinConvertedBound({ A }: LuCase, factors: LuFactors, ref: Oracle, f: Real): Check {
  // f is taken out of the whole bound, so that a constant of 1 or more shows as vacuous.
  const weightOfA = real(U16)
    .over(f)
    .plus(1 + U16);
  const scale = absProduct(ref, factors.L, factors.U).plus(ref.of(A.abs()).scaledBy(weightOfA));
  return entrywise('|L̂Û − A|', luResidual(ref, A, factors), scale, f);
}

export const CONVERTED_BOUND = String.raw`|\widehat L \widehat U - A| \le u_{16} |A| + f \bigl((1 + u_{16}) |A| + |\widehat L| |\widehat U|\bigr)`;

/** The identity with a last row and column. Every `stride`-th step adds u₁₆ to the corner, which fp16 loses. */
export function arrow(n: number, stride = 1): Matrix {
  return Matrix.identity(n).map((a, i, j) => {
    if (i === j || Math.max(i, j) < n - 1 || Math.min(i, j) % stride !== 0) return a;
    return i > j ? -(2 ** -5) : 2 ** -6;
  });
}
