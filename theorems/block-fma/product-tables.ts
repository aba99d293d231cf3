/** Tables 3.1 and 3.3: the constants of a product, to first order. */
import { blockProduct } from '../../src/algorithms/dense/block-fma.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { gamma } from '../../src/reference/real.js';
import { satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { B as bf16, H, S, storedIn } from '../common/formats.js';
import {
  anyOperands,
  blockCount,
  dotProduct,
  drawProduct,
  lowOperands,
  type ProductCase,
  productError,
  tiesAfterOne,
} from './products.js';
import {
  build,
  MODE_NAMES,
  MODES,
  type Mode,
  roundoffsOf,
  STANDARD_HYPOTHESES,
  sixUnits,
  source,
  type Unit,
} from './unit.js';

export const ALLOWANCE = 'A constant c is taken as c / (1 − c), which covers every dropped term.';

/** Table 3.1, for n terms in q blocks. */
export function table31Constant(unit: Unit, n: number, q: number): number {
  const { low, fma, bar } = roundoffsOf(unit);
  if (unit.inner === unit.low) return n * low;
  if (unit.inner === 'exact') return q * fma;
  return unit.output === unit.low ? q * low + n * bar : n * bar;
}

/** The product, and one more on the input that attains the row's constant. */
function withWitness({ A, B, unit }: ProductCase, machine: Machine, run: Unit = unit): { C: Matrix; witness: number } {
  const ties = tiesAfterOne(unit, 8 * unit.b);
  const built = build(run, machine);
  return { C: blockProduct(A, B, built), witness: blockProduct(ties.A, ties.B, built).get(0, 0) };
}

export const table31 = defineClaim({
  id: 'block-fma/table-3.1',
  title: 'The six constants of a block FMA product hold, and are attained',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Table 3.1',
  statement: String.raw`\begin{array}{c|ccc} & \bar u = u_\mathrm{low} & \bar u = u_\mathrm{high} & \bar u = 0 \\ \hline u_\mathrm{FMA} = u_\mathrm{low} & n u_\mathrm{low} & q u_\mathrm{low} + n u_\mathrm{high} & q u_\mathrm{low} \\ u_\mathrm{FMA} = u_\mathrm{high} & n u_\mathrm{low} & n u_\mathrm{high} & q u_\mathrm{high} \end{array}`,
  hypotheses: [...STANDARD_HYPOTHESES, 'A and B are given in u_low.', 'u ≤ u_FMA.'],
  ...lowOperands,
  generate: (draw) => drawProduct(draw, draw.pick(sixUnits(draw.pick([H, bf16]), S, draw.pick([4, 2, 8])))),
  run: (input, machine) => withWitness(input, machine),
  extremal: () => sixUnits(H, S, 4).map((unit) => tiesAfterOne(unit, 64)),
  measure: (input, { C, witness }, ref) => [
    productError(input, C, ref, gamma(1, table31Constant(input.unit, input.A.cols, blockCount(input)))),
    satisfied('the leading term is attained: every tie after a leading 1 is lost', witness === 1),
  ],
  mutants: [
    {
      name: 'no rounding between blocks',
      run: (input, machine) => withWitness(input, machine, { ...input.unit, b: 2 ** 20 }),
    },
    losesBits(1, 'ū'),
  ],
});

interface ModeCase extends ProductCase {
  readonly mode: Mode;
  /** The format in which A and B are given. */
  readonly given: string;
}

export function table33Constant(mode: Mode, given: string, n: number): number {
  const [u16, u32] = [2 ** -11, 2 ** -24];
  if (given === H) return mode === 'fp16' || mode === 'TC16' ? n * u16 : n * u32;
  return { fp16: (n + 2) * u16, TC16: (n + 2) * u16, TC32: 2 * u16 + n * u32, fp32: n * u32 }[mode];
}

export const table33 = defineClaim({
  id: 'block-fma/table-3.3',
  title: 'Constants of a product in fp16, TC16, TC32 and fp32',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Table 3.3',
  statement: String.raw`\begin{array}{c|cccc} \text{inputs} & \text{fp16} & \text{TC16} & \text{TC32} & \text{fp32} \\ \hline \text{fp32} & (n+2) u_{16} & (n+2) u_{16} & 2 u_{16} + n u_{32} & n u_{32} \\ \text{fp16} & n u_{16} & n u_{16} & n u_{32} & n u_{32} \end{array}`,
  hypotheses: STANDARD_HYPOTHESES,
  cases: 80,
  generate(draw): ModeCase {
    const mode = draw.pick(MODE_NAMES);
    return { ...drawProduct(draw, MODES[mode]), mode, given: draw.pick([S, H]) };
  },
  prepare: (input) => ({ ...input, A: storedIn(input.given, input.A), B: storedIn(input.given, input.B) }),
  run: anyOperands.run,
  plot: { axis: 'inner dimension n', x: ({ A }) => A.cols, series: ({ mode }) => mode },
  extremal() {
    const midpoints = vectorOf(4, () => 1 + 2 ** -11);
    return MODE_NAMES.flatMap((mode) => [
      { ...tiesAfterOne(MODES[mode], 64), mode, given: H },
      { ...dotProduct(midpoints, midpoints, MODES[mode]), mode, given: S },
    ]);
  },
  measure: (input, C, ref) => [
    productError(input, C, ref, gamma(1, table33Constant(input.mode, input.given, input.A.cols))),
  ],
  mutants: [runsIn('fp16', 'ū', 'u_FMA'), runsIn('bf16', 'u_low')],
});
