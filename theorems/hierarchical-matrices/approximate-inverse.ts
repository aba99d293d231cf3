/** Section 2.12: what a preconditioner with ‖I − A C‖₂ < 1 guarantees. */

import { hierarchicalInverse } from '../../src/algorithms/hierarchical/factorizations.js';
import { expand, type HMatrix, timesVector } from '../../src/algorithms/hierarchical/h-matrix.js';
import { gmres } from '../../src/algorithms/krylov/gmres.js';
import { noTruncation } from '../../src/algorithms/lowrank/recompression.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { allFinite, range, vectorOf } from '../../src/matrix/vector.js';
import { Real, real } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { assumeModerate, exactValue, isSymmetric, roundingAllowance, scaleOf } from './measures.js';
import {
  drawSystem,
  type Iterates,
  preconditioned,
  preconditionerOf,
  ROUNDING_FLOOR,
  type SystemCase,
} from './preconditioners.js';
import { source } from './source.js';
import { leastEigenvalue } from './spectra.js';

/** A distance between C and A⁻¹, as a program would estimate it, and the d that it infers. */
interface Estimate {
  readonly epsilon: number;
  readonly d: number;
}

interface Estimates {
  readonly C: HMatrix;
  /** For ‖I − A C‖₂, ‖A − C⁻¹‖₂ / ‖A‖₂ and ‖A⁻¹ − C‖₂ / ‖A⁻¹‖₂. */
  readonly estimates: readonly Estimate[];
}

const FORMS = ['(2.23)', '(2.26) for C⁻¹', '(2.26) for C'];

/** Any ε above the true distance meets the hypothesis, so the estimates are rounded up by this. */
const MARGIN = 1e-6;

function estimate(
  input: SystemCase,
  machine: Machine,
  infer = (epsilon: number, kappa: number): number => epsilon * kappa,
): Estimates {
  const fp = machine.arithmetic('u', 'fp64');
  const C = preconditionerOf(input, fp);
  const [A, dense] = [input.A, expand(C)];
  const inverse = (M: Matrix): Matrix => expand(hierarchicalInverse(M, { fp, truncate: noTruncation }));
  const norm = (M: Matrix): number => {
    assume(allFinite(M.data), 'an inverse overflows');
    return svd(M).sigma[0] ?? 0;
  };
  const distance = (from: Matrix, to: Matrix): number =>
    (norm(from.plus(to, fp, -1)) / norm(from)) * (1 + MARGIN) + MARGIN ** 2;
  const kappa = norm(A) * norm(inverse(A)) * (1 + MARGIN);
  const [direct, ...others] = [
    distance(Matrix.identity(A.rows), A.times(dense)),
    distance(A, inverse(dense)),
    distance(inverse(A), dense),
  ];
  return {
    C,
    estimates: [{ epsilon: direct, d: direct }, ...others.map((epsilon) => ({ epsilon, d: infer(epsilon, kappa) }))],
  };
}

function diagonalSystem(a: readonly number[], c: readonly number[]): SystemCase {
  return { A: Matrix.diagonal(a), b: vectorOf(a.length, () => 1), preconditioner: { C: Matrix.diagonal(c) } };
}

