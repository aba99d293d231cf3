/** What the LU factors do to the system: (2.5), and the errors of applying them, (3.13) and (3.14). */
import { type LuFactors, lu, replacingZeroPivots } from '../../src/algorithms/dense/lu.js';
import { luPreconditioner, preconditionedProduct } from '../../src/algorithms/refinement/solvers.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { hold } from '../../src/arithmetic/precision.js';
import { Random } from '../../src/arithmetic/random.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, failureRate } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { nearlySingularFactors } from '../common/convergence.js';
import { B, H, namesOf, S } from '../common/formats.js';
import { gmresOnFactors, preconditioned } from '../common/refinement.js';
import {
  fixedSystem,
  SOUND_FACTORS,
  SOUND_FACTORS_REPAIR,
  source,
  systems,
  type VariantCase,
  variantOf,
  withSoundFactors,
} from './variants.js';

interface Sample {
  readonly uf: string;
  readonly matrices: readonly Matrix[];
}

function sampleOf(random: Random, uf: string, rows: number, kappa: number, mode: 2 | 3): Sample {
  return { uf, matrices: range(30).map(() => randsvd(random, { rows, kappa, mode })) };
}

function factorizeAll({ uf, matrices }: Sample, machine: Machine): LuFactors[] {
  const low = machine.arithmetic('u_f', uf);
  return matrices.map((A) => lu(A, low, replacingZeroPivots(A, unitRoundoff(uf))));
}

/** κ(Ã) / (1 + κ(A) u_f)² for each matrix. */
function constantsOf({ uf, matrices }: Sample, factors: readonly LuFactors[], ref: Oracle): Real[] {
  return matrices.map((A, i) =>
    preconditioned(ref, A, factors[i])
      .tildeA.condition()
      .over(ref.of(A).condition().times(roundoffOf(uf)).plus(1).pow(2)),
  );
}

export const equation25 = defineClaim({
  id: 'gmres-ir5/eq-2.5',
  title: 'On most random matrices κ(Ã) is at most of order (1 + κ(A) u_f)²',
  kind: 'order',
  calibration:
    'The constant 2 may be exceeded with probability 0.05, which is tested on samples of 30 matrices. None of 2400 matrices of order up to 20 exceeded it.',
  source,
  where: '(2.5)',
  statement: String.raw`\Pr\bigl[\kappa_\infty(\widetilde A) > 2\,(1 + \kappa_\infty(A) u_f)^2\bigr] \le 0.05`,
  hypotheses: ['A is a randsvd matrix of mode 2 or 3.', 'A zero pivot is replaced by u_f max |a_ij|.'],
  repair: 'The 1 is added, since κ(Ã) ≥ 1, and the bound is claimed for most random matrices only.',
  cases: 7,
  generate(draw) {
    const uf = draw.pick([B, H, S]);
    return sampleOf(draw.random(), uf, draw.size(10, 2), draw.logUniform(1, 1e4 / unitRoundoff(uf)), draw.pick([2, 3]));
  },
  editable: [],
  run: factorizeAll,
  plot: { axis: 'order n', x: ({ matrices }) => matrices[0].rows, series: ({ uf }) => namesOf(uf) },
  extremal: () => [sampleOf(new Random(1), B, 6, 50, 2)],
  measure(input, factors, ref) {
    const above = constantsOf(input, factors, ref).filter((constant) => !constant.atMost(2));
    return [failureRate('κ(Ã) ≤ 2 (1 + κ(A) u_f)²', above.length, factors.length, 0.05)];
  },
  mutants: [
    {
      name: 'the row permutation is dropped',
      run: (input, machine) =>
        factorizeAll(input, machine).map((factors) => ({ ...factors, perm: range(factors.L.rows) })),
    },
    nextLowerFormat('u_f'),
  ],
  errata: [
    {
      name: 'nearly-singular-factors',
      stated: String.raw`\kappa_\infty(\widetilde A) \le C\, \kappa_\infty(A)^2 u_f^2`,
      explanation:
        'The bound comes from a first-order expansion of (L̂Û)⁻¹, which needs κ(A) u_f < 1. A = [1 1 0; 1 1+2⁻⁸ t; 0 t 1] has κ(A) near 1028 and no growth, but its bfloat16 factors give κ(Ã) near 2⁻⁷ / t², so no constant serves. Here t = 2⁻²⁰ and C = 10⁶.',
      repair: 'Measure κ(Ã), or assume that ‖(L̂Û)⁻¹‖ is a modest multiple of ‖A⁻¹‖.',
      counterexample: () => ({ uf: B, matrices: [nearlySingularFactors(variantOf('BDD'), 2 ** -20).A] }),
      measure: (input, factors, ref) => [atMost('κ(Ã) / (1 + κ(A) u_f)²', constantsOf(input, factors, ref)[0], 1e6)],
    },
  ],
});

