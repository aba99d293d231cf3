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

async function checkInPool(pool: Piscina, task: Task, parts: number): Promise<ClaimResult> {
  const judged: Timed<CaseRecord[]>[] = await Promise.all(
    range(parts).map((part) => pool.run({ ...task, part, parts }, { name: 'judgePart' })),
  );
  const records = judged.flatMap(({ value }) => value).sort((a, b) => a.index - b.index);
  const concluded: Timed<ClaimResult> = await pool.run({ ...task, records }, { name: 'conclude' });
  return { ...concluded.value, timeMs: Math.round(judged.reduce((sum, { timeMs }) => sum + timeMs, concluded.timeMs)) };
}

/**
 * Checks claims on worker threads. The results do not depend on their number. Even one job gets a thread, so that
 * Ctrl-C is heard at once and a claim that crashes loses only its own result.
 */
export async function runSuite(claims: readonly Claim[], suite: SuiteOptions): Promise<ClaimResult[]> {
  const { modules, jobs, signal, onProgress, ...options } = suite;
  // With few claims, their cases are shared out as well.
  const parts = claims.length < 4 * jobs ? jobs : 1;
  const pool = new Piscina({ filename: packagePath('dist/src/verify/worker.js'), minThreads: jobs, maxThreads: jobs });
  const stop = (): void => void pool.destroy();
  signal?.addEventListener('abort', stop);
  const results = new Map<Claim, ClaimResult>();
  const finished = (): ClaimResult[] => claims.flatMap((claim) => results.get(claim) ?? []);
  const waiting = claims.values();
  const takeTurns = async (): Promise<void> => {
    for (const claim of waiting) {
      if (signal?.aborted) return;
      const result = await checkInPool(pool, { modules, id: claim.id, options }, parts).catch((error) =>
        failedResult(claim, `its worker thread crashed: ${messageOf(error)}`),
      );
      if (signal?.aborted) return;
      results.set(claim, result);
      onProgress?.(finished());
    }
  };
  try {
    await Promise.all(range(jobs).map(takeTurns));
  } finally {
    signal?.removeEventListener('abort', stop);
    await pool.destroy();
  }
  return finished();
}
