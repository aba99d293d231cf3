/** A bad call or unreadable input. The message names the place and the cure; the command line exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** An algorithm cannot go on, as at a zero pivot. The theorems assume that it runs to completion. */
export class Breakdown extends Error {
  override readonly name = 'Breakdown';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
