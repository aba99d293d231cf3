/** The published behaviour of the Krylov methods of chapters 8 and 10. */
import { bicgstab } from '../../../src/algorithms/krylov/bicgstab.js';
import { PRECONDITIONING_STYLES, productIn } from '../../../src/algorithms/krylov/preconditioned-gmres.js';
import { flyingBicgstab, innerBicgstab } from '../../../src/algorithms/refinement/krylov-solvers.js';
import { refine } from '../../../src/algorithms/refinement/refine.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { normalVector } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { SparseMatrix } from '../../../src/matrix/sparse.js';
import { plainNorm } from '../../../src/matrix/vector.js';
import { Oracle } from '../../../src/reference/oracle.js';
import { showNumber } from '../../../src/show-number.js';
import { Machine } from '../../../src/verify/machine.js';
import { type Reproduction, shape, withinFactor, withinRange } from '../../../src/verify/reproduction.js';
import { source } from '../source.js';
import { leastForwardError, ONE_LOW, preconditionedSystem, solveInStyle } from './gmres-styles.js';

export const table81: Reproduction = {
  id: 'mary-habilitation/table-8.1',
  title: 'Which precision each style of preconditioning can lower',
  source,
  where: 'Table 8.1',
  setup:
    'The table gives formulas for the dominant terms, and the published column holds their values for our system: n = 40, κ₂(A) = 10⁵, κ₂(M) = 10⁴ and κ₂(M⁻¹ A) = 10, with b = A x for a normal x. One precision is fp32 and the others are fp64. The term of left preconditioning in u_m is a range, as ρ is only bounded.',
  run({ random }) {
    const [system, ref] = [preconditionedSystem(random, 40, 1e4, 10, true), new Oracle()];
    const [low, high] = [2 ** -24, 2 ** -53];
    const terms = {
      u_m: [low * 1e5, low * 1e4, high * 1e5],
      u_g: [low * 10, low * 1e5, low * 1e5],
      u_a: [low * 1e5, low * 1e5, low * 1e5],
    };
    const rows = (['u_m', 'u_g', 'u_a'] as const).map((name) => {
      const input = { ...system, ...ONE_LOW[name] };
      return {
        name,
        errors: PRECONDITIONING_STYLES.map((style) =>
          leastForwardError(input, solveInStyle(style, input, new Machine()), ref).toNumber(),
        ),
      };
    });
    return {
      comparisons: rows.flatMap(({ name, errors }) =>
        errors.map((error, k) => {
          const quantity = `least forward error, ${PRECONDITIONING_STYLES[k]}, low ${name}`;
          return name === 'u_m' && k === 0
            ? withinRange(quantity, 'u_low max(κ(Ã), ρ)', error, low * 10, terms.u_m[0])
            : withinFactor(quantity, terms[name][k], error, 100);
        }),
      ),
      tables: [
        {
          title: 'Least forward error',
          columns: ['in fp32', ...PRECONDITIONING_STYLES],
          rows: rows.map(({ name, errors }) => [name, ...errors]),
        },
      ],
    };
  },
};

/** Five-point convection and diffusion on a k x k grid. */
function convectionDiffusion(k: number, wind: number): SparseMatrix {
  const entry = (i: number, j: number): number => {
    const neighbours = Math.abs(i - j) === k || (Math.abs(i - j) === 1 && Math.max(i, j) % k !== 0);
    return i === j ? 4 : neighbours ? -1 + wind * Math.sign(j - i) : 0;
  };
  return SparseMatrix.fromDense(Matrix.build(k * k, k * k, entry));
}

export const figure101: Reproduction = {
  id: 'mary-habilitation/fig-10.1',
  title: 'BiCGStab inside refinement, restarted afresh or on the fly',
  source,
  where: 'Figure 10.1 and section 10.3, iterations only',
  setup:
    'The three IFPEN matrices are not available to us. Ours is convection and diffusion on a 32 x 32 grid (deep: 64 x 64), without a preconditioner. The inner solver is in fp32 and restarts after a given fall of its residual; the outer loop is in fp64, and ends at a relative residual of 10⁻¹¹.',
  run({ random, deep }) {
    const A = convectionDiffusion(deep ? 64 : 32, 1 / 64);
    const [b, low, high, target] = [
      normalVector(random, A.rows),
      new Arithmetic('fp32'),
      new Arithmetic('fp64'),
      1e-11,
    ];
    const product = productIn(A, high);
    const isDone = (x: Float64Array): boolean => plainNorm(high.sum(b, product(x), -1)) <= target * plainNorm(b);
    const tolerances = [0.5, 1e-1, 1e-2, 1e-3, 1e-4];
    const [afresh, flying] = [innerBicgstab, flyingBicgstab].map((solverOf) =>
      tolerances.map((tolerance) => {
        const { steps, stop } = refine(A, b, {
          solver: solverOf(A, low, { tolerance }),
          working: high,
          residual: high,
          maxSteps: 100,
          stopping: (taken) => (isDone(taken[taken.length - 1].next) ? 'converged' : undefined),
        });
        return stop === 'converged' ? steps.reduce((sum, { iterations }) => sum + iterations, 0) : Infinity;
      }),
    );
    const uniform = bicgstab(product, b, high, { tolerance: target }).iterations;
    const [spreadAfresh, spreadFlying] = [afresh, flying].map((counts) => Math.max(...counts) / Math.min(...counts));
    const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count);
    const converged = [...afresh, ...flying].filter(Number.isFinite).length;
    return {
      comparisons: [
        shape(
          'runs that reach fp64 accuracy',
          'all',
          `${converged} of ${2 * tolerances.length}`,
          converged === 2 * tolerances.length,
        ),
        withinRange(
          'all iterations with flying restarts, over those afresh',
          'sometimes fewer',
          total(flying) / total(afresh),
          0,
          1,
        ),
        {
          ...shape(
            'most over fewest iterations, flying against afresh',
            'flying restarts are less sensitive',
            `${showNumber(spreadFlying)} against ${showNumber(spreadAfresh)}`,
            spreadFlying < spreadAfresh,
          ),
          explanation:
            'Our matrix is not theirs. On it, restarting afresh is slow at every tolerance. Flying restarts match fp64 when they are frequent, and slow down when they are rare.',
        },
        withinRange(
          'most iterations with flying restarts, over those of fp64',
          'not too many more',
          Math.max(...flying) / uniform,
          0.5,
          2,
        ),
      ],
      tables: [
        {
          title: 'Iterations',
          columns: ['restart tolerance', 'BiCGStab-IR', 'BiCGStab-FR', 'fp64'],
          rows: tolerances.map((tolerance, k) => [tolerance, afresh[k], flying[k], uniform]),
        },
      ],
    };
  },
};
