import { messageOf } from '../errors.js';
import { OutsideHypotheses } from '../reference/signals.js';
import { type CaseOptions, type PlannedCase, planCases } from './cases.js';
import type { Claim, Erratum } from './claim.js';
import { countEntries, prepared } from './entries.js';
import { BUDGET, type Case, type Judgement, type JudgeOptions, judge, type Outcome } from './judge.js';
import { catchingCase, fewestLostBits } from './mutation.js';
import { type ClaimResult, finite, type Point, type ShownCase } from './results.js';
import { type SavedCase, saveCase } from './saved-case.js';
import { shrink } from './shrink.js';

export interface CheckOptions extends CaseOptions {
  /** `decimal` sends every measurement through decimal.js. Default: `enclosure`. */
  readonly oracle?: 'enclosure' | 'decimal';
  /** Also run the mutants. Default: false. */
  readonly mutants?: boolean;
  /** Also find the fewest lost bits that the claim detects. Default: as `mutants`. */
  readonly lostBits?: boolean;
}

/** What is kept of a judged case. `error` is for one on which the claim's own code threw. */
export interface CaseRecord {
  readonly index: number;
  readonly outcome: Outcome | 'error';
  readonly reason?: string;
  readonly ratio?: number;
  readonly point?: Point;
  /** For a case that is too large to measure again in decimal.js, and so need not run again. */
  readonly shown?: ShownCase;
}

/** A worst case with more entries than this is not copied into the results. */
const LARGEST_SHOWN_CASE = 5000;

const sixDigits = (x: number): number => finite(Number(x.toPrecision(6)));

function recordOf(claim: Claim, planned: PlannedCase, index: number, { oracle, matrix }: CheckOptions): CaseRecord {
  try {
    const made = planned.make();
    const judgement = judge(claim, made, { oracle });
    const { outcome, reason, worst } = judgement;
    if (worst?.observed === undefined || worst.bound === undefined) return { index, outcome, reason };
    const [x, observed, bound] = [claim.plot.x(made.input), worst.observed, worst.bound].map(sixDigits);
    return {
      index,
      outcome,
      reason,
      ratio: worst.ratio,
      point: { series: claim.plot.series(made.input), x, observed, bound },
      shown:
        matrix && outcome === 'holds' && countEntries(made.input) > BUDGET.pass
          ? showCase(planned.origin, judgement)
          : undefined,
    };
  } catch (error) {
    return { index, outcome: 'error', reason: `${planned.origin} threw: ${messageOf(error)}` };
  }
}

/** Judges every `parts`-th case, starting at `part`. */
export function judgeCases(claim: Claim, options: CheckOptions, part = 0, parts = 1): CaseRecord[] {
  try {
    const cases = planCases(claim, options);
    return cases.flatMap((planned, index) =>
      index % parts === part ? [recordOf(claim, planned, index, options)] : [],
    );
  } catch {
    // `concludeClaim` meets the same error, and reports it.
    return [];
  }
}

export function showCase(origin: string, { worst, reason, oracle }: Judgement, saved?: SavedCase): ShownCase {
  const [observed, bound, ratio] = [worst?.observed, worst?.bound, worst?.ratio].map((x) =>
    x === undefined ? x : finite(x),
  );
  return { origin, check: worst?.label ?? reason ?? '', observed, bound, ratio, oracle, case: saved };
}

function confirmErratum(claim: Claim, erratum: Erratum): ClaimResult['errata'][number] {
  const example: Case = { input: prepared(claim, erratum.counterexample()), seed: 0 };
  const judgement = judge(claim, example, { erratum, oracle: 'confirm' });
  // A NaN shows nothing about the statement, and neither does a case on which the repair fails as well.
  const refuted = judgement.outcome === 'violated' && judgement.worst !== undefined;
  const confirmed = refuted && (erratum.run !== undefined || judge(claim, example).outcome !== 'violated');
  const small = countEntries(example.input) <= LARGEST_SHOWN_CASE;
  const saved = small ? saveCase(claim.id, example, { erratum: erratum.name }) : undefined;
  return { name: erratum.name, confirmed, counterexample: showCase('counterexample', judgement, saved) };
}

