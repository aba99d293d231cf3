/** Tables 4.2 to 4.5, on the paper's thirteen SuiteSparse matrices. */
import { type Conversion, scaleAndRound } from '../../src/algorithms/scaling/conversion.js';
import {
  applyScaling,
  type DiagonalScaling,
  equilibrate,
  equilibrateSymmetrically,
} from '../../src/algorithms/scaling/equilibration.js';
import { rangeOfEntries } from '../../src/algorithms/scaling/rank-one-shift.js';
import { scaledLu } from '../../src/algorithms/scaling/scaled-lu.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { smallestNormal } from '../../src/arithmetic/format.js';
import { Breakdown } from '../../src/errors.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { toDense } from '../../src/matrix/sparse.js';
import { countNonzeros } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { showNumber } from '../../src/show-number.js';
import { Machine } from '../../src/verify/machine.js';
import {
  type Comparison,
  type Findings,
  type Reproduction,
  type ReproductionContext,
  shape,
  withinDistance,
  withinFactor,
} from '../../src/verify/reproduction.js';
import { storedSystem } from '../common/refinement.js';
import { DOUBLE, preconditionedMatrix, type ScaledCase, SINGLE, solveScaled } from './refinement.js';
import { precisionsOf, source, X_MAX } from './setting.js';

/** Table 4.1, in its order. */
const NAMES = [
  'west0132',
  'west0167',
  'pores_1',
  'saylr1',
  'steam1',
  'steam3',
  'arc130',
  'tumorAntiAngiogenesis_2',
  'bcsstk01',
  'lund_a',
  'nos1',
  'fs_183_3',
  'fs_183_1',
];

const ALGORITHMS = { clamp: '2.1', scalar: '2.2', equilibrate: '2.4', symmetric: '2.5' };
type Algorithm = keyof typeof ALGORITHMS;
const EQUILIBRATIONS = ['equilibrate', 'symmetric'] as const;
type Equilibration = (typeof EQUILIBRATIONS)[number];

interface Problem {
  readonly name: string;
  readonly index: number;
  readonly A: Matrix;
}

async function problemsOf({ matrix }: ReproductionContext): Promise<Problem[]> {
  const found = await Promise.all(NAMES.map(matrix));
  return found.flatMap((A, index) => (A ? [{ name: NAMES[index], index, A: toDense(A) }] : []));
}

const labelOf = ({ name }: Problem, algorithm: Algorithm): string => `${name}, Algorithm ${ALGORITHMS[algorithm]}`;

/** Total GMRES iterations in (half, double, quad). NaN stands for a failure. */
const ITERATIONS: Readonly<Record<Algorithm, readonly number[]>> = {
  clamp: [11, 10, 66, 235, 258, 106, 4, 25, 119, 334, 562, 9, 8],
  scalar: [7, 8, 7, 14, 4, 3, 2, 10, 7, 13, 21, NaN, NaN],
  equilibrate: [2, 4, 6, 16, 2, 2, 2, 8, 9, 11, 36, 9, 7],
  symmetric: [2, 4, 5, 14, 2, 2, 2, 8, 10, 11, 22, 2, 2],
};

function effortOf(input: ScaledCase): { iterations: number; text: string } {
  try {
    const { steps, stop } = solveScaled(storedSystem(input), new Machine());
    const iterations = steps.reduce((sum, step) => sum + step.iterations, 0);
    return stop === 'converged'
      ? { iterations, text: `${iterations} (${steps.length})` }
      : { iterations: NaN, text: `fails: ${stop}` };
  } catch (error) {
    if (error instanceof Breakdown) return { iterations: NaN, text: `fails: ${error.message}` };
    throw error;
  }
}

