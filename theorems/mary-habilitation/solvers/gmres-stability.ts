/** Unpreconditioned GMRES: the Arnoldi relation, and backward stability. */
import {
  type GmresOptions,
  gmres,
  modifiedGramSchmidt,
  type Orthogonalization,
} from '../../../src/algorithms/krylov/gmres.js';
import {
  classicalGramSchmidt,
  classicalGramSchmidtTwice,
  householderArnoldi,
} from '../../../src/algorithms/krylov/orthogonalization.js';
import { productIn } from '../../../src/algorithms/krylov/preconditioned-gmres.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Random } from '../../../src/arithmetic/random.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm, range } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, type Check, satisfied } from '../../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../../common/formats.js';
import { source } from '../source.js';
import {
  backwardError,
  columnsOf,
  distances,
  drawLinearSystem,
  EUCLIDEAN,
  forwardError,
  iteratesOf,
  type LinearSystem,
  placeOfLeast,
  randomSystem,
  SMALL,
  systemOf,
} from './systems.js';

const METHODS = { MGS: modifiedGramSchmidt, CGS2: classicalGramSchmidtTwice, Householder: householderArnoldi };
type Method = keyof typeof METHODS;

interface GmresCase extends LinearSystem {
  readonly format: string;
  readonly method: Method;
}

interface Arnoldi {
  readonly X: Matrix;
  readonly V: Matrix;
  readonly hessenberg: Matrix;
  readonly coordinates: readonly Float64Array[];
  readonly residuals: readonly number[];
}

function solve({ A, b, format, method }: GmresCase, machine: Machine, options?: GmresOptions): Arnoldi {
  const fp = machine.arithmetic('u', format);
  const run = gmres(productIn(A, fp), b, fp, { orthogonalize: METHODS[method], ...options });
  return {
    X: iteratesOf(run),
    V: columnsOf(run.basis),
    hessenberg: Matrix.build(run.iterations + 1, run.iterations, (i, j) => run.hessenberg[j][i] ?? 0),
    coordinates: range(run.iterations, 1).map(run.coordinates),
    residuals: run.residuals,
  };
}

function solves(
  methods: readonly Method[],
  formats: readonly string[],
  maxOrder: number,
  reach: number,
): Experiment<GmresCase, Arnoldi> {
  return {
    generate(draw) {
      const format = draw.pick(formats);
      return {
        format,
        method: draw.pick(methods),
        ...drawLinearSystem(draw, maxOrder, Math.max(2, reach / unitRoundoff(format))),
      };
    },
    prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), b: vectorStoredIn(input.format, input.b) }),
    fromMatrix: (A, random) => methods.map((method) => ({ ...systemOf(A, random), method, format: formats[0] })),
    matrixTreatment: UNBOUNDED_EXPONENT,
    run: (input, machine) => solve(input, machine),
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ format, method }) => `${method}, ${namesOf(format)}` },
  };
}

const withOrthogonalization =
  (orthogonalize: Orthogonalization) =>
  (input: GmresCase, machine: Machine): Arnoldi =>
    solve(input, machine, { orthogonalize });

const BEFORE_BREAKDOWN = { tolerance: 2 ** -24 };

export const equation84 = defineClaim({
  id: 'mary-habilitation/eq-8.4',
  title: 'The residual of GMRES is that of a small least squares problem',
  kind: 'identity',
  source,
  where: 'Equations (8.2) to (8.4)',
  statement: String.raw`A V_m = V_{m+1} \bar H_m, \quad \|b - A x_m\|_2 = \|\beta e_1 - \bar H_m y_m\|_2 \le \|b - A x_{m-1}\|_2`,
  hypotheses: [
    'fp64 stands for exact arithmetic: the sides may differ by 2⁻⁴⁰ ‖A‖F, or by 2⁻⁴⁰ (‖A‖F ‖x_m‖ + ‖b‖).',
    'κF(A) ≤ 10⁸, and the run ends at a relative residual of 2⁻²⁴, before the basis can fill with rounding errors.',
  ],
  ...solves(['MGS', 'CGS2', 'Householder'], [D], 8, 1e-12),
  cases: 24,
  run: (input, machine): Arnoldi => solve(input, machine, BEFORE_BREAKDOWN),
  extremal: () => [{ format: D, method: 'MGS' as const, ...randomSystem(new Random(1), 10, 1e6) }],
  measure({ A, b }, { X, V, hessenberg, coordinates, residuals }, ref) {
    assume(ref.of(A).condition('normF').atMost(1e8), 'κF(A) > 10⁸');
    const [normA, normB] = [ref.of(A).normF(), ref.of(b).normF()];
    // A run that converges does not form its last basis vector.
    const m = V.cols - 1;
    const relation = ref
      .of(A)
      .times(V.block(0, 0, V.rows, m))
      .minus(ref.of(V).times(hessenberg.block(0, 0, m + 1, m)));
    const steps = coordinates.flatMap((y, k) => {
      const x = X.column(k);
      const residual = ref.of(A).times(x).minus(b).normF();
      const betaE1 = new Float64Array(hessenberg.rows).with(0, residuals[0]);
      const small = ref
        .of(hessenberg.block(0, 0, hessenberg.rows, k + 1))
        .times(y)
        .minus(betaE1)
        .normF();
      const slack = normA
        .times(ref.of(x).normF())
        .plus(normB)
        .times(2 ** -40);
      return [
        atMost(`the two residuals, step ${k + 1}`, residual.minus(small).abs(), slack),
        atMost(`the residual and its estimate, step ${k + 1}`, residual.minus(residuals[k + 1]).abs(), slack),
        satisfied(`the estimate does not grow, step ${k + 1}`, residuals[k + 1] <= residuals[k]),
      ];
    });
    return [atMost('‖A V − V H‖', relation.normF(), normA.times(2 ** -40)), ...steps];
  },
  mutants: [
    {
      name: 'the earlier rotations have the wrong sign',
      run: (input, machine) =>
        solve(input, machine, { ...BEFORE_BREAKDOWN, rotate: (a, b, c, s) => [c * a - s * b, c * b + s * a] }),
    },
  ],
});

