/** Numbers and commands as the terminal, the pages and the summaries all show them. */
import { showNumber } from '../show-number.js';
import type { Results } from '../verify/results.js';

/** A ratio keeps enough digits to tell on which side of 1 it lies. */
export function showRatio(ratio: number | null | undefined): string {
  if (ratio === null || ratio === undefined) return '–';
  if (ratio >= Number.MAX_VALUE) return '∞';
  if (ratio === 1 || Math.abs(ratio - 1) >= 1e-2) return showNumber(ratio);
  const digits = Math.ceil(-Math.log10(Math.abs(ratio - 1))) + 1;
  if (digits > 8) return `1 ${ratio < 1 ? '−' : '+'} ${Math.abs(ratio - 1).toExponential(0)}`;
  return ratio.toFixed(digits);
}

/** One word of a POSIX shell command, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w./:=+@-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

export function replayCommand(path: string, claimFiles: readonly string[] = []): string {
  const file = path.startsWith('-') ? `./${path}` : path;
  return ['roundoff', 'replay', file, ...claimFiles.map((claims) => `--claims=${claims}`)].map(shellWord).join(' ');
}

export function headline({ claims, complete }: Results): string {
  return `${claims.filter(({ verdict }) => verdict === 'holds').length} of ${claims.length} claims hold${complete ? '' : ', in a run that was interrupted'}`;
}

export function describeRun({ version, seed, profile, oracle, matrix, claims }: Results): string {
  const cases = claims.reduce((sum, { checked }) => sum + checked, 0);
  return `${cases} cases checked${matrix ? ` on ${matrix.name}` : ''}, with seed ${seed}, the ${profile} profile and the ${oracle} oracle, by roundoff ${version}.`;
}
