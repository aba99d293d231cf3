/** Shares work out among worker threads, so that Ctrl-C is heard at once and a crash loses one item only. */
import { Piscina } from 'piscina';
import { messageOf } from '../errors.js';
import { range } from '../matrix/vector.js';
import { packagePath } from '../package-root.js';

export interface ThreadOptions<Result> {
  /** The URLs of the modules that export the claims. */
  readonly modules: readonly string[];
  readonly jobs: number;
  /** Stops the run; the results that were finished are returned. */
  readonly signal?: AbortSignal;
  /** Called each time a result is added, with all so far in the order of their items. */
  onProgress?(finished: Result[]): void;
}

export interface Work<Item, Result> {
  /** `threads` starts with the item's own thread. Their tasks are the exports of worker.ts. */
  run(item: Item, threads: readonly Piscina[]): Promise<Result>;
  /** Stands in for the result of an item that threw, or whose thread crashed. */
  failed(item: Item, why: string): Result;
}

export async function onThreads<Item, Result>(
  items: readonly Item[],
  { jobs, signal, onProgress }: ThreadOptions<Result>,
  { run, failed }: Work<Item, Result>,
): Promise<Result[]> {
  // Measuring makes many short-lived numbers, which a large young generation collects cheaply.
  const settings = { minThreads: 1, maxThreads: 1, resourceLimits: { maxYoungGenerationSizeMb: 192 } };
  const threads = range(jobs).map(
    () => new Piscina({ filename: packagePath('dist/src/verify/worker.js'), ...settings }),
  );
  let stopped = false;
  const stop = (): Promise<unknown> => {
    stopped = true;
    return Promise.all(threads.map((thread) => thread.destroy()));
  };
  signal?.addEventListener('abort', stop);
  const results = new Map<Item, Result>();
  const finished = (): Result[] => items.flatMap((item) => results.get(item) ?? []);

  // Each thread compiles the code that it runs, so it keeps to neighbouring items until it has to help another.
  const share = Math.ceil(items.length / jobs);
  const queues = range(jobs).map((k) => items.slice(k * share, (k + 1) * share));
  const nextFor = (k: number): Item | undefined =>
    queues[k].shift() ?? queues.reduce((a, b) => (b.length > a.length ? b : a)).pop();
  const work = async (k: number): Promise<void> => {
    for (let item = nextFor(k); item && !stopped; item = nextFor(k)) {
      const current = item;
      const result = await run(current, [...threads.slice(k), ...threads.slice(0, k)]).catch((error) =>
        failed(current, messageOf(error)),
      );
      if (stopped) return;
      results.set(current, result);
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
