/** Section 3: computing a sparse approximate inverse in low precision. */
import { lu, luSolve } from '../../src/algorithms/dense/lu.js';
import type { LeftSpai } from '../../src/algorithms/preconditioners/spai.js';
import { SPAI_VARIANTS, type SpaiSteps } from '../../src/algorithms/preconditioners/spai-steps.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Random } from '../../src/arithmetic/random.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Mutant } from '../../src/verify/claim.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import { H, S } from '../common/formats.js';
import { columnNorms, optimalColumn } from '../spai/inverses.js';
import {
  BADLY_SCALED_COLUMN,
  buildInverse,
  CALIBRATION,
  fixedPattern,
  type LeftCase,
  LOW_FORMATS,
  leftCase,
  leftInverses,
  measureColumns,
  onUntransposed,
  RAN_FREELY,
  ranFreely,
  roundingLevel,
  STANDARD_HYPOTHESES,
  skeelCondition,
  source,
} from './left-inverses.js';

/** Tolerances from the edge of what u_f can reach up to those of practice. */
const nearTheEdge = leftInverses(LOW_FORMATS, (draw, _, uf) =>
  Math.min(0.45, unitRoundoff(uf) * draw.logUniform(1e5, 30)),
);

function withSteps(name: string, steps: Partial<SpaiSteps>): Mutant<LeftCase, LeftSpai> {
  return {
    name,
    run: (input, machine) => buildInverse(input, machine, { variant: { ...SPAI_VARIANTS['carson-khan'], ...steps } }),
  };
}

export const equation31 = defineClaim({
  id: 'spai-gmres-ir/eq-3.1',
  title: 'A column that passes the test in u_f has a true residual of at most 2ε',
  kind: 'order',
  calibration: CALIBRATION,
  source,
  where: '(3.1), and the bound after (3.5)',
  statement: String.raw`g\, \bigl\| e_k + |A^T| |\widehat m_k| \bigr\|_2 \le \varepsilon \implies \|e_k - A^T \widehat m_k\|_2 \le 2 \varepsilon`,
  hypotheses: [...STANDARD_HYPOTHESES, 'The column meets (3.4).', RAN_FREELY],
  ...nearTheEdge,
  extremal: () => [leftCase(fixedPattern(14), H, 0.3), leftCase(fixedPattern(14), S, 1e-5)],
  measure(input, run, ref) {
    const { residuals, weights, sizes } = measureColumns(ref, input.A, run);
    const counted = range(input.A.rows).filter(
      (k) => ranFreely(input, run, k) && roundingLevel(sizes[k], input.uf).times(weights[k]).atMost(input.epsilon),
    );
    assume(counted.length > 0, 'no column meets (3.4)');
    return counted.map((k) =>
      atMost(`true residual of column ${k + 1}`, residuals[k], 2 * input.epsilon, { trivial: 1 }),
    );
  },
  mutants: [onUntransposed, nextLowerFormat('u_f')],
});

const COLUMNS_SOLVED_EXACTLY = 4;

export const equation32 = defineClaim({
  id: 'spai-gmres-ir/eq-3.2',
  title: 'Rounding adds little to the best residual on a pattern',
  kind: 'order',
  calibration: CALIBRATION,
  source,
  where: '(3.2) and (3.3)',
  statement: String.raw`\max\bigl(\|e_k - A^T \widehat m_k\|_2, \|\widehat r_k\|_2\bigr) \le g\, \bigl\| e_k + |A^T| |\widehat m_k| \bigr\|_2 + (1 + g \operatorname{cond}_2(A))\, \|r_k\|_2`,
  hypotheses: [
    ...STANDARD_HYPOTHESES,
    `r_k is the exact least-squares residual on the same pattern. It is found for the ${COLUMNS_SOLVED_EXACTLY} fullest columns.`,
    'We bound ‖Aᵀ (m̂_k − m_k)‖₂, which is at least the excess over ‖r_k‖₂, and far more sensitive.',
  ],
  ...leftInverses(LOW_FORMATS, (draw) => draw.pick([0, 0.01, 0.1, 0.4])),
  extremal: () => [leftCase(randsvd(new Random(1), { rows: 8, kappa: 1e3 }), S, 0), leftCase(fixedPattern(14), H, 0.2)],
  measure({ A, uf }, run, ref) {
    const { transposed, weights, sizes } = measureColumns(ref, A, run);
    const cond = skeelCondition(ref.of(A));
    const fullest = range(A.rows).sort((k, l) => run.columns[l].m.length - run.columns[k].m.length);
    return fullest.slice(0, COLUMNS_SOLVED_EXACTLY).flatMap((k) => {
      const { pattern, m, residualNorm } = run.columns[k];
      const { B, m: best, r } = optimalColumn(transposed, k, pattern);
      const optimal = r.normF();
      const bound = roundingLevel(sizes[k], uf).times(weights[k].plus(cond.times(optimal)));
      return [
        atMost(`‖Aᵀ (m̂ − m)‖₂ of column ${k + 1}`, B.times(best.minus(m)).normF(), bound, { trivial: 1 }),
        atMost(`‖r̂‖₂ − ‖r‖₂ of column ${k + 1}`, real(residualNorm).minus(optimal).abs(), bound, { trivial: 1 }),
      ];
    });
  },
  mutants: [
    withSteps('the normal equations replace QR', {
      solve(_, e, fp, submatrix) {
        const transposed = submatrix.transpose();
        return luSolve(lu(transposed.times(submatrix, fp), fp), transposed.times(e, fp).data, fp);
      },
    }),
    losesBits(5, 'u_f'),
  ],
});

