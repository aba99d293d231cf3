/** Scans the strips of a large product on worker threads. This file is also what they run. */
import { Matrix } from '../../matrix/matrix.js';
import { packagePath } from '../../package-root.js';
import type { EntryBounds, ProductProblem } from './bound.js';
import { type Scan, scanStrip, stripsOf } from './scan.js';

/** Multiply-adds below which starting threads costs more than it saves. */
const WORTH_THREADS = 2 ** 31;

interface Task {
  readonly problem: ProductProblem;
  readonly bounds: EntryBounds;
  readonly strip: { start: number; size: number };
}

function withMatrices(problem: ProductProblem, change: (M: Matrix) => Float64Array): ProductProblem {
  const [A, B, C] = [problem.A, problem.B, problem.C].map((M) => new Matrix(M.rows, M.cols, change(M)));
  return { ...problem, A, B, C };
}

export function scanTask({ problem, bounds, strip }: Task): Scan {
  // A matrix loses its class on the way between threads.
  return scanStrip(
    withMatrices(problem, ({ data }) => data),
    bounds,
    strip,
  );
}

function shared({ data }: Matrix): Float64Array {
  const copy = new Float64Array(new SharedArrayBuffer(data.byteLength));
  copy.set(data);
  return copy;
}

export async function scanOnThreads(given: ProductProblem, bounds: EntryBounds, jobs: number): Promise<Scan[]> {
  const strips = stripsOf(given);
  const threads = Math.min(jobs, strips.length);
  if (threads === 1 || given.A.data.length * given.B.cols < WORTH_THREADS)
    return strips.map((strip) => scanStrip(given, bounds, strip));
  const { Piscina } = await import('piscina');
  const pool = new Piscina({
    filename: packagePath('dist/src/validate/product/threads.js'),
    name: 'scanTask',
    minThreads: threads,
    maxThreads: threads,
  });
  const problem = withMatrices(given, shared);
  try {
    return await Promise.all(strips.map((strip): Promise<Scan> => pool.run({ problem, bounds, strip })));
  } finally {
    await pool.destroy();
  }
}
