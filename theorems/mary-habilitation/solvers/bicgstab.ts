import { lu, luSolve } from '../../../src/algorithms/dense/lu.js';
import { type BicgstabState, bicgstabIterates } from '../../../src/algorithms/krylov/bicgstab.js';
import type { LinearMap } from '../../../src/algorithms/krylov/gmres.js';
import { productIn } from '../../../src/algorithms/krylov/preconditioned-gmres.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { Random } from '../../../src/arithmetic/random.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { allFinite, plainNorm } from '../../../src/matrix/vector.js';
import { real } from '../../../src/reference/real.js';
import { atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { B, D, H, namesOf, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { source } from '../source.js';
import { drawLinearSystem, type LinearSystem, randomSystem, systemOf } from './systems.js';

interface BicgstabCase extends LinearSystem {
  /** M⁻¹ is a solve with LU factors of A, wholly in this format, so it is another matrix at each call. */
  readonly format: string;
}

type Step = BicgstabState & { readonly halfway: Float64Array };

function preconditionerOf({ A, format }: BicgstabCase): LinearMap {
  const low = new Arithmetic(format);
  const factors = lu(A, low);
  return (v) => luSolve(factors, v, low);
}

/** Up to six steps, until convergence or breakdown. */
function stepsOf(product: LinearMap, b: Float64Array, machine: Machine, precondition?: LinearMap): Step[] {
  const steps: Step[] = [];
  for (const step of bicgstabIterates(product, b, machine.arithmetic('u', D), precondition)) {
    if (!allFinite(step.x) || !allFinite(step.r)) break;
    steps.push(step);
    if (steps.length === 6 || plainNorm(step.r) <= 1e-20 * plainNorm(b)) break;
  }
  return steps;
}

export const algorithm83 = defineClaim({
  id: 'mary-habilitation/alg-8.3',
  title: 'Right-preconditioned BiCGStab is already flexible',
  kind: 'identity',
  source,
  where: 'Algorithm 8.3 and section 8.4',
  statement: String.raw`r_i = b - A x_i \quad \text{even if } M \text{ changes at each application}`,
  hypotheses: [
    'fp64 stands for exact arithmetic: the sides may differ by 2 (n + 4) 2⁻⁵³ Σ (‖A‖F ‖x_j‖ + ‖b‖), over the half and whole steps so far.',
    'No breakdown.',
  ],
  repair: 'Where the half step solves the system, t = 0 and ω is 0 / 0. We take ω = 0.',
  generate: (draw): BicgstabCase => ({ ...drawLinearSystem(draw, 12, 1e3), format: draw.pick([B, H, 'p5']) }),
  cases: 30,
  fromMatrix: (A, random) => [{ ...systemOf(A, random), format: H }],
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine): Step[] =>
    stepsOf(productIn(input.A, machine.arithmetic('u', D)), input.b, machine, preconditionerOf(input)),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ format }) => namesOf(format) },
  extremal: () => [
    { A: Matrix.identity(2), b: Float64Array.of(1, 2), format: H },
    { ...randomSystem(new Random(1), 8, 100), format: B },
  ],
  measure({ A, b }, steps, ref) {
    const [normA, normB] = [ref.of(A).normF(), ref.of(b).normF()];
    let sizes = real(0);
    return steps.map(({ x, r, halfway }, i) => {
      sizes = sizes.plus(normA.times(ref.of(x).normF().plus(ref.of(halfway).normF()))).plus(normB.times(2));
      const gap = ref.of(A).times(x).plus(r).minus(b).normF();
      return atMost(`‖b − A x − r‖, step ${i + 1}`, gap, sizes.times(2 * (A.rows + 4), 2 ** -53), {
        relativeTo: normB,
      });
    });
  },
  mutants: [
    {
      name: 'M⁻¹ is applied again to form x',
      run(input, machine) {
        const [A, M] = [productIn(input.A, machine.arithmetic('u', D)), preconditionerOf(input)];
        return stepsOf((v) => A(M(v)), input.b, machine).map(({ x, r, halfway }) => ({
          x: M(x),
          r,
          halfway: M(halfway),
        }));
      },
    },
  ],
});
