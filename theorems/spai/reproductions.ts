import { lu } from '../../src/algorithms/dense/lu.js';
import { bicg } from '../../src/algorithms/krylov/bicg.js';
import { bicgstab } from '../../src/algorithms/krylov/bicgstab.js';
import { cgne } from '../../src/algorithms/krylov/cgne.js';
import { cgs } from '../../src/algorithms/krylov/cgs.js';
import { gmres } from '../../src/algorithms/krylov/gmres.js';
import type { IterationResult, TransposableMap } from '../../src/algorithms/krylov/iteration.js';
import { restartedGmres } from '../../src/algorithms/krylov/restarted-gmres.js';
import { denseFactorization } from '../../src/algorithms/preconditioners/factorization.js';
import { spai } from '../../src/algorithms/preconditioners/spai.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { hold } from '../../src/arithmetic/precision.js';
import type { Random } from '../../src/arithmetic/random.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { type AnyMatrix, SparseMatrix, storedValues, toDense } from '../../src/matrix/sparse.js';
import { countNonzeros, plainNorm, vectorOf } from '../../src/matrix/vector.js';
import { svd } from '../../src/reference/svd.js';
import { type Comparison, type Reproduction, shape, withinFactor, withinRange } from '../../src/verify/reproduction.js';
import { D } from '../common/formats.js';
import { source } from './inverses.js';

const fp64 = new Arithmetic(D);
const TOLERANCES = [0.6, 0.5, 0.4, 0.3, 0.2];
const SETUP = 'fp64, a diagonal first pattern and s = 5.';
const SOLVING = 'The methods solve AMy = b from zero, to a relative residual of 1e-8.';

/** The product of the factors, which is never formed. */
function productMap(...factors: readonly AnyMatrix[]): TransposableMap {
  const transposed = factors.map((X) => X.transpose());
  return {
    apply: (v) => factors.reduceRight((w, X) => w.multipliedBy(X), hold(fp64, v)).approximate(),
    applyTransposed: (v) => transposed.reduce((w, X) => w.multipliedBy(X), hold(fp64, v)).approximate(),
  };
}

/** ‖B‖₂ from below, on a Krylov space of Bᵀ B. A full SVD of order 886 would take minutes. */
function estimatedNorm({ apply, applyTransposed }: TransposableMap, n: number, steps: number, random: Random): number {
  const { basis } = gmres((v) => applyTransposed(apply(v)), normalVector(random, n), fp64, {
    maxIterations: steps,
    tolerance: 1e-6,
  });
  return svd(Matrix.fromRows(basis.map(apply)).transpose()).sigma[0];
}

function fillOf(A: AnyMatrix, M: SparseMatrix): number {
  return M.values.length / countNonzeros(storedValues(A));
}

const TABLE_2 = {
  '‖AM − I‖F': [14.3, 11.3, 8.98, 7.12, 4.82],
  '‖AM − I‖₂': [1.02, 1.08, 1.05, 1.0, 0.98],
  '‖AM − I‖₁': [1.22, 1.56, 1.56, 1.78, 1.74],
  'κ₂(AM)': [1991, 211, 74.2, 35.1, 13.5],
  'nnz(M) / nnz(A)': [0.32, 0.61, 0.89, 1.53, 3.39],
};

const table2: Reproduction = {
  id: 'spai/table-2',
  title: 'Norms of AM − I, conditioning and fill on orsirr_2',
  source,
  where: 'Table 2',
  setup: `${SETUP} There is no limit on fill; the paper does not state its own, which matters more as ε falls. The 2-norms are Lanczos estimates in fp64. The row for M = I is left out.`,
  async run({ matrix, random }) {
    const A = await matrix('orsirr_2');
    if (!A) return { comparisons: [] };
    const n = A.rows;
    const comparisons = TOLERANCES.flatMap((epsilon, row) => {
      const { M } = spai(A, fp64, { epsilon });
      const AM = toDense(A).times(M.toDense());
      const R = AM.map((entry, i, j) => entry - Number(i === j));
      const { solve, solveTransposed } = denseFactorization(lu(AM, fp64));
      const inverse: TransposableMap = {
        apply: (v) => solve(hold(fp64, v)).approximate(),
        applyTransposed: (v) => solveTransposed(hold(fp64, v)).approximate(),
      };
      const ours = [
        plainNorm(R.data),
        estimatedNorm(productMap(SparseMatrix.fromDense(R)), n, 40, random),
        Math.max(...Matrix.build(1, n, () => 1).times(R.abs()).data),
        estimatedNorm(productMap(A, M), n, 40, random) * estimatedNorm(inverse, n, 12, random),
        fillOf(A, M),
      ];
      const factor = [1.01, 1.01, 1.01, 1.02, 1.06][row];
      return Object.entries(TABLE_2).map(([name, published], at) =>
        withinFactor(`${name}, ε = ${epsilon}`, published[row], ours[at], factor),
      );
    });
    return { comparisons };
  },
};