async function iterationTable(context: ReproductionContext, algorithms: readonly Algorithm[]): Promise<Findings> {
  const comparisons: Comparison[] = [];
  const rows = (await problemsOf(context)).map((problem) => {
    const system = { A: problem.A, b: normalVector(context.random, problem.A.rows) };
    const [single, double] = [SINGLE, DOUBLE].map((triple) =>
      algorithms.map((conversion) => effortOf({ ...triple, ...system, conversion })),
    );
    for (const [k, algorithm] of algorithms.entries()) {
      const [published, { iterations, text }] = [ITERATIONS[algorithm][problem.index], double[k]];
      const near =
        Math.abs(iterations - published) <= 3 || (iterations <= 2 * published && published <= 2 * iterations);
      const fails = Number.isNaN(published);
      const comparison = shape(
        labelOf(problem, algorithm),
        fails ? 'fails' : String(published),
        text,
        fails ? Number.isNaN(iterations) : near,
      );
      comparisons.push({ ...comparison, tolerance: '± 3, or a factor 2' });
    }
    return [problem.name, ...[...single, ...double].map(({ text }) => text)];
  });
  const columns = ['single', 'double'].flatMap((u) =>
    algorithms.map((algorithm) => `${u}, Algorithm ${ALGORITHMS[algorithm]}`),
  );
  return {
    comparisons,
    tables: [{ title: 'GMRES iterations (refinement steps)', columns: ['matrix', ...columns], rows }],
  };
}

const ITERATION_SETUP =
  'θ = 0.1, with our own normal right-hand sides, so the counts can only be near. The right-hand side of the first solve is scaled into the range of fp16. The counts in double precision are compared.';

const table42: Reproduction = {
  id: 'squeeze-half/table-4.2',
  title: 'GMRES iterations after clamping or scaling by a scalar',
  source,
  where: 'Table 4.2',
  setup: ITERATION_SETUP,
  run: (context) => iterationTable(context, ['clamp', 'scalar']),
};

const table43: Reproduction = {
  id: 'squeeze-half/table-4.3',
  title: 'GMRES iterations after equilibration',
  source,
  where: 'Table 4.3',
  setup: ITERATION_SETUP,
  run: (context) => iterationTable(context, EQUILIBRATIONS),
};

const CONDITION = {
  equilibrate: [8.03e5, 1.39e3, 2.48, 87.8, 1.01, 2.67, 6.24e4, 5.2e3, 7.4, 2.02e3, 4.64e4, 7.24e14, 2.24e14],
  symmetric: [8.7e5, 5.18e3, 2.13, 95.6, 2.21, 562, 8.95e4, 9.56e3, 29.9, 1.55e3, 495, 3.97e16, 3.06e16],
};

const AUTHORS_CODE = "the authors' code (github.com/SrikaraPranesh/fp16Scaling)";

/** R and S as in that code, which ends Algorithm 2.5 after 10 sweeps. */
function publishedScaling(A: Matrix, algorithm: Equilibration, fp: Arithmetic): DiagonalScaling {
  return algorithm === 'equilibrate' ? equilibrate(A, fp) : equilibrateSymmetrically(A, fp, { maxSweeps: 10 });
}

/** Algorithm 2.3 for θ = 0.1 as in that code, whose β is the greatest entry of R A S, with its sign. */
function publishedConversion(algorithm: Equilibration): Conversion {
  return (A, options) => {
    const scaling = publishedScaling(A, algorithm, options.working);
    const [least, greatest] = rangeOfEntries(applyScaling(A, scaling, options.working));
    return scaleAndRound(A, scaling, { ...options, theta: 0.1 * Math.max(1, -least / greatest) });
  };
}