export const lemma243 = defineClaim<SystemCase, Estimates>({
  id: 'hierarchical-matrices/lem-2.43',
  title: 'Condition number under an approximate inverse',
  kind: 'rigorous',
  source,
  where: 'Lemmas 2.41, 2.42 and 2.43',
  statement: String.raw`\kappa_2(A C) \le \frac{1 + d}{1 - d}, \quad d = \|I - A C\|_2 \text{ or } d = \varepsilon \kappa_2(A)`,
  hypotheses: [
    'd < 1. For the second form, ‖A − C⁻¹‖₂ ≤ ε ‖A‖₂ or ‖A⁻¹ − C‖₂ ≤ ε ‖A⁻¹‖₂, with ε measured.',
    'If A is positive definite and C is symmetric, then C is positive definite too.',
    'κ₂(A) ≤ 1e7, so that fp64 estimates it well.',
  ],
  repair:
    'The distances and κ₂(A) are estimated in fp64 and raised by a relative 1e-6, and the distances by a further 1e-12. The reference confirms that each estimate of a distance is at least the true one.',
  ...preconditioned,
  cases: 14,
  generate: (draw) => drawSystem(draw, !draw.boolean()),
  run: (input, machine) => estimate(input, machine),
  extremal: () => [
    diagonalSystem([1, 1], [1.5, 0.5]),
    diagonalSystem([1, 1 / 64, 1 / 64], [1, 128, 128 / 3]),
    diagonalSystem([1, 1, 1 / 64], [1.5, 0.5, 64]),
  ],
  measure({ A: given }, { C: computed, estimates }, ref) {
    const [A, C] = [ref.of(given), exactValue(ref, computed)];
    const [norm, inverseNorm, AC] = [A.norm2(), A.inverse().norm2(), A.times(C)];
    assume(norm.times(inverseNorm).atMost(1e7), 'κ₂(A) exceeds 1e7');
    const distances = [
      (): Real => ref.identity(A.rows).minus(AC).norm2(),
      (): Real => A.minus(C.inverse()).norm2().over(norm),
      (): Real => A.inverse().minus(C).norm2().over(inverseNorm),
    ];
    const met = range(3).filter((form) => estimates[form].d < 1 && distances[form]().atMost(estimates[form].epsilon));
    assume(met.length > 0, 'C is too coarse: d ≥ 1');
    const kappa = AC.condition('norm2');
    const checks = met.map((form) => {
      const { d } = estimates[form];
      // Both sides less 1, since κ ≥ 1 would make every ratio look sharp.
      return atMost(`κ₂(A C) − 1 from ${FORMS[form]}`, Real.max(0, kappa.minus(1)), real(2 * d).over(real(1).minus(d)));
    });
    if (!(met.includes(0) && isSymmetric(given) && real(0).lessThan(leastEigenvalue(A)))) return checks;
    return [...checks, satisfied('C is positive definite', real(0).lessThan(leastEigenvalue(C)))];
  },
  mutants: [{ name: 'κ(A) is left out of d', run: (input, machine) => estimate(input, machine, (epsilon) => epsilon) }],
});

function solve(input: SystemCase, machine: Machine, recover = timesVector): Iterates {
  assumeModerate(Matrix.column(input.b));
  const fp = machine.arithmetic('u', 'fp64');
  const C = preconditionerOf(input, fp);
  const { iterations, iterate } = gmres((v) => timesVector(input.A, timesVector(C, v, fp), fp), input.b, fp, {
    tolerance: 1e-13,
  });
  return { C, iterates: range(iterations, 1).map((k) => recover(C, iterate(k), fp)) };
}

export const equation227 = defineClaim<SystemCase, Iterates>({
  id: 'hierarchical-matrices/eq-2.27',
  title: 'Convergence of GMRES under an approximate inverse',
  kind: 'rigorous',
  source,
  where: '(2.27)',
  statement: String.raw`\|b - A x_k\|_2 \le d^k \|b\|_2`,
  hypotheses: ['‖I − A C‖₂ = d < 1.', 'C is a right preconditioner, and x_0 = 0.'],
  repair: `The book has 2 d^k. The polynomial (1 − z)^k shows that the 2 can be dropped. ${ROUNDING_FLOOR}`,
  ...preconditioned,
  generate: (draw) => drawSystem(draw, draw.boolean()),
  run: (input, machine) => solve(input, machine),
  // A C = I − d P for the cyclic shift P.
  extremal: () =>
    [0.5, 0.05].map((d) => ({
      A: Matrix.build(8, 8, (i, j) => (i === j ? 2 : i === (j + 1) % 8 ? -2 * d : 0)),
      b: vectorOf(8, (i) => (i === 0 ? 1 : 0)),
      preconditioner: { C: Matrix.identity(8).map((c) => c / 2) },
    })),
  measure({ A: given, b }, { C, iterates }, ref) {
    const [A, start] = [ref.of(given), ref.of(b).normF()];
    const d = ref
      .identity(A.rows)
      .minus(A.times(exactValue(ref, C)))
      .norm2();
    assume(d.lessThan(1), 'C is too coarse: ‖I − A C‖₂ ≥ 1');
    const floor = roundingAllowance(A, A.normF().times(scaleOf(ref, C)).over(real(1).minus(d)));
    const telling = iterates.filter((_, k) => k === 0 || d.toNumber() ** k > floor.toNumber());
    return telling.map((x, k) =>
      atMost(
        `step ${k + 1}`,
        A.times(x).minus(b).normF(),
        d
          .pow(k + 1)
          .plus(floor)
          .times(start),
        { trivial: start, relativeTo: start },
      ),
    );
  },
  mutants: [{ name: 'C is not applied to the iterate', run: (input, machine) => solve(input, machine, (_, y) => y) }],
});
