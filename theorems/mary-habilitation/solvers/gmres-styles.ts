/** (8.23) to (8.25): the forward error that each style of preconditioning attains in three precisions. */
import { lu, luSolve } from '../../../src/algorithms/dense/lu.js';
import type { LinearMap } from '../../../src/algorithms/krylov/gmres.js';
import {
  type PreconditioningStyle,
  preconditionedGmres,
  productIn,
} from '../../../src/algorithms/krylov/preconditioned-gmres.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { Random } from '../../../src/arithmetic/random.js';
import { haar, spectrum } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { Real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, type Check } from '../../../src/verify/checks.js';
import { type Claim, defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { source } from '../source.js';
import {
  distances,
  EUCLIDEAN,
  forwardError,
  iteratesOf,
  type LinearSystem,
  placeOfLeast,
  rightHandSide,
  SMALL,
  systemOf,
} from './systems.js';

export interface ThreePrecisions {
  readonly ua: string;
  readonly um: string;
  readonly ug: string;
}

interface StyleCase extends LinearSystem, ThreePrecisions {
  readonly M: Matrix;
}

export const ONE_LOW = {
  u_m: { ua: D, um: S, ug: D },
  u_g: { ua: D, um: D, ug: S },
  u_a: { ua: S, um: D, ug: D },
} as const;

const CHOICES: readonly ThreePrecisions[] = [
  ...Object.values(ONE_LOW),
  { ua: D, um: D, ug: D },
  { ua: S, um: S, ug: S },
];

/** M is A with its small singular values raised, so that κ₂(M⁻¹ A) = κ₂(A M⁻¹) = `left` and κ₂(A) = `left` κ₂(M). */
export function preconditionedSystem(
  random: Random,
  n: number,
  kappaM: number,
  left: number,
  smallSolution = false,
): LinearSystem & { M: Matrix } {
  const [U, V, sigma] = [haar(random, n), haar(random, n), spectrum(random, n, kappaM * left, 3)];
  const [A, M] = [sigma, sigma.map((s) => Math.max(s, 1 / kappaM))].map((s) => U.times(Matrix.diagonal(s)).times(V));
  return { A, M, b: rightHandSide(random, A, smallSolution) };
}

/** M⁻¹ by substitution in u_m, with fp64 factors that are stored in u_m. */
function inverseOf(M: Matrix, um: Arithmetic): LinearMap {
  const factors = lu(M, new Arithmetic(D));
  const stored = { ...factors, L: factors.L.roundedTo(um), U: factors.U.roundedTo(um) };
  return (v) => luSolve(stored, v, um);
}

interface Steps {
  readonly product: LinearMap;
  readonly precondition: LinearMap;
}

/** The iterates, as columns. */
export function solveInStyle(
  style: PreconditioningStyle,
  { A, b, M, ua, um, ug }: StyleCase,
  machine: Machine,
  change: (steps: Steps, fp: Arithmetic) => Partial<Steps> = () => ({}),
): Matrix {
  const fp = machine.arithmetic('u_g', ug);
  const usual = {
    product: productIn(A, machine.arithmetic('u_a', ua)),
    precondition: inverseOf(M, machine.arithmetic('u_m', um)),
  };
  const { product, precondition } = { ...usual, ...change(usual, fp) };
  return iteratesOf(preconditionedGmres(product, b, fp, { style, precondition }));
}

export function leastForwardError({ A, b }: LinearSystem, X: Matrix, ref: Oracle): Real {
  const x = ref.of(A).solve(b);
  return forwardError(x, X.column(placeOfLeast(distances(ref.of(X), x))));
}

const kappa = (M: Enclosure): Real => M.condition('normF');

function levelOf(style: PreconditioningStyle, input: StyleCase, ref: Oracle): Real {
  const [A, M] = [ref.of(input.A), ref.of(input.M)];
  const [ua, um, ug] = [input.ua, input.um, input.ug].map(roundoffOf);
  const [kappaM, tilde] = [kappa(M), kappa(style === 'left' ? M.solve(A) : A.times(M.inverse()))];
  assume(um.times(kappaM).atMost(SMALL), `u_m κ(M) > ${SMALL}`);
  const terms = {
    left: [ug.times(tilde), um.times(tilde, kappaM)],
    right: [ug.times(tilde, kappaM), um.times(kappaM)],
    flexible: [ug.times(tilde, kappaM)],
  }[style];
  return Real.sum([...terms, ua.times(kappa(A))]);
}

const C = 4;

type Particulars = Pick<Claim<StyleCase, Matrix>, 'id' | 'where' | 'statement' | 'mutants' | 'repair'>;

function styleClaim(style: PreconditioningStyle, measured: string, particulars: Particulars): Claim<StyleCase, Matrix> {
  return defineClaim({
    title: `The forward error that GMRES attains with ${style} preconditioning`,
    kind: 'order',
    calibration: `C = ${C}. The cases have n up to 24 and κ₂(M) up to 10⁴, with none, one or all of the precisions lowered to fp32. ${measured}`,
    source,
    hypotheses: [
      EUCLIDEAN,
      `u_m κ(M) and the sum in the bound are at most ${SMALL}.`,
      'M⁻¹ is applied by substitution with LU factors.',
    ],
    generate(draw): StyleCase {
      const [n, kappaM, left] = [draw.size(12), draw.logUniform(1, 1e4), draw.logUniform(1, 30)];
      return { ...preconditionedSystem(draw.random(), n, kappaM, left, draw.boolean()), ...draw.pick(CHOICES) };
    },
    cases: 30,
    editable: ['b'],
    fromMatrix: (A, random) =>
      Object.values(ONE_LOW).map((low) => ({ ...systemOf(A, random), M: storedIn(H, A), ...low })),
    matrixTreatment: `M is the matrix rounded to fp16. ${UNBOUNDED_EXPONENT}`,
    run: (input, machine): Matrix => solveInStyle(style, input, machine),
    plot: {
      axis: 'order n',
      x: ({ A }) => A.rows,
      series: ({ ua, um, ug }) => `u_a, u_m, u_g: ${namesOf(ua, um, ug)}`,
    },
    extremal: () =>
      Object.values(ONE_LOW).flatMap((low) => [
        { ...preconditionedSystem(new Random(1), 8, 1e4, 2, true), ...low },
        { ...preconditionedSystem(new Random(2), 2, 2, 1), ...low },
      ]),
    measure(input, X, ref): Check[] {
      const level = levelOf(style, input, ref);
      assume(level.atMost(SMALL), `the sum in the bound is above ${SMALL}`);
      return [atMost('least forward error', leastForwardError(input, X, ref), level.times(C))];
    },
    ...particulars,
  });
}

const LEAST = String.raw`\min_k \frac{\|x - \widehat x_k\|}{\|x\|} \le C`;

export const equation823 = styleClaim('left', 'The most that 455 cases needed is 1.5.', {
  id: 'mary-habilitation/eq-8.23',
  where: 'Equation (8.23)',
  statement: String.raw`${LEAST} \bigl(u_g \kappa(M^{-1} A) + u_m \rho + u_a \kappa(A)\bigr), \quad \rho = \kappa(M^{-1} A) \kappa(M)`,
  repair:
    'The first u_a is read as u_g, as in the text that follows. For ρ we use the upper bound that the text gives.',
  mutants: [
    {
      name: 'A v is rounded to u_g before M⁻¹ is applied',
      run: (input, machine) =>
        solveInStyle('left', input, machine, ({ product }, fp) => ({ product: (v) => fp.roundArray(product(v)) })),
    },
    losesBits(7, 'u_a'),
    losesBits(7, 'u_g'),
  ],
});

export const equation824 = styleClaim('right', 'The most that 455 cases needed is 1.1.', {
  id: 'mary-habilitation/eq-8.24',
  where: 'Equation (8.24)',
  statement: String.raw`${LEAST} \bigl(u_g \kappa(A M^{-1}) \kappa(M) + u_m \kappa(M) + u_a \kappa(A)\bigr)`,
  mutants: [
    {
      name: 'the last M⁻¹ is applied in fp16',
      run(input, machine) {
        const last = inverseOf(input.M, new Arithmetic(H));
        let calls = 0;
        return solveInStyle('right', input, machine, ({ precondition }) => ({
          precondition: (v) => (calls++ < v.length ? precondition(v) : last(v)),
        }));
      },
    },
    losesBits(7, 'u_m'),
  ],
});

export const equation825 = styleClaim('flexible', 'The most that 456 cases needed is 0.7.', {
  id: 'mary-habilitation/eq-8.25',
  where: 'Equation (8.25)',
  statement: String.raw`${LEAST} \bigl(u_g \kappa(A M^{-1}) \kappa(M) + u_a \kappa(A)\bigr)`,
  mutants: [
    {
      name: 'Z is not stored, and M⁻¹ is applied again',
      run: (input, machine) => solveInStyle('right', input, machine),
    },
    losesBits(7, 'u_a'),
  ],
});