export const equation34 = defineClaim({
  id: 'spai-gmres-ir/eq-3.4',
  title: 'The stopping test is reached when the residual can be computed to within ε',
  kind: 'order',
  calibration: CALIBRATION,
  source,
  where: '(3.4)',
  statement: String.raw`g\, \bigl\| e_k + |A^T| |\widehat m_k| \bigr\|_2 \le \varepsilon \implies \|\widehat r_k\|_2 \le \varepsilon`,
  hypotheses: [
    ...STANDARD_HYPOTHESES,
    'The condition holds for the computed column, and for the column of the inverse toward which it grows.',
    RAN_FREELY,
  ],
  ...nearTheEdge,
  extremal: () => [
    leftCase(fixedPattern(14), S, 1e-5),
    leftCase(new Matrix(2, 2, Float64Array.of(2, 1, 1, 3)), H, 0.02),
  ],
  measure(input, run, ref) {
    const { transposed, weights, sizes } = measureColumns(ref, input.A, run);
    const final = columnNorms(transposed.abs().times(transposed.inverse().abs()).plus(ref.identity(input.A.rows)));
    const counted = range(input.A.rows).filter(
      (k) =>
        ranFreely(input, run, k) &&
        roundingLevel(sizes[k], input.uf).times(Real.max(weights[k], final[k])).atMost(input.epsilon),
    );
    assume(counted.length > 0, 'no column meets (3.4)');
    return counted.map((k) =>
      atMost(`computed residual of column ${k + 1}`, run.columns[k].residualNorm, input.epsilon, { trivial: 1 }),
    );
  },
  mutants: [
    withSteps('only scores strictly below the mean are admitted', {
      select(ranked, most, fp) {
        const mean = fp.div(
          ranked.reduce((sum, { rho }) => fp.add(sum, rho), 0),
          ranked.length,
        );
        return ranked.filter(({ rho }, place) => place < most && rho < mean).map(({ j }) => j);
      },
    }),
    nextLowerFormat('u_f'),
  ],
});

export const equation35 = defineClaim({
  id: 'spai-gmres-ir/eq-3.5',
  title: 'SPAI succeeds in u_f when u_f cond₂(A) is below ε',
  kind: 'order',
  calibration: `${CALIBRATION} Before the run, n_k is only known to be at most n.`,
  source,
  where: '(3.5)',
  statement: String.raw`g\, (1 + \operatorname{cond}_2(A)) \le \varepsilon \implies \|e_k - A^T \widehat m_k\|_2 \le 2 \varepsilon, \quad \operatorname{cond}_2(A) = \bigl\| |A^{-1}| |A| \bigr\|_2`,
  hypotheses: [...STANDARD_HYPOTHESES, RAN_FREELY],
  repair: 'cond₂(A) stands in place of cond₂(Aᵀ).',
  ...leftInverses([S, S, H], (draw, _, uf) => draw.logUniform(0.45, uf === S ? 1e-4 : 0.1)),
  // The second has a huge cond₂(Aᵀ), which does no harm.
  extremal: () => [leftCase(fixedPattern(14), S, 1e-4), leftCase(BADLY_SCALED_COLUMN.transpose(), S, 1e-4, false)],
  measure(input, run, ref) {
    const { A, uf, epsilon } = input;
    assume(
      roundingLevel(A.rows, uf)
        .times(skeelCondition(ref.of(A)).plus(1))
        .atMost(epsilon),
      'u_f cond₂(A) is too near to ε',
    );
    return measureColumns(ref, A, run).residuals.flatMap((residual, k) =>
      ranFreely(input, run, k)
        ? [atMost(`true residual of column ${k + 1}`, residual, 2 * epsilon, { trivial: 1 })]
        : [],
    );
  },
  mutants: [onUntransposed, nextLowerFormat('u_f')],
  errata: [
    {
      name: 'transpose',
      stated: String.raw`u_f \operatorname{cond}_2(A^T) \lesssim \varepsilon \implies \|e_k - A^T \widehat m_k\|_2 \le 2 \varepsilon`,
      explanation:
        'The quantity in (3.4) is a row of |A⁻¹| |A|, which cond₂(Aᵀ) does not bound. For A = [3 1; 7 5] diag(1, 2⁻³⁰) in fp32 the printed condition holds with five orders to spare, yet a true residual is far above 1.',
      repair:
        'Ask for u_f cond₂(A) ≲ ε. This may be what was meant: in Table 4.1 the values headed cond₂(Aᵀ) agree with cond₂(A) on the five matrices that we compare.',
      counterexample: () => leftCase(BADLY_SCALED_COLUMN, S, 0.1, false),
      measure({ A, uf, epsilon }, run, ref) {
        assume(
          roundoffOf(uf)
            .times(1e5, skeelCondition(ref.of(A.transpose())))
            .atMost(epsilon),
          'the printed condition fails',
        );
        return [atMost('largest true residual', Real.max(0, ...measureColumns(ref, A, run).residuals), 2 * epsilon)];
      },
    },
  ],
});
