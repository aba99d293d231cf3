/** What every command prints with. */

export const EXIT = { ok: 0, failed: 1, badCall: 2, noVerdict: 3, interrupted: 130 } as const;

const COLOURS: Readonly<Record<string, number>> = {
  holds: 32,
  pass: 32,
  agrees: 32,
  converged: 32,
  violated: 31,
  fail: 31,
  differs: 31,
  untested: 33,
  suspect: 33,
  inconclusive: 33,
};

export function print(...lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function warn(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function printJson(value: object): void {
  print(JSON.stringify({ schemaVersion: 1, ...value }));
}

/** Colours a verdict, on a terminal. Other text is left as it is. */
export function coloured(text: string): string {
  const word = text.trim();
  const wanted = process.stdout.isTTY && !process.env.NO_COLOR && Object.hasOwn(COLOURS, word);
  return wanted ? `\x1b[${COLOURS[word]}m${text}\x1b[0m` : text;
}

export function printTable(columns: readonly string[], rows: readonly (readonly (string | number)[])[]): void {
  const cells = [columns, ...rows].map((row) => row.map(String));
  const widths = columns.map((_, k) => cells.reduce((most, row) => Math.max(most, row[k]?.length ?? 0), 0));
  for (const row of cells)
    print(
      row
        .map((cell, k) => coloured(cell.padEnd(widths[k])))
        .join('  ')
        .trimEnd(),
    );
}

/** A bar on standard error if that is a terminal. It is wiped when `done` reaches `total`. */
export function showProgress(done: number, total: number): void {
  if (!process.stderr.isTTY) return;
  const filled = Math.round((30 * done) / total);
  process.stderr.write(`\r\x1b[K${done < total ? `[${'#'.repeat(filled).padEnd(30)}] ${done}/${total}` : ''}`);
}
