/** Section 5: the rank-one shift C = α A + β e eᵀ. */
import { lu, luSolve } from '../../src/algorithms/dense/lu.js';
import {
  type Interval,
  rangeOfEntries,
  type Shifted,
  shiftOnto,
  solveShifted,
} from '../../src/algorithms/scaling/rank-one-shift.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries } from '../../src/generators/families.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check, entrywise } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { assumeSquare } from '../common/measures.js';
import { source, X_MAX } from './setting.js';

interface ShiftCase {
  readonly A: Matrix;
  readonly onto: Interval;
}

const SYMMETRIC: Interval = [-0.1 * X_MAX, 0.1 * X_MAX];

function drawShift(draw: Draw): ShiftCase {
  const n = draw.size(8, 2);
  return { A: drawEntries(draw, n, n), onto: draw.pick([SYMMETRIC, [2 ** -14, X_MAX]]) };
}

/** `by` is the matrix whose entries give a_min and a_max. */
function shift({ A, onto }: ShiftCase, machine: Machine, by: Matrix = A): Shifted {
  const from = rangeOfEntries(by);
  assume(from[0] < from[1], 'all entries are equal');
  return shiftOnto(A, onto, machine.arithmetic('u', 'fp64'), from);
}

const plot = {
  axis: 'order n',
  x: ({ A }: ShiftCase) => A.rows,
  series: ({ onto }: ShiftCase) => (onto[0] < 0 ? 'symmetric interval' : 'positive interval'),
};

export const equation51 = defineClaim({
  id: 'squeeze-half/eq-5.1',
  title: 'A rank-one shift maps the entries onto any interval',
  kind: 'identity',
  source,
  where: '(5.1) and (5.2)',
  statement: String.raw`\alpha A + \beta e e^T = \left[ z_2 \frac{a_{ij} - a_{\min}}{a_{\max} - a_{\min}} + z_1 \frac{a_{\max} - a_{ij}}{a_{\max} - a_{\min}} \right], \quad \alpha = \frac{z_2 - z_1}{a_{\max} - a_{\min}}, \quad \beta = \frac{z_1 a_{\max} - z_2 a_{\min}}{a_{\max} - a_{\min}}`,
  hypotheses: [
    'a_min < a_max are the least and the greatest entry, with their signs.',
    'The left side is computed, with five roundings in fp64 on each term.',
  ],
  cases: 24,
  generate: drawShift,
  fromMatrix: (A) => [{ A, onto: SYMMETRIC }],
  run: (input, machine) => shift(input, machine),
  plot,
  // (5.2): each of these rounds to a singular fp16 matrix, and is shifted to θ x_max [−1 1; 1 1].
  extremal: () =>
    [12, 16].map((k) => ({ A: new Matrix(2, 2, Float64Array.of(1 - 2 ** -k, 1, 1, 1)), onto: SYMMETRIC })),
  measure({ A, onto: [z1, z2] }, { C }, ref) {
    const [least, greatest] = rangeOfEntries(A);
    const [ones, width] = [ref.of(A.map(() => 1)), real(greatest).minus(least)];
    const [above, below] = [ref.of(A).minus(ones.scaledBy(least)), ones.scaledBy(greatest).minus(A)];
    const error = above.scaledBy(z2).plus(below.scaledBy(z1)).minus(ref.of(C).scaledBy(width));
    const terms = ref.of(A).abs().scaledBy(real(z2).minus(z1).abs());
    const shiftTerms = real(z1).times(greatest).abs().plus(real(z2).times(least).abs());
    return [entrywise('C (a_max − a_min)', error, terms.plus(ones.scaledBy(shiftTerms)), gamma(5, roundoffOf('fp64')))];
  },
  mutants: [{ name: 'a_min and a_max are magnitudes', run: (input, machine) => shift(input, machine, input.A.abs()) }],
});

interface ShiftedSystem extends ShiftCase {
  readonly b: Float64Array;
}

