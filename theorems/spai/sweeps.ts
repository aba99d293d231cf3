/** Section 2: the score of a candidate, and the update of the QR factors. Both follow the column with the most sweeps. */
import { householderQr } from '../../src/algorithms/dense/qr.js';
import {
  type Candidate,
  SPAI_VARIANTS,
  type SpaiIterate,
  type SpaiSteps,
} from '../../src/algorithms/preconditioners/spai-steps.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { Real, real } from '../../src/reference/real.js';
import { assume, atMost, type Check, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import {
  columnOf,
  drawSparse,
  fixedSparse,
  IN_FP64,
  inverses,
  optimalColumn,
  PUBLISHED_STEPS,
  roundingOf,
  runSpai,
  type SpaiCase,
  scattered,
  source,
  type Traced,
  uncapped,
  withSteps,
} from './inverses.js';

const withFill: typeof inverses = {
  ...inverses,
  generate: (draw) => uncapped(drawSparse(draw, draw.size(10, 2)), draw.logUniform(0.1, 0.002), draw.integer(1, 3)),
};

function busiestColumn({ trace }: Traced): number {
  const k = range(trace.length).reduce((best, k) => (trace[k].length > trace[best].length ? k : best));
  assume(trace[k].length > 1, 'no column needs a sweep');
  return k;
}

interface Scored extends Traced {
  readonly scores: ReadonlyMap<SpaiIterate, readonly Candidate[]>;
}

function scoredWith(score: SpaiSteps['score']): (input: SpaiCase, machine: Machine) => Scored {
  return (input, machine) => {
    const scores = new Map<SpaiIterate, Candidate[]>();
    const recorded: SpaiSteps['score'] = (problem, iterate, j) => {
      const rho = score(problem, iterate, j);
      scores.set(iterate, [...(scores.get(iterate) ?? []), { j, rho }]);
      return rho;
    };
    return { ...runSpai(input, machine, { variant: { ...PUBLISHED_STEPS, score: recorded } }), scores };
  };
}

export const equation12 = defineClaim({
  id: 'spai/eq-12',
  title: 'The score of a candidate is the residual that it alone could bring',
  kind: 'identity',
  source,
  where: '(10) to (13)',
  statement: String.raw`\rho_j^2 = \min_\mu \|r + \mu A e_j\|_2^2 = \|r\|_2^2 - \frac{(r^T A e_j)^2}{\|A e_j\|_2^2}, \quad \|r_\mathrm{new}\|_2 \le \min_j \rho_j < \|r\|_2`,
  hypotheses: ['A is nonsingular.', IN_FP64, 'The inequalities count where ‖r‖₂ is above κ∞(A)² ω.'],
  ...withFill,
  run: scoredWith(PUBLISHED_STEPS.score),
  extremal: () => [fixedSparse(12, 0.05, 1), fixedSparse(12, 0.05, 3)],
  measure({ A }, run, ref) {
    const k = busiestColumn(run);
    const [sweeps, kappa] = [run.trace[k], ref.of(A).condition()];
    const solutions = scattered(A.rows, sweeps);
    const omega = Math.max(...roundingOf(A, solutions).omega);
    const residuals = ref
      .of(A)
      .times(solutions)
      .minus(Matrix.build(A.rows, sweeps.length, (i) => Number(i === k)));
    return sweeps.slice(0, -1).flatMap((iterate, sweep): Check[] => {
      const r = columnOf(residuals, sweep);
      const norm = r.normF();
      const scores = run.scores.get(iterate) ?? [];
      const minima = scores.map(({ j }) => {
        const a = ref.of(A.column(j));
        const mu = a.transpose().times(r).entry(0).over(a.sumOfSquares()).negated();
        return r.plus(a.scaledBy(mu)).sumOfSquares();
      });
      const granted = norm.plus(omega).times(omega);
      const identities = scores.map(({ j, rho }, at) =>
        atMost(`error of ρ² for j = ${j + 1}, sweep ${sweep + 1}`, real(rho).pow(2).minus(minima[at]).abs(), granted),
      );
      if (!kappa.times(kappa, omega).lessThan(norm)) return identities;
      const least = Real.min(minima[0], ...minima).sqrt();
      return [
        ...identities,
        satisfied(`some ρ_j is below ‖r‖₂, sweep ${sweep + 1}`, least.lessThan(norm)),
        // An error of ‖r‖ ω in the squares can change the order of the candidates.
        satisfied(
          `the new solve reaches the least ρ_j, sweep ${sweep + 1}`,
          columnOf(residuals, sweep + 1)
            .normF()
            .atMost(least.pow(2).plus(norm.times(2, omega)).sqrt().plus(omega)),
        ),
      ];
    });
  },
  mutants: [{ name: 'the norm of A e_j is cut to the rows I', run: scoredWith(SPAI_VARIANTS['carson-khan'].score) }],
});

export const equation17 = defineClaim({
  id: 'spai/eq-17',
  title: 'The updated factors are a QR factorization of the enlarged submatrix',
  kind: 'identity',
  source,
  where: '(14) to (17)',
  statement: String.raw`A(\mathcal I \cup \widetilde{\mathcal I}, \mathcal J \cup \widetilde{\mathcal J}) = \begin{pmatrix} Q & \\ & I \end{pmatrix} \begin{pmatrix} I & \\ & \widetilde Q \end{pmatrix} \begin{pmatrix} R & B_1 \\ 0 & \widetilde R \\ 0 & 0 \end{pmatrix}`,
  hypotheses: [
    'The submatrix B has full column rank.',
    IN_FP64,
    'The factors are granted 10 n² u ‖B‖F, and B m, against the exact least-squares solution, (1 + κF(B)) ω.',
  ],
  ...withFill,
  extremal: () => [fixedSparse(12, 0.01, 1), fixedSparse(12, 0.01, 3)],
  measure({ A }, run, ref) {
    const k = busiestColumn(run);
    const last = run.trace[k].at(-1) as SpaiIterate;
    const { rows, pattern, factors } = last;
    const padded = new Matrix(rows.length, pattern.length);
    padded.setBlock(0, 0, factors.R);
    const product = factors.reflectors.reduceRight((X, { v, tau }) => {
      const whole = ref.of(Float64Array.from([...new Float64Array(rows.length - v.length), ...v]));
      return X.minus(whole.scaledBy(tau).times(whole.transpose().times(X)));
    }, ref.of(padded));
    const { B, m } = optimalColumn(ref.of(A), k, pattern);
    const kappa = B.normF().times(ref.of(factors.R).inverse().normF());
    const { w, omega } = roundingOf(A, scattered(A.rows, [last]));
    return [
      atMost('‖QR − B‖F', product.minus(B.pickRows(rows)).normF(), B.normF().times(omega[0] / w[0]), {
        relativeTo: B.normF(),
      }),
      atMost('‖B (m̂ − m)‖₂', B.times(m.minus(last.m)).normF(), kappa.plus(1).times(omega[0]), { trivial: 1 }),
    ];
  },
  mutants: [
    withSteps('the old reflectors are not applied to the new columns', {
      factorize(submatrix, previous, fp) {
        if (!previous) return householderQr(submatrix, fp);
        const idle = previous.reflectors.map(({ v }) => ({ v, tau: 0 }));
        const updated = PUBLISHED_STEPS.factorize(submatrix, { ...previous, reflectors: idle }, fp);
        const reflectors = updated.reflectors.map(({ v, tau }, j) => ({ v, tau: previous.reflectors[j]?.tau ?? tau }));
        return { ...updated, reflectors };
      },
    }),
  ],
});
