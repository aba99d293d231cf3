/** Section 7.3: the backward errors of LU factorization, and of solving with it. */
import { lu, luSolve } from '../../../src/algorithms/dense/lu.js';
import { type Arithmetic, largestMagnitude } from '../../../src/arithmetic/arithmetic.js';
import { ldexp } from '../../../src/arithmetic/bits.js';
import { formatOf } from '../../../src/arithmetic/format.js';
import { wilkinsonGrowth } from '../../../src/generators/classic.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { gamma, roundoffOf } from '../../../src/reference/real.js';
import { atMost, type Check, entrywise, equal, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits, truncates } from '../../../src/verify/mutants.js';
import { storedIn } from '../../common/formats.js';
import { absProduct } from '../../common/measures.js';
import { source } from '../source.js';
import { arrowhead, type Factors, factorize, type SystemCase, systems, VARIANTS, type Variant } from './elimination.js';
import { IN_RANGE, NEAREST } from './hypotheses.js';

const anyVariant = systems(Object.keys(VARIANTS) as Variant[]);
const HYPOTHESES = [
  NEAREST,
  IN_RANGE,
  'The factorization runs to completion.',
  'With pivoting, A stands for the matrix with its rows interchanged, or with its small pivots replaced.',
];

/** The matrix that was factorized. */
function pivoted(A: Matrix, { perm, pivots }: Factors, ref: Oracle): Enclosure {
  const permuted = ref.of(A.pickRows(perm));
  return pivots ? permuted.plus(Matrix.diagonal(pivots.used)).minus(Matrix.diagonal(pivots.found)) : permuted;
}

interface Factorized extends Factors {
  /** For Algorithm 7.1, the factors that Algorithm 7.2 gives. */
  readonly twin?: Factors;
}

function runWithTwin(input: SystemCase, machine: Machine, hasTwin: boolean): Factorized {
  const fp = machine.arithmetic('u', input.format);
  return { ...factorize(input, fp), twin: hasTwin ? factorize({ ...input, variant: 'right-looking' }, fp) : undefined };
}

function sameAsTwin({ L, U, twin }: Factorized, ref: Oracle): Check[] {
  return twin
    ? [equal('left- and right-looking factors agree', ref.of(L).above(ref.of(U)), ref.of(twin.L).above(ref.of(twin.U)))]
    : [];
}

export const theorem71 = defineClaim({
  id: 'mary-habilitation/thm-7.1',
  title: 'Backward error of LU factorization',
  kind: 'rigorous',
  source,
  where: 'Theorem 7.1',
  statement: String.raw`\widehat L \widehat U = A + \Delta A, \quad |\Delta A| \le \gamma_n |\widehat L| |\widehat U|`,
  hypotheses: [
    ...HYPOTHESES,
    'Algorithms 7.1 and 7.2 must also agree bit for bit when both subtract their updates one by one.',
  ],
  ...anyVariant,
  run: (input, machine) => runWithTwin(input, machine, input.variant === 'left-looking'),
  extremal: () => [arrowhead(48, 1), arrowhead(16, 1.875), arrowhead(16, 1, 'left-looking')],
  measure({ format, A }, factors, ref) {
    const { L, U } = factors;
    const error = ref
      .of(L)
      .times(U)
      .minus(pivoted(A, factors, ref));
    return [
      entrywise('|ΔA|', error, absProduct(ref, L, U), gamma(A.rows, roundoffOf(format))),
      ...sameAsTwin(factors, ref),
    ];
  },
  mutants: [
    {
      name: 'the multipliers are stored with 3 bits less',
      run(input, machine) {
        const factors = runWithTwin(input, machine, false);
        return { ...factors, L: storedIn(`p${formatOf(input.format).precision - 3}`, factors.L) };
      },
    },
    truncates(),
  ],
});

interface Solved {
  readonly factors: Factors;
  readonly x: Float64Array;
}

function solve(input: SystemCase, machine: Machine, method: typeof factorize = factorize): Solved {
  const fp = machine.arithmetic('u', input.format);
  const factors = method(input, fp);
  return { factors, x: luSolve(factors, input.b, fp) };
}

