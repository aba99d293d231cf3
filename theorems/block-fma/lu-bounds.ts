/** Section 4: LU factorization and solves with a block FMA. */
import { type BlockFmaMachine, blockLu } from '../../src/algorithms/dense/block-fma.js';
import { type LuFactors, lu, luSolve } from '../../src/algorithms/dense/lu.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries, drawSquare } from '../../src/generators/families.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, gamma, Real, roundoffOf } from '../../src/reference/real.js';
import { type Check, entrywise } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import { losesBits, nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import { B, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../common/formats.js';
import { absProduct, assumeSquare, luResidual } from '../common/measures.js';
import { ALLOWANCE } from './product-tables.js';
import {
  accumulation,
  BOTH_ROUNDINGS,
  build,
  coarsestOf,
  drawUnit,
  MODE_NAMES,
  MODES,
  type Mode,
  roundoffsOf,
  STANDARD_HYPOTHESES,
  source,
  type Unit,
  withConversion,
} from './unit.js';

const LU_HYPOTHESES = [...STANDARD_HYPOTHESES, 'The data are given in u.', 'No pivot is zero.'];

export const lemma42 = defineClaim({
  id: 'block-fma/lem-4.2',
  title: 'Backward errors of the panel: LU and substitution in one precision',
  kind: 'rigorous',
  source,
  where: 'Lemma 4.2',
  statement: String.raw`|\widehat L \widehat U - A| \le \gamma_b |\widehat L| |\widehat U|, \qquad |T \widehat X - B| \le \gamma_b |T| |\widehat X|`,
  hypotheses: LU_HYPOTHESES,
  cases: 80,
  generate(draw) {
    const b = draw.size(8);
    const A = drawSquare(draw, b, ['randsvd', 'dominant', 'scaled', 'cauchy']);
    return { A, rhs: drawEntries(draw, b, draw.size(3)), format: draw.pick([H, B, S]) };
  },
  prepare: ({ A, rhs, format }) => ({ A: storedIn(format, A), rhs: storedIn(format, rhs), format }),
  run({ A, rhs, format }, machine) {
    const fp = machine.arithmetic('u', format);
    const factors = lu(A, fp, { pivoting: 'none' });
    const X = rhs.clone();
    fp.solveTriangular(factors.U, X, { upper: true });
    return { factors, X };
  },
  plot: { axis: 'order b', x: ({ A }) => A.rows, series: ({ format }) => namesOf(format) },
  // The quotient 1 / (1 − u) lies just above a midpoint.
  extremal: () => [{ A: Matrix.column([1 - 2 ** -11]), rhs: Matrix.column([1]), format: H }],
  measure({ A, rhs, format }, { factors, X }, ref) {
    const [{ L, U }, constant] = [factors, gamma(A.rows, roundoffOf(format))];
    return [
      entrywise('|L̂Û − A|', luResidual(ref, A, factors), absProduct(ref, L, U), constant),
      entrywise('|T X̂ − B|', ref.of(U).times(X).minus(rhs), absProduct(ref, U, X), constant),
    ];
  },
  mutants: [nextLowerFormat(), losesBits(1)],
});

interface SystemCase {
  readonly A: Matrix;
  readonly rhs: Float64Array;
  readonly unit: Unit;
}

interface Solved {
  readonly factors: LuFactors;
  readonly x: Float64Array;
}

function drawSystem(draw: Draw, unit: Unit, n: number): SystemCase {
  const A = drawSquare(draw, n, ['dominant', 'randsvd', 'spd', 'scaled', 'kernel']);
  return { A, rhs: normalVector(draw.random(), n), unit };
}

function solve({ A, rhs }: SystemCase, built: BlockFmaMachine): Solved {
  const factors = blockLu(A, built);
  return { factors, x: luSolve(factors, rhs, built.working) };
}

function stored<Case extends SystemCase>(input: Case): Case {
  return { ...input, A: storedIn(input.unit.working, input.A), rhs: vectorStoredIn(input.unit.working, input.rhs) };
}

const systems: Experiment<SystemCase, Solved> = {
  generate: (draw) => drawSystem(draw, drawUnit(draw), draw.size(24)),
  prepare: stored,
  fromMatrix(A, random) {
    assumeSquare(A);
    return [MODES.TC32, MODES.fp32, MODES.TC16].map((unit) => ({ A, rhs: normalVector(random, A.rows), unit }));
  },
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine) => solve(input, build(input.unit, machine)),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ unit }) => coarsestOf(unit) },
};

/**
 * The identity of order 8, but for a row of L and a column of U whose product is near zero. Converting them moves
 * every term the same way. The solution is the unit vector that picks out that column.
 */
function cancellingUpdate(a: number, d: number, unit: Unit = MODES.TC32): SystemCase {
  const A = Matrix.identity(8);
  A.setBlock(4, 0, Matrix.fromRows([[a, a, -d, -d]]));
  A.setBlock(0, 5, Matrix.column([a, a, d, d]));
  return { A, rhs: A.column(5), unit };
}

const cancellingUpdates = (): SystemCase[] => [
  cancellingUpdate(1 + 2 ** -11, 1 + 2 ** -11 + 2 ** -23),
  cancellingUpdate(1 + 2 ** -10 - 2 ** -23, 0),
];

/** The constant of Theorem 4.3. A short last block counts as a whole one. */
export function luConstant(unit: Unit, n: number): Real {
  const updates = Math.ceil(n / unit.b) - 1;
  const panel = gamma(Math.min(n, unit.b), roundoffsOf(unit).u);
  return withConversion(unit, Real.max(accumulation(unit, updates, updates * unit.b + 1), panel));
}