interface Preconditioned {
  readonly factors: LuFactors;
  /** ŝ, as a sum of vectors. */
  readonly s: Float64Array[];
}

function precondition({ A, b, uf, up }: VariantCase, machine: Machine): Preconditioned {
  const factors = lu(A, machine.arithmetic('u_f', uf));
  return { factors, s: luPreconditioner(factors)(hold(machine.precision('u_p', up), b)).limbs() };
}

/** ‖s − ŝ‖ / ‖s‖. */
function rightHandSideError({ b }: VariantCase, { factors: { L, U, perm }, s }: Preconditioned, ref: Oracle): Real {
  const [LU, r] = [ref.of(L).times(U), ref.of(b).pickRows(perm)];
  return LU.solve(r.minus(LU.times(ref.sum(s))))
    .normInf()
    .over(LU.solve(r).normInf());
}

const byProductPrecision = {
  ...systems(),
  cases: 30,
  plot: { ...systems().plot, series: ({ up }: VariantCase) => `u_p = ${namesOf(up)}` },
};

export const equation313 = defineClaim({
  id: 'gmres-ir5/eq-3.13',
  title: 'The preconditioned right-hand side has an error of order u_p κ(A)',
  kind: 'order',
  calibration:
    'C = 20, where the paper has a multiple of n³ ρ_n. The largest constant in 915 random systems of order up to 32 was 4.9.',
  source,
  where: '(3.13)',
  statement: String.raw`\|s - \widehat s\|_\infty \le C\, u_p \kappa_\infty(A)\, \|s\|_\infty, \quad s = \widehat U^{-1} \widehat L^{-1} \widehat r`,
  hypotheses: [...SOUND_FACTORS, 'The rounding of r̂ to u_p counts.'],
  repair: SOUND_FACTORS_REPAIR,
  ...byProductPrecision,
  run: precondition,
  extremal: () => [fixedSystem('BSS', 2, 1), fixedSystem('HDD', 3, 1)],
  measure(input, output, ref) {
    const { system } = withSoundFactors(input, output.factors, ref);
    const bound = roundoffOf(input.up).times(20, system.kappa);
    return [atMost('‖s − ŝ‖ / ‖s‖', rightHandSideError(input, output, ref), bound, { trivial: 1 })];
  },
  mutants: [
    {
      name: 'the right-hand side is preconditioned in u_f',
      run: (input, machine) => precondition({ ...input, up: input.uf }, machine),
    },
    nextLowerFormat('u_p'),
  ],
  errata: [
    {
      name: 'nearly-singular-factors',
      stated: String.raw`\|s - \widehat s\|_\infty \lesssim n^2 \rho_n \widetilde\gamma_n^p \kappa_\infty(A)\, \|s\|_\infty`,
      explanation:
        'The proof puts A⁻¹ for (L̂Û)⁻¹. On the counterexample to (2.5), with t = 2⁻²⁰, u_p = fp32 and a right-hand side for which s is of modest size, the error is above 1000 n³ u_p κ(A).',
      repair: 'Put ‖(L̂Û)⁻¹‖ ‖|L̂||Û|‖ for n² ρ_n κ(A), or assume that ‖(L̂Û)⁻¹‖ is a modest multiple of ‖A⁻¹‖.',
      counterexample() {
        const input = nearlySingularFactors(variantOf('BSS'), 2 ** -20);
        // L̂Û g, for g = (0.3, −0.7, 1.1).
        return { ...input, b: Float64Array.of(-0.4, -0.4 + 1.1 * 2 ** -20, 1.1 - 0.7 * 2 ** -20) };
      },
      measure(input, output, ref) {
        const { kappa } = new MeasuredSystem(ref, input.A, input.b);
        const bound = roundoffOf(input.up).times(1000 * input.A.rows ** 3, kappa);
        return [atMost('‖s − ŝ‖ / ‖s‖', rightHandSideError(input, output, ref), bound)];
      },
    },
  ],
});

