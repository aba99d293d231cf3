/** The tasks of a worker thread. Claims hold functions, so a task names its claim and the worker loads it. */
import { Matrix } from '../matrix/matrix.js';
import { loadPapers } from './catalogue.js';
import { type CaseRecord, type CheckOptions, concludeClaim, judgeCases } from './check-claim.js';
import type { Claim } from './claim.js';
import type { ClaimResult } from './results.js';

export interface Task {
  readonly modules: readonly string[];
  readonly id: string;
  readonly options: CheckOptions;
}

let catalogue: Promise<readonly Claim[]> | undefined;

async function open({ modules, id, options }: Task): Promise<[Claim, CheckOptions]> {
  catalogue ??= loadPapers(modules).then(({ claims }) => claims);
  const claim = (await catalogue).find((candidate) => candidate.id === id) as Claim;
  const { matrix } = options;
  // A matrix loses its class on the way between threads.
  return [claim, { ...options, matrix: matrix && new Matrix(matrix.rows, matrix.cols, matrix.data) }];
}

export interface Timed<T> {
  readonly value: T;
  readonly timeMs: number;
}

function timed<T>(work: () => T): Timed<T> {
  const start = performance.now();
  return { value: work(), timeMs: performance.now() - start };
}

export async function judgePart(task: Task & { part: number; parts: number }): Promise<Timed<CaseRecord[]>> {
  const [claim, options] = await open(task);
  return timed(() => judgeCases(claim, options, task.part, task.parts));
}

export async function conclude(task: Task & { records: CaseRecord[] }): Promise<Timed<ClaimResult>> {
  const [claim, options] = await open(task);
  return timed(() => concludeClaim(claim, task.records, options));
}
