/** Table 3: storage and operations, counted on matrices whose ranks stay fixed as n grows. */
import { hierarchicalCholesky } from '../../src/algorithms/hierarchical/factorizations.js';
import { expand, type HMatrix, timesDense } from '../../src/algorithms/hierarchical/h-matrix.js';
import { inverse } from '../../src/algorithms/hodlr/matrix-functions.js';
import { hodlrQr } from '../../src/algorithms/hodlr/qr.js';
import { hodlrToolbox, type Toolbox, wholeMatrixTolerance } from '../../src/algorithms/hodlr/toolbox.js';
import { hssToHodlr } from '../../src/algorithms/hss/conversion.js';
import { antidiagonal, type Hss, hssNode } from '../../src/algorithms/hss/hss-matrix.js';
import { hssToolbox } from '../../src/algorithms/hss/toolbox.js';
import { hssCholesky } from '../../src/algorithms/hss/ulv.js';
import { truncationTo } from '../../src/algorithms/lowrank/recompression.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { haar, normalMatrix } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { atMost, equal, growsLike } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { source } from './source.js';

export const EPSILON = 1e-10;

export type FormatName = 'HODLR' | 'HSS';

/** For HODLR, the power of log n in each cost. For HSS there is none. */
export const LOG_POWERS = {
  storage: 1,
  'A v': 1,
  'A + B': 1,
  'A B': 2,
  'A ∘ B': 1,
  'A⁻¹ v': 2,
  'A⁻¹ B': 2,
  'A⁻¹': 2,
  Cholesky: 2,
  compression: 1,
  QR: 2,
} as const;
export type Task = keyof typeof LOG_POWERS;

export function tasksOf(format: FormatName): Task[] {
  return (Object.keys(LOG_POWERS) as Task[]).filter((task) => format === 'HODLR' || task !== 'QR');
}

export interface CostCase {
  readonly format: FormatName;
  readonly task: Task;
  readonly k: number;
  readonly leafSize: number;
  readonly depths: readonly number[];
  readonly seed: number;
}

/** Symmetric positive definite, of HSS rank k. Its bases are orthonormal, so each level has the norm 1. */
function definiteHss({ k, leafSize }: Pick<CostCase, 'k' | 'leafSize'>, depth: number, random: Random): Hss {
  const build = (level: number): Hss => {
    const children = level < depth ? [build(level + 1), build(level + 1)] : [];
    const Q = haar(random, children.length > 0 ? k : leafSize);
    const D =
      children.length > 0
        ? antidiagonal(Q, Q.transpose())
        : Q.map((q, i, j) => (q + Q.get(j, i)) / 2 + (i === j ? depth + 2 : 0));
    const U = haar(random, D.rows, level > 0 ? k : 0);
    return hssNode(D, U, U, children);
  };
  return build(0);
}

/** The operations of a format, with the factorizations that it has of its own. */
interface Tasks<T> extends Toolbox<T> {
  fromHss(A: Hss): T;
  cholesky(A: T): unknown;
  qr?(A: T): unknown;
}

function hodlrTasks(epsilon: number, fp: Arithmetic): Tasks<HMatrix> {
  const toolbox = hodlrToolbox(epsilon, fp);
  const truncate = (A: HMatrix) => truncationTo(wholeMatrixTolerance(toolbox.products(A), epsilon, fp), fp);
  return {
    ...toolbox,
    fromHss: (A) => hssToHodlr(A, new Arithmetic(D)),
    cholesky: (A) => hierarchicalCholesky(A, { fp, truncate: truncate(A) }),
    qr: (A) => hodlrQr(A, epsilon, fp),
  };
}

function hssTasks(epsilon: number, fp: Arithmetic): Tasks<Hss> {
  return { ...hssToolbox(epsilon, fp), fromHss: (A) => A, cholesky: (A) => hssCholesky(A, fp) };
}

export interface Cost {
  /** Stored numbers, or operations. */
  readonly count: number;
  /** Of the result, where it is a matrix in the format. */
  readonly rank?: number;
}

type Operands = readonly [A: Hss, B: Hss, v: Matrix];

/** One set for each depth. */
export function operandsOf(input: Omit<CostCase, 'format' | 'task'>): Operands[] {
  const random = new Random(input.seed);
  return input.depths.map((depth) => [
    definiteHss(input, depth, random),
    definiteHss(input, depth, random),
    normalMatrix(random, input.leafSize * 2 ** depth, 1),
  ]);
}

function costIn<T>(tasks: Tasks<T>, task: Task, [first, second, v]: Operands): Cost {
  const [A, B] = [tasks.fromHss(first), tasks.fromHss(second)];
  const matrices: Partial<Record<Task, () => T>> = {
    'A + B': () => tasks.sum(A, B),
    'A B': () => tasks.product(A, B),
    'A ∘ B': () => tasks.hadamard(A, B),
    'A⁻¹ B': () => tasks.solve(A, B),
    'A⁻¹': () => inverse(A, tasks),
    compression: () => tasks.compress(A),
  };
  const others: Partial<Record<Task, () => unknown>> = {
    'A v': () => tasks.products(A).times(v),
    'A⁻¹ v': () => tasks.solver(A)(v),
    Cholesky: () => tasks.cholesky(A),
    QR: () => tasks.qr?.(A),
  };
  const before = tasks.fp.operations;
  const result = matrices[task]?.();
  others[task]?.();
  const count = task === 'storage' ? tasks.storage(A) : tasks.fp.operations - before;
  return { count, rank: result && tasks.rank(result) };
}

