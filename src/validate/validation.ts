/** What every validator returns. */

export type Verdict = 'pass' | 'suspect' | 'fail' | 'inconclusive';

/** Rows and columns count from 1. */
export interface WorstEntry {
  readonly row: number;
  readonly column: number;
  /** The entry's own error, in the units of the data. */
  readonly residual: number;
  /** The most that the bound allows there. */
  readonly allowed?: number;
}

/** The largest error/bound in each tile of `tileRows` x `tileColumns` entries, row by row. */
export interface HeatMap {
  readonly rows: number;
  readonly columns: number;
  readonly tileRows: number;
  readonly tileColumns: number;
  readonly tiles: readonly (readonly number[])[];
}

export interface Validation {
  readonly operation: string;
  readonly verdict: Verdict;
  /** The operation's own measure; null where it does not exist, as for a result that is not finite. */
  readonly error: number | null;
  /** In the same measure. Where it differs between entries: that of the largest error, or of the worst violation. */
  readonly bound: number | null;
  /** The theorem or criterion that was applied. */
  readonly basis: string;
  /** What to look at, in plain words; empty when there is nothing to say. */
  readonly diagnosis: string;
  /** The formats by role, as they were declared or defaulted. */
  readonly declared: Readonly<Record<string, string | number>>;
  /** Further figures by name, such as LAPACK's test ratio. */
  readonly measures: Readonly<Record<string, number>>;
  readonly worst?: WorstEntry;
  readonly heatMap?: HeatMap;
}

/** A validation but for what was declared. */
export type Finding = Omit<Validation, 'operation' | 'declared'>;

/** For data that can be judged, or not, without measuring. */
export function unmeasured(verdict: Verdict, basis: string, diagnosis: string): Finding {
  return { verdict, error: null, bound: null, basis, diagnosis, measures: {} };
}

export function sentences(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

const SEVERITY: readonly Verdict[] = ['pass', 'inconclusive', 'suspect', 'fail'];

export function worstVerdict(verdicts: readonly Verdict[]): Verdict {
  return SEVERITY.findLast((verdict) => verdicts.includes(verdict)) ?? 'pass';
}