interface Products {
  readonly factors: LuFactors;
  /** Basis vectors v of GMRES, each with fl(Ã v) as a sum of vectors. */
  readonly products: readonly { v: Float64Array; z: Float64Array[] }[];
}

/** `between` is a format to which A v is rounded before the substitutions. */
function multiplyBasis(input: VariantCase, machine: Machine, between?: string): Products {
  const factors = lu(input.A, machine.arithmetic('u_f', input.uf));
  const [up, M] = [machine.precision('u_p', input.up), luPreconditioner(factors)];
  const rounded: typeof M = (w) => M(between ? hold(up, w.roundTo(machine.arithmetic('u_g', between))) : w);
  const product = preconditionedProduct(input.A, rounded, up);
  const { basis } = gmresOnFactors(input, factors, machine).solve(input.b).run;
  return { factors, products: basis.slice(0, 4).map((v) => ({ v, z: product(v).limbs() })) };
}

export const equation314 = defineClaim({
  id: 'gmres-ir5/eq-3.14',
  title: 'A product with the preconditioned matrix has an error of order u_p κ(A)',
  kind: 'order',
  calibration:
    'C = 4, where the paper has a multiple of n². The largest constant in 914 random systems of order up to 32 was 1.2.',
  source,
  where: '(3.14)',
  statement: String.raw`\|\operatorname{fl}(\widetilde A v) - \widetilde A v\|_2 \le C\, u_p \kappa_\infty(A)\, \|\widetilde A\|_F \|v\|_2`,
  hypotheses: [
    ...SOUND_FACTORS,
    'L̂ is well conditioned: ‖L̂⁻¹‖∞ ≤ 2n.',
    'v is one of the first four basis vectors of GMRES.',
  ],
  repair: SOUND_FACTORS_REPAIR,
  ...byProductPrecision,
  run: (input, machine) => multiplyBasis(input, machine),
  extremal: () => [fixedSystem('BBS', 2, 1), fixedSystem('BSD', 8, 100)],
  measure(input, { factors, products }, ref) {
    const { system, LU, tildeA } = withSoundFactors(input, factors, ref);
    assume(
      ref
        .of(factors.L)
        .inverse()
        .normInf()
        .atMost(2 * LU.rows),
      '‖L̂⁻¹‖ > 2n',
    );
    const [PA, normOfTildeA] = [system.A.pickRows(factors.perm), tildeA.normF()];
    const bound = roundoffOf(input.up).times(4, system.kappa);
    return products.map(({ v, z }, j) => {
      const error = LU.solve(LU.times(ref.sum(z)).minus(PA.times(v))).normF();
      return atMost(`relative error of product ${j + 1}`, error.over(normOfTildeA.times(ref.of(v).normF())), bound, {
        trivial: 1,
      });
    });
  },
  mutants: [
    {
      name: 'A v is rounded to u_g before the substitutions',
      run: (input, machine) => multiplyBasis(input, machine, input.ug),
    },
    nextLowerFormat('u_p'),
  ],
});