const table44: Reproduction = {
  id: 'squeeze-half/table-4.4',
  title: 'The condition number of the preconditioned matrix',
  source,
  where: 'Table 4.4',
  setup: `κ∞(M A) for θ = 0.1, with each operation of the factorization rounded to fp16. We follow ${AUTHORS_CODE} in two details that the paper does not print: Algorithm 2.5 ends after 10 sweeps, and β is the greatest entry of R A S, with its sign. Without them the values for Algorithm 2.5 move by up to a factor of about 3, and fall by three to four orders on the two fs_183 matrices.`,
  async run(context) {
    const comparisons: Comparison[] = [];
    const rows = (await problemsOf(context)).map((problem) => {
      const { A, name, index } = problem;
      const cells = EQUILIBRATIONS.flatMap((algorithm) => {
        const factors = scaledLu(A, publishedConversion(algorithm), precisionsOf(new Machine()));
        const [published, ours] = [
          CONDITION[algorithm][index],
          preconditionedMatrix(new Oracle(), A, factors).condition().toNumber(),
        ];
        comparisons.push(withinFactor(labelOf(problem, algorithm), published, ours, 1.01));
        return [published, ours].map(showNumber);
      });
      return [name, ...cells];
    });
    const columns = ['matrix', '2.4, published', '2.4, ours', '2.5, published', '2.5, ours'];
    return { comparisons, tables: [{ title: 'κ∞(M A)', columns, rows }] };
  },
};

/** For θ = 1 / x_max and then for "θ = 0.1": Algorithm 2.4 and Algorithm 2.5. Matrices not listed lose no entry. */
const UNDERFLOW: Readonly<Record<string, readonly number[]>> = {
  steam1: [2.85, 2.85, 0, 0],
  arc130: [44.84, 44.36, 36.45, 30.67],
  lund_a: [5.59, 5.96, 0, 0],
  fs_183_3: [16.37, 10.76, 3.37, 0],
  fs_183_1: [23.85, 21.04, 11.72, 4.81],
};

/** The percentages of the nonzeros that become zero, and subnormal. */
function losses(A: Matrix, algorithm: Equilibration, theta: number): [zero: number, subnormal: number] {
  const options = { ...precisionsOf(new Machine()), theta };
  const { data } = scaleAndRound(A, publishedScaling(A, algorithm, options.working), options).Ah;
  const [before, least] = [countNonzeros(A.data), smallestNormal('fp16')];
  return [
    100 * (1 - countNonzeros(data) / before),
    (100 * countNonzeros(data.filter((a) => Math.abs(a) < least))) / before,
  ];
}

const table45: Reproduction = {
  id: 'squeeze-half/table-4.5',
  title: 'The share of the nonzeros that underflow',
  source,
  where: 'Table 4.5',
  setup: `We follow ${AUTHORS_CODE}, which ends Algorithm 2.5 after 10 sweeps, and takes θ = 1 for the columns that are headed θ = 0.1. Our values for θ = 0.1 are in the table too, as is the share of subnormal numbers. That is a share of the nonzeros; the paper's figure of under 1 percent is a share of all n² entries.`,
  async run(context) {
    const comparisons: Comparison[] = [];
    const settings = [
      ['1 / x_max', 1 / X_MAX],
      ['1', 1],
      ['0.1', 0.1],
    ] as const;
    const cells = settings.flatMap(([shown, theta]) =>
      EQUILIBRATIONS.map((algorithm) => ({ shown, theta, algorithm })),
    );
    const rows = (await problemsOf(context)).map((problem) => [
      problem.name,
      ...cells.map(({ shown, theta, algorithm }, k) => {
        const [zero, subnormal] = losses(problem.A, algorithm, theta);
        if (k < 4)
          comparisons.push(
            withinDistance(
              `${labelOf(problem, algorithm)}, θ = ${shown}`,
              UNDERFLOW[problem.name]?.[k] ?? 0,
              zero,
              0.01,
            ),
          );
        return `${zero.toFixed(2)} (${subnormal.toFixed(2)})`;
      }),
    ]);
    const columns = ['matrix', ...cells.map(({ shown, algorithm }) => `${ALGORITHMS[algorithm]}, θ = ${shown}`)];
    return { comparisons, tables: [{ title: 'Percent of the nonzeros that become zero (subnormal)', columns, rows }] };
  },
};

export const reproductions: Reproduction[] = [table42, table43, table44, table45];