function tally(claim: Claim, records: readonly CaseRecord[], { matrix }: CheckOptions): ClaimResult {
  const count = (outcome: CaseRecord['outcome']): number =>
    records.filter((record) => record.outcome === outcome).length;
  const reasons: Record<string, number> = {};
  for (const { outcome, reason = '' } of records) {
    if (outcome === 'outside' || outcome === 'vacuous') reasons[reason] = (reasons[reason] ?? 0) + 1;
  }
  const [passes, violations] = [count('holds'), count('violated')];
  const needed = matrix ? 1 : Math.max(1, Math.ceil(records.length / 4));
  const why = Object.keys(reasons).join('; ') || 'it has no cases';
  const shortfall =
    passes < needed ? `${passes} of ${records.length} cases passed, and ${needed} must: ${why}` : undefined;
  const problem =
    records.find(({ outcome }) => outcome === 'error')?.reason ?? (violations > 0 ? undefined : shortfall);
  return {
    id: claim.id,
    kind: claim.kind,
    title: claim.title,
    verdict: violations > 0 ? 'violated' : problem ? 'untested' : 'holds',
    checked: passes + violations,
    violations,
    outsideHypotheses: count('outside'),
    vacuous: count('vacuous'),
    reasons,
    note: problem ?? (matrix && claim.matrixTreatment),
    worstRatio: null,
    points: records.flatMap(({ point }) => point ?? []),
    errata: [],
    timeMs: 0,
  };
}

/** The result of a claim whose check could not be finished. */
export function failedResult(claim: Claim, note: string): ClaimResult {
  return { ...tally(claim, [], {}), note };
}

function measuredAgain(claim: Claim, planned: PlannedCase, oracle: JudgeOptions['oracle']): ShownCase {
  const made = planned.make();
  const saved = countEntries(made.input) <= LARGEST_SHOWN_CASE ? saveCase(claim.id, made) : undefined;
  return showCase(planned.origin, judge(claim, made, { oracle }), saved);
}

function defaultGenerated(claim: Claim, { seed = 1, profile = 'quick' }: CheckOptions): PlannedCase[] {
  if (seed === 1 && profile === 'quick') return [];
  return planCases(claim, {}).flatMap((planned) =>
    planned.draw ? [{ ...planned, origin: `${planned.origin} of seed 1` }] : [],
  );
}

/** Fills in what needs more than the records: the worst case, a shrunk violation, the errata and the mutants. */
function examine(result: ClaimResult, claim: Claim, records: readonly CaseRecord[], options: CheckOptions): void {
  const cases = planCases(claim, options);
  const oracle = options.oracle === 'decimal' ? 'decimal' : 'confirm';
  const violations = records.filter(({ outcome }) => outcome === 'violated');
  if (violations.length > 0) {
    // A generated case shrinks further than a given one, since its sizes can change.
    const planned = cases[(violations.find(({ index }) => cases[index].draw) ?? violations[0]).index];
    const small = shrink(claim, planned);
    result.counterexample = showCase(planned.origin, judge(claim, small, { oracle }), saveCase(claim.id, small));
  }
  const rated = records.filter(({ ratio }) => ratio !== undefined);
  if (rated.length > 0) {
    const { index, shown } = rated.reduce((a, b) => ((b.ratio ?? 0) > (a.ratio ?? 0) ? b : a));
    result.worst = shown ?? measuredAgain(claim, cases[index], oracle);
    result.worstRatio = result.worst.ratio ?? null;
  }
  result.errata = (claim.errata ?? []).map((erratum) => confirmErratum(claim, erratum));
  if (!options.mutants && !options.lostBits) return;
  // Mutants test the check, and not the user's matrix or seed. So the cases of the default run always take part.
  const own = options.matrix ? planCases(claim, {}) : [...cases, ...defaultGenerated(claim, options)];
  if (options.mutants) {
    result.mutants = claim.mutants.map((mutant) => {
      const by = catchingCase(claim, own, mutant)?.origin;
      return { name: mutant.name, caught: by !== undefined, by };
    });
  }
  if (options.lostBits ?? options.mutants) result.fewestLostBits = fewestLostBits(claim, own);
}

/** Turns the records of all cases, in order, into the claim's result. An error in the claim makes it `untested`. */
export function concludeClaim(claim: Claim, records: readonly CaseRecord[], options: CheckOptions): ClaimResult {
  const result = tally(claim, records, options);
  try {
    examine(result, claim, records, options);
  } catch (error) {
    result.verdict = result.counterexample ? 'violated' : 'untested';
    result.note = `${error instanceof OutsideHypotheses ? 'does not apply' : 'the check threw'}: ${messageOf(error)}`;
  }
  return result;
}

/** Checks one claim on this thread. */
export function checkClaim(claim: Claim, options: CheckOptions = {}): ClaimResult {
  const start = performance.now();
  return {
    ...concludeClaim(claim, judgeCases(claim, options), options),
    timeMs: Math.round(performance.now() - start),
  };
}