export const theorem73 = defineClaim({
  id: 'mary-habilitation/thm-7.3',
  title: 'Backward error of solving by LU factorization',
  kind: 'rigorous',
  source,
  where: 'Theorem 7.3',
  statement: String.raw`(A + \Delta A)\, \widehat x = b, \quad |\Delta A| \le \gamma_{3n} |\widehat L| |\widehat U|; \text{ that is, } |b - A \widehat x| \le \gamma_{3n} |\widehat L| |\widehat U| |\widehat x|`,
  hypotheses: HYPOTHESES,
  ...anyVariant,
  run: (input, machine) => solve(input, machine),
  extremal: () => [arrowhead(48, 1), arrowhead(16, 1.875)],
  measure({ format, A, b }, { factors, x }, ref) {
    const residual = pivoted(A, factors, ref).times(x).minus(ref.of(b).pickRows(factors.perm));
    const scale = absProduct(ref, factors.L, absProduct(ref, factors.U, x));
    return [entrywise('|b − A x̂|', residual, scale, gamma(3 * A.rows, roundoffOf(format)))];
  },
  mutants: [
    {
      name: 'b is not permuted',
      run(input, machine) {
        const { factors } = solve(input, machine);
        return {
          factors,
          x: luSolve({ ...factors, perm: range(input.A.rows) }, input.b, machine.arithmetic('u', input.format)),
        };
      },
    },
    losesBits(1),
  ],
});

/** The rows in decreasing order of their first entries, signs included, and no later interchange. */
function pivotingWithoutAbs({ A }: SystemCase, fp: Arithmetic): Factors {
  const perm = range(A.rows).sort((i, k) => A.get(k, 0) - A.get(i, 0));
  return { ...lu(A.pickRows(perm), fp, { pivoting: 'none' }), perm };
}

export const theorem74 = defineClaim({
  id: 'mary-habilitation/thm-7.4',
  title: 'With partial pivoting, the backward error is governed by the growth factor',
  kind: 'rigorous',
  source,
  where: 'Theorem 7.4',
  statement: String.raw`(A + \Delta A)\, \widehat x = b, \quad \|\Delta A\|_\infty \le n^2 \gamma_{3n} \rho_n \|A\|_\infty, \quad |\widehat l_{ij}| \le 1, \quad \rho_n \le 2^{n-1}`,
  hypotheses: [
    NEAREST,
    IN_RANGE,
    'Partial pivoting runs to completion.',
    'For ρₙ we take max |ûᵢⱼ| / max |aᵢⱼ|. That is at most the growth factor over all computed entries, so the check is no weaker.',
  ],
  ...systems(['partial pivoting']),
  run: (input, machine) => solve(input, machine),
  extremal() {
    const system = (A: Matrix, b: Float64Array): SystemCase => ({ ...arrowhead(1, 1), A, b });
    return [
      system(
        wilkinsonGrowth(12),
        vectorOf(12, (i) => 1 / (i + 3)),
      ),
      // The quotient is just above the midpoint 1 + u.
      system(Matrix.column([2 - 2 ** -23]), Float64Array.of(2)),
      system(
        Matrix.fromRows([
          [2 ** -20, 1],
          [-1, 1],
        ]),
        Float64Array.of(1, 1 / 3),
      ),
    ];
  },
  measure({ format, A, b }, { factors: { L, U }, x }, ref) {
    const [n, rho] = [A.rows, ref.of(U).normMax().over(ref.of(A).normMax())];
    const scale = ref.of(A).normInf().times(ref.of(x).normInf());
    const bound = gamma(3 * n, roundoffOf(format)).times(n, n, rho, scale);
    return [
      atMost('‖b − A x̂‖∞', ref.of(A).times(x).minus(b).normInf(), bound, { relativeTo: scale, trivial: scale }),
      satisfied('|l̂ᵢⱼ| ≤ 1', largestMagnitude(L.data) <= 1),
      satisfied('ρₙ ≤ 2ⁿ⁻¹', largestMagnitude(U.data) <= ldexp(largestMagnitude(A.data), n - 1)),
    ];
  },
  mutants: [
    {
      name: 'rows are ordered by their signed first entries',
      run: (input, machine) => solve(input, machine, pivotingWithoutAbs),
    },
    losesBits(3),
  ],
});
