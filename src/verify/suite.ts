/** Checks, searches and reproductions of a whole selection, on worker threads. */

import type { Piscina } from 'piscina';
import { type CaseRecord, type CheckOptions, failedResult } from './check-claim.js';
import type { Claim } from './claim.js';
import {
  failedReproduction,
  type ReproduceOptions,
  type Reproduction,
  type ReproductionResult,
} from './reproduction.js';
import type { ClaimResult } from './results.js';
import { onThreads, type ThreadOptions } from './threads.js';
import type { Find, NamedSearchOptions, Task, Timed } from './worker.js';

/** Shard `index` of `count`, counted from 1. Claims are dealt in turn, so every shard gets its share of each paper. */
export function shardOf<T>(claims: readonly T[], { index, count }: { index: number; count: number }): T[] {
  return claims.filter((_, k) => k % count === index - 1);
}

/** The first thread judges part 0 of the cases and concludes; any others judge a part each. */
async function checkOn(threads: readonly Piscina[], task: Task): Promise<ClaimResult> {
  const parts = threads.length;
  const judged: Timed<CaseRecord[]>[] = await Promise.all(
    threads.map((thread, part) => thread.run({ ...task, part, parts }, { name: 'judgePart' })),
  );
  const records = judged.flatMap(({ value }) => value).sort((a, b) => a.index - b.index);
  const concluded: Timed<ClaimResult> = await threads[0].run({ ...task, records }, { name: 'conclude' });
  return { ...concluded.value, timeMs: Math.round(judged.reduce((sum, { timeMs }) => sum + timeMs, concluded.timeMs)) };
}

/** The results do not depend on the number of threads. */
export function runSuite(
  claims: readonly Claim[],
  options: CheckOptions,
  threads: ThreadOptions<ClaimResult>,
): Promise<ClaimResult[]> {
  // With few claims, their cases are shared out as well.
  const parts = claims.length < 4 * threads.jobs ? threads.jobs : 1;
  return onThreads(claims, threads, {
    run: ({ id }, all) => checkOn(all.slice(0, parts), { modules: threads.modules, id, options }),
    failed: (claim, why) => failedResult(claim, `its worker thread crashed: ${why}`),
  });
}

/** Gives each item whole to one thread's task of this name. */
function oneToAThread<Item extends { readonly id: string }, Result>(
  name: 'searchOne' | 'reproduceOne',
  items: readonly Item[],
  options: unknown,
  threads: ThreadOptions<Result>,
  failed: (item: Item, why: string) => Result,
): Promise<Result[]> {
  return onThreads(
    items,
    { ...threads, jobs: Math.min(threads.jobs, items.length) },
    {
      run: ({ id }, [thread]) => thread.run({ modules: threads.modules, id, options }, { name }),
      failed,
    },
  );
}

export function runSearches(
  claims: readonly Claim[],
  options: NamedSearchOptions,
  threads: ThreadOptions<Find>,
): Promise<Find[]> {
  return oneToAThread('searchOne', claims, options, threads, ({ id }, error) => ({
    id,
    evaluations: 0,
    worstRatio: null,
    error,
  }));
}

export function runReproductions(
  reproductions: readonly Reproduction[],
  options: ReproduceOptions,
  threads: ThreadOptions<ReproductionResult>,
): Promise<ReproductionResult[]> {
  return oneToAThread('reproduceOne', reproductions, options, threads, failedReproduction);
}
