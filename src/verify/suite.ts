import { Piscina } from 'piscina';
import { messageOf } from '../errors.js';
import { range } from '../matrix/vector.js';
import { packagePath } from '../package-root.js';
import { type CaseRecord, type CheckOptions, failedResult } from './check-claim.js';
import type { Claim } from './claim.js';
import type { ClaimResult } from './results.js';
import type { Task, Timed } from './worker.js';

export interface SuiteOptions extends CheckOptions {
  /** The URLs of the modules that export the claims. */
  readonly modules: readonly string[];
  readonly jobs: number;
  /** Stops the run; the claims that had finished are returned. */
  readonly signal?: AbortSignal;
  /** Called with the finished results, in the order of the claims, each time one is added. */
  onProgress?(finished: ClaimResult[]): void;
}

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

/**
 * Checks claims on worker threads. The results do not depend on their number. Even one job gets a thread, so that
 * Ctrl-C is heard at once and a claim that crashes loses only its own result.
 */
export async function runSuite(claims: readonly Claim[], suite: SuiteOptions): Promise<ClaimResult[]> {
  const { modules, jobs, signal, onProgress, ...options } = suite;
  // Measuring makes many short-lived numbers, which a large young generation collects cheaply.
  const settings = { minThreads: 1, maxThreads: 1, resourceLimits: { maxYoungGenerationSizeMb: 192 } };
  const threads = range(jobs).map(
    () => new Piscina({ filename: packagePath('dist/src/verify/worker.js'), ...settings }),
  );
  const stop = (): Promise<unknown> => Promise.all(threads.map((thread) => thread.destroy()));
  signal?.addEventListener('abort', stop);
  const results = new Map<Claim, ClaimResult>();
  const finished = (): ClaimResult[] => claims.flatMap((claim) => results.get(claim) ?? []);

  // Each thread compiles the code that it runs, so it keeps to neighbouring claims until it has to help another.
  const share = Math.ceil(claims.length / jobs);
  const queues = range(jobs).map((k) => claims.slice(k * share, (k + 1) * share));
  const nextFor = (k: number): Claim | undefined =>
    queues[k].shift() ?? queues.reduce((a, b) => (b.length > a.length ? b : a)).pop();
  const work = async (k: number): Promise<void> => {
    // With few claims, their cases are shared out as well.
    const own = claims.length < 4 * jobs ? [...threads.slice(k), ...threads.slice(0, k)] : [threads[k]];
    for (let claim = nextFor(k); claim && !signal?.aborted; claim = nextFor(k)) {
      const result = await checkOn(own, { modules, id: claim.id, options }).catch(messageOf);
      if (signal?.aborted) return;
      results.set(
        claim,
        typeof result === 'string' ? failedResult(claim, `its worker thread crashed: ${result}`) : result,
      );
      onProgress?.(finished());
    }
  };
  try {
    await Promise.all(range(jobs).map(work));
  } finally {
    signal?.removeEventListener('abort', stop);
    await stop();
  }
  return finished();
}