export function costsOf(input: CostCase, fp: Arithmetic, epsilon = EPSILON, operands = operandsOf(input)): Cost[] {
  const { format, task } = input;
  return operands.map((set) =>
    format === 'HSS' ? costIn(hssTasks(epsilon, fp), task, set) : costIn(hodlrTasks(epsilon, fp), task, set),
  );
}

/** The counts, divided by the published power of the depth p = log₂(n / n_min). */
export function withoutLogs({ format, task, depths }: CostCase, costs: readonly Cost[]): number[] {
  return costs.map(({ count }, i) => count / depths[i] ** (format === 'HSS' ? 0 : LOG_POWERS[task]));
}

function withProduct<T>(tasks: Tasks<T>, times: (A: T, X: Matrix) => Matrix, input: CostCase): Cost[] {
  const products: Tasks<T>['products'] = (A) => ({ ...tasks.products(A), times: (X) => times(A, X) });
  return operandsOf(input).map((set) => costIn({ ...tasks, products }, input.task, set));
}

const run = (input: CostCase, machine: Machine): Cost[] => costsOf(input, machine.arithmetic('u', D));

export const table3 = defineClaim({
  id: 'hm-toolbox/table-3',
  title: 'Storage and operations grow like n log^j n for HODLR, and like n for HSS',
  kind: 'cost',
  source,
  where: 'Sections 2.1 and 2.2, and Table 3',
  statement: String.raw`\text{HODLR: } 2knp + n\, n_{\min} \text{ numbers}, \ O(n \log n) \text{ or } O(n \log^2 n) \text{ operations}; \qquad \text{HSS: } O(n)`,
  hypotheses: [
    'n = 2^p n_min doubles while k is fixed. The operands have HSS rank k, so that intermediate ranks stay O(k); the rank of each result is checked.',
    'A count divided by its power of p must grow like n^e with e from 0.4 to 1.2. One more factor p adds 0.29 to e. The dense leaves of a HODLR matrix lower e, so there that factor may go unseen.',
    'The SVDs of the small cores are not counted: there is one of order O(k) for each truncation.',
  ],
  generate(draw): CostCase {
    const [format, k] = [draw.pick(['HODLR', 'HSS']), draw.integer(1, 2)];
    const [leafSize, seed] = [draw.integer(2 * k, 6), draw.integer(0, 1000)];
    return { format, task: draw.pick(tasksOf(format)), k, leafSize, depths: [4, 5, 6], seed };
  },
  cases: 4,
  run,
  plot: { axis: 'rank k', x: ({ k }) => k, series: ({ format }) => format },
  extremal: () =>
    (['HODLR', 'HSS'] as const).flatMap((format) =>
      tasksOf(format).map((task) => ({ format, task, k: 2, leafSize: 4, depths: [4, 6], seed: 1 })),
    ),
  measure(input, costs) {
    const { format, task, k, leafSize, depths } = input;
    const sizes = depths.map((p) => leafSize * 2 ** p);
    const largest = task === 'A ∘ B' ? k * k : task === 'A⁻¹' || task === 'compression' ? k : 2 * k;
    const isCounted = format === 'HODLR' && task === 'storage';
    return [
      growsLike(`${format}, ${task}`, sizes, withoutLogs(input, costs), 0.4, 1.2),
      ...costs.flatMap(({ count, rank }, i) => [
        ...(rank === undefined ? [] : [atMost(`${format}, rank of ${task}`, rank, largest)]),
        ...(isCounted ? [equal('2 k n p + n n_min', count, sizes[i] * (2 * k * depths[i] + leafSize))] : []),
      ]),
    ];
  },
  mutants: [
    {
      name: 'a HODLR matrix is expanded for its product',
      run(input, machine) {
        const fp = machine.arithmetic('u', D);
        if (input.format === 'HSS') return run(input, machine);
        return withProduct(hodlrTasks(EPSILON, fp), (A, X) => expand(A).times(X, fp), input);
      },
    },
    {
      name: 'an HSS matrix is converted to HODLR for its product',
      run(input, machine) {
        const fp = machine.arithmetic('u', D);
        if (input.format === 'HODLR' || input.task !== 'A v') return run(input, machine);
        return withProduct(hssTasks(EPSILON, fp), (A, X) => timesDense(hssToHodlr(A, fp), X, fp), input);
      },
    },
    { name: 'nothing is truncated', run: (input, machine) => costsOf(input, machine.arithmetic('u', D), 0) },
  ],
});
