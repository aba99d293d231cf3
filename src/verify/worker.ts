/** The tasks of a worker thread. Claims hold functions, so a task names its claim and the worker loads it. */

import { Matrix } from '../matrix/matrix.js';
import { loadPapers, type Paper } from './catalogue.js';
import { type CaseRecord, type CheckOptions, concludeClaim, judgeCases } from './check-claim.js';
import type { Claim } from './claim.js';
import type { Outcome } from './judge.js';
import { type ReproduceOptions, type ReproductionResult, reproduce } from './reproduction.js';
import { type ClaimResult, finite } from './results.js';
import { type SavedCase, saveCase } from './saved-case.js';
import { type SearchOptions, searchClaim } from './search.js';

export interface Task<Options = CheckOptions> {
  readonly modules: readonly string[];
  readonly id: string;
  readonly options: Options;
}

let catalogue: Promise<Required<Paper>> | undefined;

async function declared<Kind extends keyof Paper>(
  kind: Kind,
  { modules, id }: Task<unknown>,
): Promise<Required<Paper>[Kind][number]> {
  catalogue ??= loadPapers(modules);
  return (await catalogue)[kind].find((candidate) => candidate.id === id) as Required<Paper>[Kind][number];
}

async function open(task: Task): Promise<[Claim, CheckOptions]> {
  const [claim, { options }] = [await declared('claims', task), task];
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

/** An erratum holds functions too, so it goes by its name. */
export type NamedSearchOptions = Omit<SearchOptions, 'erratum'> & { readonly erratum?: string };

/** What a search came to. */
export interface Find {
  readonly id: string;
  readonly evaluations: number;
  readonly worstRatio: number | null;
  readonly outcome?: Outcome;
  readonly best?: SavedCase;
  readonly error?: string;
}

export async function searchOne(task: Task<NamedSearchOptions>): Promise<Find> {
  const [claim, { id, options }] = [await declared('claims', task), task];
  const erratum = claim.errata?.find(({ name }) => name === options.erratum);
  const { best, evaluations } = searchClaim(claim, { ...options, erratum });
  const ratio = best?.judgement.worst?.ratio;
  return {
    id,
    evaluations,
    worstRatio: ratio === undefined ? null : finite(ratio),
    outcome: best?.judgement.outcome,
    best: best && saveCase(id, best.case, { erratum: erratum?.name }),
  };
}

export async function reproduceOne(task: Task<ReproduceOptions>): Promise<ReproductionResult> {
  return reproduce(await declared('reproductions', task), task.options);
}