const LIMITS = { tolerance: 1e-8, maxIterations: 1000 };

const METHODS = {
  BCG: (B, b) => bicg(B, b, fp64, LIMITS),
  CGS: (B, b) => cgs(B.apply, b, fp64, LIMITS),
  'Bi-CGSTAB': (B, b) => bicgstab(B.apply, b, fp64, LIMITS),
  'GMRES(20)': (B, b) => restartedGmres(B.apply, b, fp64, { ...LIMITS, restart: 20 }),
  'GMRES(50)': (B, b) => restartedGmres(B.apply, b, fp64, { ...LIMITS, restart: 50 }),
  CGNE: (B, b) => cgne(B, b, fp64, LIMITS),
} satisfies Record<string, (B: TransposableMap, b: Float64Array) => IterationResult>;

/** Infinity stands for "> 1000". */
type Counts = Partial<Record<keyof typeof METHODS, number>>;

const ERRATIC =
  'The likely cause is b, which the paper does not give. This method converges irregularly: at ε = 0.4, six random b gave 43 to 51 for CGS on orsirr_2 (published: 41), and 45 to 53 for Bi-CGSTAB on orsreg_1 (published: 55).';

function compareCounts(
  label: string,
  B: TransposableMap,
  b: Float64Array,
  counts: Counts,
  factor: number,
  rightHandSide: 'ones' | 'given' = 'ones',
): Comparison[] {
  return Object.entries(counts).map(([name, published]) => {
    const { iterations, stop } = METHODS[name as keyof Counts](B, b);
    if (published < Infinity) {
      const erratic =
        rightHandSide === 'ones' && ['CGS', 'Bi-CGSTAB'].includes(name) && Math.abs(iterations / published - 1) < 0.25;
      const comparison = withinFactor(`${name}, ${label}`, published, iterations, factor);
      return erratic && !comparison.agrees ? { ...comparison, explanation: ERRATIC } : comparison;
    }
    return withinRange(
      `${name}, ${label}`,
      '> 1000',
      stop === 'converged' ? iterations : Infinity,
      1000 / factor,
      Infinity,
    );
  });
}

const TABLE_1: readonly Counts[] = [
  [276, 200, 223, 458, Infinity],
  [112, 70, 68, 146, 600],
  [72, 41, 47, 84, 296],
  [51, 32, 32, 52, 168],
  [30, 18, 18, 29, 68],
].map(([BCG, CGS, stabilized, restarted, CGNE]) => ({
  BCG,
  CGS,
  'Bi-CGSTAB': stabilized,
  'GMRES(20)': restarted,
  CGNE,
}));

const table1: Reproduction = {
  id: 'spai/table-1',
  title: 'Iterations of five Krylov methods on orsirr_2',
  source,
  where: 'Table 1',
  setup: `${SETUP} ${SOLVING} The paper does not give b; ours is all ones. Without a preconditioner only GMRES(20) is run.`,
  async run({ matrix }) {
    const A = await matrix('orsirr_2');
    if (!A) return { comparisons: [] };
    const b = vectorOf(A.rows, () => 1);
    const preconditioned = TOLERANCES.flatMap((epsilon, row) =>
      compareCounts(`ε = ${epsilon}`, productMap(A, spai(A, fp64, { epsilon }).M), b, TABLE_1[row], 1.15),
    );
    return {
      comparisons: [...compareCounts('M = I', productMap(A), b, { 'GMRES(20)': Infinity }, 1), ...preconditioned],
    };
  },
};

interface PublishedRun {
  readonly name: string;
  readonly epsilon: number;
  readonly maxSweeps?: number;
  readonly fill: number;
  readonly counts: Counts;
}

