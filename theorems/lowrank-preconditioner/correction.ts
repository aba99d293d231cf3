/** Section 4: the preconditioner. */
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { denseFactorization, type Factorization } from '../../src/algorithms/preconditioners/factorization.js';
import {
  type CorrectionVariant,
  lowRankCorrection,
  woodbury,
} from '../../src/algorithms/preconditioners/lowrank-correction.js';
import type { Preconditioner } from '../../src/algorithms/refinement/solvers.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { hold } from '../../src/arithmetic/precision.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { real } from '../../src/reference/real.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { runsIn } from '../../src/verify/mutants.js';
import { D, Q, S } from '../common/formats.js';
import { assumeSquare, exactBlock } from '../common/measures.js';
import { type Approximation, drawApproximation, factorize, HALF, SHARP_EXAMPLE, source } from './pairs.js';

interface CorrectionCase {
  readonly A: Matrix;
  readonly M: Approximation;
  readonly variant: CorrectionVariant;
  /** At 0, E_k is all of E, computed in fp64. Otherwise it is computed in fp32, as in the paper. */
  readonly epsilon: number;
}

interface Corrected extends Pick<Factorization, 'factors'> {
  readonly error: LowRank;
  /** Π A. */
  readonly product: Matrix;
}

type Assembly = (M: Factorization, error: LowRank, working: Arithmetic) => Preconditioner;

function runWith(assemble?: Assembly): (input: CorrectionCase, machine: Machine) => Corrected {
  return ({ A, M: approximation, variant, epsilon }, machine) => {
    // Multiplying out low-rank blocks rounds, so the solves use the very factors that are measured.
    const M = denseFactorization(factorize(A, approximation, machine).factors);
    const [working, products] = [machine.arithmetic('u', D), machine.precision('u_p', Q)];
    const sampling = machine.arithmetic('u_E', epsilon === 0 ? D : S);
    const { error, solve } = lowRankCorrection(A, M, sampling, { variant, epsilon, working, random: machine.random });
    const apply = assemble?.(M, error, working) ?? solve;
    const columns = range(A.cols).map((j) => apply(hold(products, A.column(j))).roundTo(working));
    return { factors: M.factors, error, product: Matrix.fromRows(columns).transpose() };
  };
}

export const equation42 = defineClaim({
  id: 'lowrank-preconditioner/eq-4.2',
  title: 'The corrected preconditioner leaves only E − E_k, and is A⁻¹ when E_k = E',
  kind: 'identity',
  source,
  where: '(4.2)',
  statement: String.raw`\Pi_{E_k} A - I = (I + E_k)^{-1} (E - E_k), \quad \Pi_{E_k} = (I + E_k)^{-1} M^{-1}`,
  hypotheses: [
    'M and I + E_k are nonsingular. The second does not follow from A being so.',
    'Π is applied in fp128, but the k x k matrix C of the Woodbury formula is factorized in fp64. With E_k = X Yᵀ and s = 1 + ‖X‖F ‖Y‖F, the identity is granted 10 n u s² (1 + ‖C⁻¹‖F)² ‖M⁻¹A‖F.',
    'Where E_k is all of E, computed in fp64, ‖ΠA − I‖F is granted that much and 100 n² u ‖A⁻¹M‖F ‖M⁻¹‖F (‖A‖F + ‖L‖F ‖U‖F ‖M⁻¹A‖F).',
  ],
  repair: 'The paper states the case E_k = E. The general form follows from the definition.',
  generate(draw): CorrectionCase {
    const n = draw.size(10);
    const A = drawRandsvd(draw, n, n, 1e4);
    return { A, M: drawApproximation(draw), variant: draw.pick([1, 2, 3, 4]), epsilon: draw.pick([0, 0.5, 0.1, 1e-3]) };
  },
  cases: 30,
  fromMatrix(A) {
    assumeSquare(A);
    return [{ A, M: HALF, variant: 1, epsilon: 1e-2 } as const];
  },
  matrixTreatment: 'M comes from LU in fp16 with an unbounded exponent, and E_k from variant 1 at ε = 1e-2.',
  run: runWith(),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ variant }) => `variant ${variant}` },
  extremal: () =>
    ([1, 2, 3, 4] as const).map((variant) => ({ A: SHARP_EXAMPLE, M: HALF, variant, epsilon: variant % 2 ? 0 : 0.1 })),
  measure({ A, epsilon }, { factors: { L, U, perm }, error, product }, ref) {
    const [n, I, LU] = [A.rows, ref.identity(A.rows), ref.of(L).times(U)];
    const plain = LU.solve(A.pickRows(perm));
    const [X, Y, Ek] = [ref.of(error.X), ref.of(error.Y), exactBlock(ref, error)];
    const remainder = I.plus(Ek).solve(plain.minus(I).minus(Ek));
    const small = error.rank > 0 ? ref.identity(error.rank).plus(Y.transpose().times(X)).inverse().normF() : real(0);
    const granted = X.normF()
      .times(Y.normF())
      .plus(1)
      .times(small.plus(1))
      .pow(2)
      .times(10 * n * 2 ** -53, plain.normF());
    const deviation = ref.of(product).minus(I);
    const identity = atMost('error in the identity', deviation.minus(remainder).normF(), granted, { trivial: 1 });
    if (epsilon > 0) return [identity];
    const sizes = ref.of(L).normF().times(ref.of(U).normF(), plain.normF()).plus(ref.of(A).normF());
    const sampling = sizes.times(100 * n * n * 2 ** -53, plain.inverse().normF(), LU.inverse().normF());
    return [identity, atMost('‖ΠA − I‖F with E_k = E', deviation.normF(), granted.plus(sampling), { trivial: 1 })];
  },
  mutants: [
    {
      name: 'the two factors are applied in the wrong order',
      run: runWith((M, error, fp) => (v) => M.solve(woodbury(error, fp)(v))),
    },
    {
      name: 'the Woodbury formula has the wrong sign',
      run: runWith(
        (M, { X, Y }, fp) =>
          (v) =>
            woodbury(
              new LowRank(
                X.map((x) => -x),
                Y,
              ),
              fp,
            )(M.solve(v)),
      ),
    },
    runsIn('fp32', 'u_E'),
  ],
});
