import { EXIT, showProgress, warn } from './output.js';

/**
 * Runs threads that Ctrl-C can stop, and returns what they had finished. `what` names the items, and `keptIn` the
 * folder that holds their results.
 */
export async function interruptibly<Result>(
  { total, what, keptIn }: { readonly total: number; readonly what: string; readonly keptIn?: string },
  run: (signal: AbortSignal) => Promise<Result[]>,
): Promise<Result[]> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const finished = await run(interruption.signal).finally(() => {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    showProgress(1, 1);
  });
  if (interruption.signal.aborted) {
    warn(
      `Interrupted after ${finished.length} of ${total} ${what}.${keptIn ? ` Their results are in ${keptIn}.` : ''}`,
    );
    process.exitCode = EXIT.interrupted;
  }
  return finished;
}
