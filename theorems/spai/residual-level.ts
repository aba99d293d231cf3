/** The hypothesis (18) of section 3, measured. */
import { leftSpai } from '../../src/algorithms/preconditioners/spai.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { countNonzeros, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real } from '../../src/reference/real.js';
import type { Mutant } from '../../src/verify/claim.js';
import { D } from '../common/formats.js';
import { columnNorms, roundingOf, runSpai, type SpaiCase, type Traced, withColumns } from './inverses.js';

export const MEASURED_EPSILON =
  'ε is the largest exact ‖A m_k − e_k‖₂, rounded up. Where the routine reports success it is also at most the tolerance, plus the rounding errors of fp64.';
export const STRUCTURAL_P = 'p counts the entries of a column of AM − I that are not zero by structure.';

/**
 * A little more than x. Any such number may serve as ε, and unlike x itself it can be told apart from a norm that
 * attains the bound.
 */
export function roundedUp(x: Real): Real {
  return real(x.upper.toNumber() * (1 + 2 ** -30) + 2 ** -40);
}

export interface ResidualLevel {
  readonly AM: Enclosure;
  readonly R: Enclosure;
  /** √n ε. */
  readonly rootN: Real;
  /** √p ε. */
  readonly rootP: Real;
}

export function residualLevel(ref: Oracle, { A, epsilon: tolerance }: SpaiCase, { M, columns }: Traced): ResidualLevel {
  const [n, dense] = [A.rows, M.toDense()];
  const AM = ref.of(A).times(dense);
  const R = AM.minus(ref.identity(n));
  const measured = Real.max(0, ...columnNorms(R));
  const promised = real(tolerance).plus(Math.max(...roundingOf(A, dense).omega));
  const epsilon = roundedUp(
    columns.every(({ stop }) => stop === 'converged') ? Real.min(measured, promised) : measured,
  );
  const patternOf = (X: Matrix): Matrix => X.map((x) => Number(x !== 0));
  const reached = patternOf(A).times(patternOf(dense));
  const p = Math.max(...range(n).map((k) => countNonzeros(reached.column(k).with(k, 1))));
  return { AM, R, rootN: real(n).sqrt().times(epsilon), rootP: real(p).sqrt().times(epsilon) };
}

export const stopsOnSquare: Mutant<SpaiCase, Traced> = {
  name: 'the stopping test compares ‖r‖² with ε',
  run: (input, machine) => runSpai(input, machine, { epsilon: Math.sqrt(input.epsilon) }),
};

export const stopsEarly = withColumns(
  'the last sweep is lost',
  ({ trace, columns }, k) => trace[k].at(-2) ?? columns[k],
);

export const leftForRight: Mutant<SpaiCase, Traced> = {
  name: 'a left inverse is returned',
  run(input, machine) {
    const { P, columns } = leftSpai(input.A, machine.arithmetic('u', D), { epsilon: input.epsilon });
    return { M: P, columns, trace: [] };
  },
};