function factorError({ A }: SystemCase, { factors }: Solved, ref: Oracle, constant: Real): Check {
  const scale = ref
    .of(A)
    .abs()
    .plus(absProduct(ref, factors.L, factors.U));
  return entrywise('|L̂Û − A|', luResidual(ref, A, factors), scale, constant);
}

/** By Oettli and Prager, the perturbation exists exactly if the residual is this small. */
function solveError({ A, rhs }: SystemCase, { factors: { L, U }, x }: Solved, ref: Oracle, constant: Real): Check {
  const scale = absProduct(ref, A, x).plus(
    ref
      .of(L)
      .abs()
      .times(absProduct(ref, U, x)),
  );
  return entrywise('|b − A x̂|', ref.of(A).times(x).minus(rhs), scale, constant);
}

export const theorem43 = defineClaim({
  id: 'block-fma/thm-4.3',
  title: 'Backward error of LU factorization with a block FMA',
  kind: 'rigorous',
  source,
  where: 'Theorem 4.3',
  statement: String.raw`|\widehat L \widehat U - A| \le c\,(|A| + |\widehat L| |\widehat U|), \quad c = 2 u_\mathrm{low} + u_\mathrm{low}^2 + \max(\tilde\gamma_{q-1} + \bar\gamma_{n-b+1} + \tilde\gamma_{q-1} \bar\gamma_{n-b+1}, \gamma_b)(1 + u_\mathrm{low})^2`,
  hypotheses: LU_HYPOTHESES,
  repair: `The γ of index n − b + 1 is that of ū, as in the proof. Where b does not divide n, n is rounded up to a multiple of b. ${BOTH_ROUNDINGS}`,
  ...systems,
  extremal: cancellingUpdates,
  measure: (input, solved, ref) => [factorError(input, solved, ref, luConstant(input.unit, input.A.rows))],
  mutants: [runsIn('fp16', 'u_FMA'), losesBits(2, 'u_low')],
});

/** The constant of Theorem 4.4. */
export function solveConstant(unit: Unit, n: number): Real {
  const substitution = gamma(n, roundoffsOf(unit).u);
  return luConstant(unit, n).plus(compounded(substitution, substitution));
}

export const theorem44 = defineClaim({
  id: 'block-fma/thm-4.4',
  title: 'Backward error of a solve with block FMA factors',
  kind: 'rigorous',
  source,
  where: 'Theorem 4.4',
  statement: String.raw`(A + \Delta A) \widehat x = b, \quad |\Delta A| \le (c + 2 \gamma_n + \gamma_n^2)(|A| + |\widehat L| |\widehat U|)`,
  hypotheses: [...LU_HYPOTHESES, 'Both substitutions run in u.'],
  repair: 'The brackets follow (4.4), and c is the constant of Theorem 4.3, with our repairs to it.',
  ...systems,
  extremal: cancellingUpdates,
  measure: (input, solved, ref) => [solveError(input, solved, ref, solveConstant(input.unit, input.A.rows))],
  mutants: [
    {
      name: 'the first update is skipped',
      run(input, machine) {
        const built = build(input.unit, machine);
        let calls = 0;
        const accumulate: typeof built.unit.accumulate = (...operands) => {
          if (calls++ > 0) built.unit.accumulate(...operands);
        };
        return solve(input, { ...built, unit: { blockSize: input.unit.b, accumulate } });
      },
    },
    losesBits(3, 'u_low'),
  ],
});

export function table41Constants(mode: Mode, n: number): { lu: number; solve: number } {
  const [u16, u32] = [2 ** -11, 2 ** -24];
  const lu = { fp16: n * u16, TC16: (n - 1) * u16, TC32: 2 * u16 + (n - 3) * u32, fp32: n * u32 }[mode];
  return { lu, solve: lu + 2 * n * roundoffsOf(MODES[mode]).u };
}

export const table41 = defineClaim({
  id: 'block-fma/table-4.1',
  title: 'Constants of LU and of a solve in fp16, TC16, TC32 and fp32',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Table 4.1',
  statement: String.raw`\begin{array}{c|cccc} & \text{fp16} & \text{TC16} & \text{TC32} & \text{fp32} \\ \hline \text{LU} & n u_{16} & (n-1) u_{16} & 2 u_{16} + (n-3) u_{32} & n u_{32} \\ \text{solve} & 3 n u_{16} & (3n-1) u_{16} & 2 u_{16} + (3n-3) u_{32} & 3 n u_{32} \end{array}`,
  hypotheses: [...LU_HYPOTHESES, 'b = 4 divides n, and n ≥ 8.'],
  generate(draw): SystemCase & { mode: Mode } {
    const mode = draw.pick(MODE_NAMES);
    return { ...drawSystem(draw, MODES[mode], 4 * draw.size(6, 2)), mode };
  },
  prepare: stored,
  run: systems.run,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ mode }) => mode },
  extremal: () => cancellingUpdates().map((input) => ({ ...input, mode: 'TC32' as const })),
  measure(input, solved, ref) {
    const constants = table41Constants(input.mode, input.A.rows);
    return [
      factorError(input, solved, ref, gamma(1, constants.lu)),
      solveError(input, solved, ref, gamma(1, constants.solve)),
    ];
  },
  mutants: [runsIn('fp16', 'ū', 'u_FMA'), losesBits(2, 'u_low')],
});
