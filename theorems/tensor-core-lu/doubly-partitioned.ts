/** Section 5.2: Algorithm 5.2, whose panels are factorized by any of the other algorithms. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import { leftLooking } from '../../src/algorithms/dense/panel-factors.js';
import {
  factorizeBy,
  LU_SCHEMES,
  type LuScheme,
  panelFactorOf,
  tensorUpdater,
} from '../../src/algorithms/dense/tensor-core-lu.js';
import { compounded, gamma, Real } from '../../src/reference/real.js';
import { equal } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { H, storedIn } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import {
  arrow,
  build,
  CONVERTED_BOUND,
  drawMatrix,
  factorizations,
  factorize,
  HYPOTHESES,
  type LuCase,
  source,
  U16,
  U32,
  updateError,
  withinConvertedBound,
} from './factorizations.js';

interface NestedCase extends LuCase {
  /** s. */
  readonly innerWidth: number;
}

/** A row of Table 2. Its last column is `f` + n u₃₂. */
interface Row {
  readonly uIn: number;
  readonly uOut: number;
  readonly g: number;
  readonly f: number;
}

function rowOf({ scheme, panelWidth: r, innerWidth: s }: NestedCase): Row {
  const rows: Record<LuScheme, Row> = {
    'uniform-low': { uIn: U16, uOut: 0, g: r * U16, f: r * U16 },
    'uniform-high': { uIn: 0, uOut: U16, g: r * U32, f: 2 * U16 },
    'right-low': { uIn: U16, uOut: 0, g: Math.max(s, r / 4) * U16, f: Math.max(s, r / 4) * U16 },
    'right-high': { uIn: 0, uOut: 0, g: 2 * U16 + r * U32, f: 2 * U16 },
    'left-low': { uIn: U16, uOut: 0, g: Math.max(U16 + r * U32, s * U16), f: s * U16 },
    'left-high': { uIn: U16, uOut: 0, g: Math.max(r * U32, 2 * U16 + s * U32), f: 2 * U16 },
  };
  return rows[scheme];
}

const { plot, matrixTreatment } = factorizations(LU_SCHEMES);

const nested: Omit<Experiment<NestedCase, never>, 'run'> = {
  plot,
  matrixTreatment,
  cases: 48,
  generate(draw) {
    const [scheme, innerWidth] = [draw.pick(LU_SCHEMES), draw.pick([4, 8])];
    return { scheme, innerWidth, panelWidth: innerWidth * draw.pick([2, 1, 3, 5]), A: drawMatrix(draw, draw.size(44)) };
  },
  fromMatrix(A) {
    assumeSquare(A);
    return LU_SCHEMES.map((scheme) => ({ A, scheme, panelWidth: 32, innerWidth: 8 }));
  },
};

/** The arrow inside one outer panel of width r, for every PanelFactor. */
function arrows(r: number, stride: number): NestedCase[] {
  return LU_SCHEMES.map((scheme) => ({ A: arrow(r, stride), scheme, panelWidth: r, innerWidth: 4 }));
}

export const theorem4 = defineClaim({
  id: 'tensor-core-lu/thm-4',
  title: 'Backward error of the doubly partitioned LU',
  kind: 'first-order',
  allowance: 'Table 2 gives only the dominant term of g, which is taken as g / (1 − g).',
  source,
  where: 'Theorem 4',
  statement: String.raw`${CONVERTED_BOUND}, \quad f = \max\bigl(u_\mathrm{in} + \gamma^{(32)}_{n-r+1} (1 + u_\mathrm{in}), g\,(1 + u_\mathrm{out})^2 + 2 u_\mathrm{out} + u_\mathrm{out}^2\bigr)`,
  hypotheses: [...HYPOTHESES, 's divides r.', 'u_in, u_out and g are those of Table 2, with its third row repaired.'],
  repair:
    'u_in is u₁₆ where PanelFactor takes fp16, as in the proof and in Table 2. The statement has it the other way.',
  ...nested,
  run: factorize,
  extremal: () => [...arrows(32, 1), ...arrows(32, 4)],
  measure(input, factors, ref) {
    const { uIn, uOut, g } = rowOf(input);
    const f = Real.max(compounded(uIn, updateError(input)), compounded(uOut, uOut, gamma(1, g)));
    return [withinConvertedBound(input, factors, ref, f)];
  },
  mutants: [
    { name: 's is ignored', run: (input, machine) => factorize({ ...input, innerWidth: input.panelWidth }, machine) },
    losesBits(2, 'u_16'),
  ],
});

interface Twins {
  readonly factors: LuFactors;
  /** From the singly partitioned algorithm to which this PanelFactor reduces, if any. */
  readonly twin?: LuFactors;
}

function twinOf({ A, scheme, panelWidth, innerWidth }: NestedCase, machine: Machine): LuFactors | undefined {
  if (scheme === 'uniform-low') return factorize({ A, scheme: 'left-low', panelWidth }, machine);
  if (scheme === 'uniform-high') return factorize({ A, scheme: 'left-high', panelWidth }, machine);
  if (scheme === 'right-high') return factorize({ A, scheme: 'left-high', panelWidth: innerWidth }, machine);
  return undefined;
}

export const table2 = defineClaim({
  id: 'tensor-core-lu/table-2',
  title: 'The constant of Algorithm 5.2 for six choices of PanelFactor',
  kind: 'first-order',
  allowance:
    'A constant f is taken as f / (1 − f). Rows 1 and 2 must also give the bits of Algorithms 4.1 and 5.1, and row 4 those of Algorithm 5.1 with panels of width s.',
  source,
  where: 'Table 2',
  statement: String.raw`\begin{array}{c|cccccc} \text{PanelFactor} & \text{2.1, fp16} & \text{2.1, fp32} & \text{3.1, fp16} & \text{3.1, fp32} & \text{4.1} & \text{5.1} \\ \hline f - n u_{32} & r u_{16} & 2 u_{16} & \max(s, r/4)\, u_{16} & 2 u_{16} & s u_{16} & 2 u_{16} \end{array}`,
  hypotheses: [...HYPOTHESES, 's divides r.', 'f is the constant of (5.6).'],
  repair:
    'The table gives dominant terms, and its third row has r u₁₆ / 4. We keep s u₁₆ as well, which dominates for r < 4s.',
  ...nested,
  run: (input, machine): Twins => ({ factors: factorize(input, machine), twin: twinOf(input, machine) }),
  extremal: () => [...arrows(16, 1), ...arrows(48, 1)],
  measure(input, { factors, twin }, ref) {
    return [
      withinConvertedBound(input, factors, ref, gamma(1, rowOf(input).f + input.A.rows * U32)),
      ...(['L', 'U'] as const).flatMap((name) => [
        equal(`${name} is in fp16`, ref.of(factors[name]), storedIn(H, factors[name])),
        ...(twin ? [equal(`${name} is that of the singly partitioned form`, ref.of(factors[name]), twin[name])] : []),
      ]),
    ];
  },
  mutants: [
    {
      name: 'the buffer is rounded to fp16 for every PanelFactor',
      run(input, machine) {
        const built = build(machine);
        const panel = { ...panelFactorOf(input.scheme, input.innerWidth, built), input: built.low };
        const factors = factorizeBy(leftLooking(input.panelWidth, panel, tensorUpdater(built, 'high')), input.A);
        return { factors, twin: twinOf(input, machine) };
      },
    },
    runsIn('fp32', 'u_16'),
    runsIn('fp16', 'u_32'),
  ],
});
