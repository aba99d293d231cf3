/** Theorem 3.1: GMRES with products of any accuracy. */
import { gmres, type Orthogonalization } from '../../src/algorithms/krylov/gmres.js';
import { classicalGramSchmidt } from '../../src/algorithms/krylov/orthogonalization.js';
import { preconditionedProduct } from '../../src/algorithms/refinement/solvers.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { GATE } from '../common/convergence.js';
import { vectorStoredIn } from '../common/formats.js';
import { drawSystem, seededSystem, systemsOf } from '../common/refinement.js';
import { allIterates, leastOver } from './iterates.js';
import { source, systems, type VariantCase, variantOf } from './variants.js';

interface KrylovRun {
  readonly iterates: readonly Float64Array[];
  /** Each v, with B v as it was computed in u_p. */
  readonly products: readonly (readonly [Float64Array, Float64Array])[];
}

/** Without a preconditioner, so u_f has no part. */
function runGmres({ A, b, ug, up }: VariantCase, machine: Machine, orthogonalize?: Orthogonalization): KrylovRun {
  const krylov = machine.arithmetic('u_g', ug);
  const product = preconditionedProduct(A, (v) => v, machine.arithmetic('u_p', up));
  const products: [Float64Array, Float64Array][] = [];
  const apply = (v: Float64Array): Float64Array => {
    const Bv = product(v).approximate();
    products.push([v, Bv]);
    return krylov.roundArray(Bv);
  };
  return { iterates: allIterates(gmres(apply, b, krylov, { orthogonalize })), products };
}

const PAIRS = ['DSD', 'DSS', 'DDD', 'DDS', 'DHS', 'DSH'].map(variantOf);

export const theorem31 = defineClaim({
  id: 'gmres-ir5/thm-3.1',
  title: 'MGS-GMRES is backward stable, up to the error of its products',
  kind: 'order',
  calibration:
    'C = 10, where the paper has a multiple of k n on u_g. The largest constant in 994 random systems of order up to 32 was 1.4.',
  source,
  where: 'Theorem 3.1',
  statement: String.raw`\frac{\|d - B \widehat x_k\|_2}{\|B\|_F \|\widehat x_k\|_2 + \|d\|_2} \le C\,(k^{1/2} \epsilon_p + u_g) \quad \text{for some } k \le n`,
  hypotheses: [
    'ε_p is the largest ‖fl(B v) − B v‖₂ / (‖B‖F ‖v‖₂) measured on the basis vectors.',
    `(√n ε_p + u_g) κF(B) ≤ ${GATE}, which stands for (3.3).`,
    'd is not zero, and is given in u_g.',
  ],
  ...systems(),
  generate(draw): VariantCase {
    const pair = draw.pick(PAIRS);
    return { ...drawSystem(draw, pair, 16, 0.02 / Math.max(unitRoundoff(pair.ug), unitRoundoff(pair.up))), ...pair };
  },
  cases: 30,
  prepare: (input) => ({ ...input, b: vectorStoredIn(input.ug, input.b) }),
  fromMatrix: (A, random) => systemsOf(A, random, PAIRS.slice(0, 3)) as VariantCase[],
  run: (input, machine) => runGmres(input, machine),
  extremal: () => [seededSystem(PAIRS[0], 24, 1e5, 3)],
  measure({ A, b, ug }, { iterates, products }, ref) {
    const B = ref.of(A);
    const [normB, normD] = [B.normF(), ref.of(b).normF()];
    const epsilon = Real.max(
      0,
      ...products.map(([v, Bv]) => B.times(v).minus(Bv).normF().over(ref.of(v).normF())),
    ).over(normB);
    const level = (k: number): Real => real(k).sqrt().times(epsilon).plus(roundoffOf(ug));
    assume(level(A.rows).times(B.condition('normF')).atMost(GATE), 'B is too near to singular');
    const constant = leastOver(iterates, (x, k) =>
      B.times(x)
        .minus(b)
        .normF()
        .over(normB.times(ref.of(x).normF()).plus(normD).times(level(k))),
    );
    return [atMost('backward error of the best iterate, over √k ε_p + u_g', constant, 10)];
  },
  mutants: [
    { name: 'classical Gram-Schmidt', run: (input, machine) => runGmres(input, machine, classicalGramSchmidt) },
    nextLowerFormat('u_g'),
  ],
});