interface ShiftedSolution extends Shifted {
  readonly x: Float64Array;
}

/** `sign` is that before the fraction in (5.3). */
function solve(input: ShiftedSystem, machine: Machine, sign: 1 | -1 = 1): ShiftedSolution {
  const [shifted, fp] = [shift(input, machine), machine.arithmetic('u', 'fp64')];
  const factors = lu(shifted.C, fp);
  const solveWithC = (v: Float64Array): Float64Array => luSolve(factors, v, fp);
  const x = solveShifted(shifted, input.b, solveWithC, fp);
  if (sign > 0) return { ...shifted, x };
  return { ...shifted, x: fp.sum(solveWithC(fp.scaled(2 * shifted.alpha, input.b)), x, -1) };
}

/** (5.3) in the reference arithmetic, for the exact C = α A + β e eᵀ. */
function exactFormula({ A, b }: ShiftedSystem, { alpha, beta }: Shifted, ref: Oracle): Enclosure {
  const C = ref
    .of(A)
    .scaledBy(alpha)
    .plus(A.map(() => beta));
  const e = ref.of(b.map(() => 1));
  const [y, z] = [C.solve(ref.of(b).scaledBy(alpha)), C.solve(e)];
  const [sumOfY, sumOfZ] = [y, z].map((v) => e.transpose().times(v).entry(0));
  return y.plus(z.scaledBy(sumOfY.times(beta).over(real(1).minus(sumOfZ.times(beta)))));
}

function solves(label: string, { A, b }: ShiftedSystem, y: Enclosure, accuracy: number): Check {
  const x = y.oracle.of(A).solve(b);
  return atMost(label, x.minus(y).normInf().over(x.normInf()), accuracy);
}

export const equation53 = defineClaim({
  id: 'squeeze-half/eq-5.3',
  title: 'Two solves with the shifted matrix solve the original system',
  kind: 'identity',
  source,
  where: '(5.3)',
  statement: String.raw`x = \left(C^{-1} + \frac{\beta C^{-1} e e^T C^{-1}}{1 - \beta e^T C^{-1} e}\right) \alpha b \implies A x = b`,
  hypotheses: [
    'A and C are nonsingular. The formula is checked to 14 digits in the reference arithmetic.',
    'Its evaluation in fp64 is checked to 6 digits, where (‖C‖ + n |β|) ‖C⁻¹‖ and (‖C‖ + n |β|) ‖(α A)⁻¹‖ are at most 1000.',
  ],
  repair: "The sign before the fraction is a plus, as in the authors' code. The printed minus is a misprint.",
  cases: 24,
  generate(draw): ShiftedSystem {
    const input = drawShift(draw);
    return { ...input, b: normalVector(draw.random(), input.A.rows) };
  },
  fromMatrix(A, random) {
    assumeSquare(A);
    return [{ A, onto: SYMMETRIC, b: normalVector(random, A.rows) }];
  },
  run: (input, machine) => solve(input, machine),
  plot,
  extremal: () => [
    { A: new Matrix(2, 2, Float64Array.of(1 - 2 ** -6, 1, 1, 1)), onto: SYMMETRIC, b: Float64Array.of(1, 0) },
  ],
  measure(input, output, ref) {
    const formula = solves('relative error of the formula', input, exactFormula(input, output, ref), 1e-14);
    const size = ref.of(output.C).normInf().plus(real(output.beta).abs().times(input.A.rows));
    const inverses = [
      ref.of(output.C).inverse().normInf(),
      ref.of(input.A).inverse().normInf().over(Math.abs(output.alpha)),
    ];
    if (!inverses.every((inverse) => size.times(inverse).atMost(1000))) return [formula];
    return [formula, solves('relative error in fp64', input, ref.of(output.x), 1e-6)];
  },
  mutants: [{ name: 'the fraction is subtracted', run: (input, machine) => solve(input, machine, -1) }],
});
