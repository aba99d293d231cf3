/** What has changed since an earlier run. */
import type { ClaimResult, Results } from '../verify/results.js';
import { showRatio } from './text.js';

export interface Change {
  readonly id: string;
  readonly kind: 'verdict' | 'vanished' | 'ratio';
  readonly what: string;
  /** Whether it fails the run. A claim that now holds does not. */
  readonly regression: boolean;
}

/** A ratio is clearly worse at this many times the baseline's. Other cases move it more than a change of code does. */
const WORSE = { sameCases: 1.25, otherCases: 4 };

/** A ratio that was zero is clearly worse above this. */
const FROM_ZERO = 1e-3;

export function compareWithBaseline(results: Results, baseline: Results): Change[] {
  const sameCases =
    results.seed === baseline.seed &&
    results.profile === baseline.profile &&
    results.matrix?.sha256 === baseline.matrix?.sha256;
  const current = new Map(results.claims.map((result) => [result.id, result]));
  return baseline.claims.flatMap(({ id, verdict, worstRatio: before }): Change[] => {
    const now = current.get(id);
    if (!now)
      return results.selection.includes(id) ? [] : [{ id, kind: 'vanished', what: 'has vanished', regression: true }];
    if (now.verdict !== verdict)
      return [
        { id, kind: 'verdict', what: `${verdict} has become ${now.verdict}`, regression: now.verdict !== 'holds' },
      ];
    if (before === null || now.worstRatio === null) return [];
    const limit = before > 0 ? before * (sameCases ? WORSE.sameCases : WORSE.otherCases) : FROM_ZERO;
    const what = `the worst observed/bound rose from ${showRatio(before)} to ${showRatio(now.worstRatio)}`;
    return now.worstRatio > limit ? [{ id, kind: 'ratio', what, regression: true }] : [];
  });
}

/** A results file without its cases, points and times, one claim to a line: small enough to commit and to diff. */
export function baselineText({ claims, ...run }: Results): string {
  const slim = ({
    worst: _worst,
    counterexample: _counterexample,
    mutants: _mutants,
    ...result
  }: ClaimResult): ClaimResult => ({
    ...result,
    reasons: {},
    points: [],
    errata: result.errata.map(({ name, confirmed }) => ({ name, confirmed })),
    timeMs: 0,
  });
  return `${JSON.stringify({ ...run, timeMs: 0 }).slice(0, -1)},"claims":[\n${claims.map((result) => JSON.stringify(slim(result))).join(',\n')}\n]}\n`;
}