const C = 8;

function stableAtSomeStep({ A, b, format }: GmresCase, { X }: Arnoldi, ref: Oracle): Check[] {
  const [u, kappa] = [roundoffOf(format), ref.of(A).condition('normF')];
  assume(kappa.times(u).atMost(SMALL), `κ(A) u > ${SMALL}`);
  const residuals = distances(ref.of(A).times(X), ref.of(b));
  const [normA, normB] = [plainNorm(A.data), plainNorm(b)];
  const k = placeOfLeast(residuals.map((r, j) => r / (normA * plainNorm(X.column(j)) + normB)));
  return [
    atMost(`backward error, step ${k + 1}`, backwardError(ref.of(A), ref.of(b), X.column(k)), u.times(C)),
    atMost(`forward error, step ${k + 1}`, forwardError(ref.of(A).solve(b), X.column(k)), kappa.times(u, C), {
      trivial: 1,
    }),
  ];
}

const stability = {
  kind: 'order',
  source,
  statement: String.raw`\frac{\|b - A \widehat x_k\|}{\|A\| \|\widehat x_k\| + \|b\|} \le C u, \quad \frac{\|x - \widehat x_k\|}{\|x\|} \le C \kappa(A) u \quad \text{for some } k \le n`,
  hypotheses: [EUCLIDEAN, `κ(A) u ≤ ${SMALL}.`, 'No preconditioner and no restart.'],
  measure: stableAtSomeStep,
} as const;

const hardSystems = (method: Method): GmresCase[] => [
  { format: S, method, ...randomSystem(new Random(1), 24, 1e5, 3) },
  { format: D, method, ...randomSystem(new Random(2), 24, 1e12, 3, true) },
  { format: D, method, ...randomSystem(new Random(3), 12, 1e13, 1) },
];

export const theorem81 = defineClaim({
  ...stability,
  id: 'mary-habilitation/thm-8.1',
  title: 'GMRES with modified Gram-Schmidt or Householder is backward stable',
  calibration: `C = ${C} for c(n, k). Over 606 cases with n up to 40 and κ₂(A) u up to 0.01, in fp16, fp32 and fp64, the backward error needed 2.4 and the forward error 1.5.`,
  where: 'Theorem 8.1, and the text before it for Householder',
  ...solves(['MGS', 'Householder'], [S, D, H], 20, 0.01),
  extremal: () => [...hardSystems('MGS'), ...hardSystems('Householder')],
  mutants: [
    { name: 'one pass of classical Gram-Schmidt', run: withOrthogonalization(classicalGramSchmidt) },
    losesBits(5),
  ],
});

export const theorem85 = defineClaim({
  ...stability,
  id: 'mary-habilitation/thm-8.5',
  title: 'GMRES with classical Gram-Schmidt run twice is backward stable',
  calibration: `C = ${C} for c(n, k). Over 603 cases with n up to 40 and κ₂(A) u up to 0.01, in fp16, fp32 and fp64, the backward error needed 1.8 and the forward error 1.4.`,
  where: 'Theorem 8.5',
  ...solves(['CGS2'], [S, D, H], 20, 0.01),
  extremal: () => hardSystems('CGS2'),
  mutants: [{ name: 'the second pass is left out', run: withOrthogonalization(classicalGramSchmidt) }, losesBits(5)],
});