function runsOf(
  runs: readonly PublishedRun[],
  rightHandSide: 'ones' | 'given',
  fillFactor: number,
  countFactor: number,
): Reproduction['run'] {
  return async ({ matrix }) => {
    const comparisons: Comparison[] = [];
    for (const { name, fill, counts, ...options } of runs) {
      const A = await matrix(name);
      if (!A) continue;
      const { M } = spai(A, fp64, options);
      comparisons.push(withinFactor(`nnz(M) / nnz(A), ${name}`, fill, fillOf(A, M), fillFactor));
      const b = rightHandSide === 'ones' ? Matrix.build(A.rows, 1, () => 1) : await matrix(`${name}_b`);
      if (b)
        comparisons.push(...compareCounts(name, productMap(A, M), toDense(b).data, counts, countFactor, rightHandSide));
    }
    return { comparisons };
  };
}

const table3: Reproduction = {
  id: 'spai/table-3',
  title: 'Fill and iterations on orsreg_1 and orsirr_1',
  source,
  where: 'Table 3',
  setup: `${SETUP} ε = 0.4. ${SOLVING} The paper does not give b; ours is all ones. The runs without a preconditioner are left out.`,
  run: runsOf(
    [
      {
        name: 'orsreg_1',
        epsilon: 0.4,
        fill: 0.94,
        counts: { BCG: 86, CGS: 48, 'Bi-CGSTAB': 55, 'GMRES(20)': 82, 'GMRES(50)': 77 },
      },
      {
        name: 'orsirr_1',
        epsilon: 0.4,
        fill: 0.88,
        counts: { BCG: 71, CGS: 41, 'Bi-CGSTAB': 45, 'GMRES(20)': 81, 'GMRES(50)': 67 },
      },
    ],
    'ones',
    1.01,
    1.15,
  ),
};

const table4: Reproduction = {
  id: 'spai/table-4',
  title: 'Fill and iterations on the sherman matrices',
  source,
  where: 'Table 4',
  setup: `${SETUP} ${SOLVING} b is the collection's, from NAME_b. Following Remark 2, the limits of 50 and 100 entries in a column are read as 10 and 20 solves; read as entries, they give sherman5 a fill of 1.49. sherman2, on which the paper reaches only 1e-5, is left out, as are the runs without a preconditioner.`,
  run: runsOf(
    [
      { name: 'sherman1', epsilon: 0.4, maxSweeps: 19, fill: 1.34, counts: { 'Bi-CGSTAB': 41, 'GMRES(20)': 89 } },
      { name: 'sherman3', epsilon: 0.2, maxSweeps: 19, fill: 2.42, counts: { 'Bi-CGSTAB': 72, 'GMRES(20)': 264 } },
      { name: 'sherman4', epsilon: 0.2, maxSweeps: 9, fill: 2.45, counts: { 'Bi-CGSTAB': 28, 'GMRES(20)': 86 } },
      { name: 'sherman5', epsilon: 0.2, maxSweeps: 9, fill: 1.34, counts: { 'Bi-CGSTAB': 41, 'GMRES(20)': 173 } },
    ],
    'given',
    1.02,
    1.15,
  ),
};

const figure2: Reproduction = {
  id: 'spai/fig-2',
  title: 'The pattern of M against the large entries of the inverse of orsirr_2',
  source,
  where: 'Figure 2',
  setup: `${SETUP} ε = 0.2. The paper shows two pictures; we count the entries of M that lie where |A⁻¹| > 0.001, and ask for ten times the share of such places in the whole matrix.`,
  async run({ matrix }) {
    const A = await matrix('orsirr_2');
    if (!A) return { comparisons: [] };
    const { L, U, perm } = lu(toDense(A), fp64);
    const inverse = Matrix.identity(A.rows).pickRows(perm);
    fp64.solveTriangular(L, inverse, { unit: true });
    fp64.solveTriangular(U, inverse, { upper: true });
    const large = inverse.map((entry) => Number(Math.abs(entry) > 1e-3));
    const hits = spai(A, fp64, { epsilon: 0.2 }).M.map((_, i, j) => large.get(i, j)).values;
    const [ours, byChance] = [hits, large.data].map((flags) => countNonzeros(flags) / flags.length);
    const shares = `${(100 * ours).toFixed(0)}%, against ${(100 * byChance).toFixed(1)}% of all places`;
    return {
      comparisons: [shape('entries of M on large entries of A⁻¹', 'the patterns agree', shares, ours >= 10 * byChance)],
    };
  },
};

export const reproductions = [table1, table2, table3, table4, figure2];
