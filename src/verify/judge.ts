import { Breakdown } from '../errors.js';
import { Oracle, type OracleName } from '../reference/oracle.js';
import { NotFinite, OutsideHypotheses, TooLarge, Undecided, Vacuous } from '../reference/signals.js';
import type { Check } from './checks.js';
import type { Claim, Erratum, Mutant } from './claim.js';
import { Machine, type Request } from './machine.js';

/** An input, with the seed of any random bits that its run uses. */
export interface Case<Input = unknown> {
  readonly input: Input;
  readonly seed: number;
}

/** Only `holds` is a pass. */
export type Outcome = 'holds' | 'violated' | 'outside' | 'vacuous';

export interface Judgement {
  readonly outcome: Outcome;
  /** Why the case is outside the hypotheses or vacuous, or which check it violates. */
  readonly reason?: string;
  readonly checks: readonly Check[];
  /** A violated check, or else the one that comes nearest to its bound. */
  readonly worst?: Check;
  /** The oracle that decided. */
  readonly oracle?: OracleName;
  readonly requests: readonly Request[];
}

export interface JudgeOptions {
  /**
   * `enclosure` (the default) measures fast, and exactly where that cannot decide. `decimal` uses decimal.js alone.
   * `confirm` does the first and then, if the case is small enough, the second.
   */
  readonly oracle?: 'enclosure' | 'decimal' | 'confirm';
  readonly mutant?: Mutant;
  /** Judges the printed statement in place of the repaired one. */
  readonly erratum?: Erratum;
}

type Measured = Omit<Judgement, 'requests'>;
type Measurement = (oracle: Oracle) => Check[];

/** Multiply-adds that exact oracles may spend on one case: seconds for a doubt or a violation, less for a pass. */
export const BUDGET = { doubt: 3e7, violation: 2e7, pass: 1e6 };

function ended(outcome: Outcome, reason: string): Measured {
  return { outcome, reason, checks: [] };
}

/** The outcome that a signal stands for. Any other error is a bug, and is thrown on. */
function outcomeOfSignal(signal: unknown): Measured {
  if (signal instanceof Vacuous) return ended('vacuous', signal.message);
  if (signal instanceof NotFinite) return ended('violated', signal.message);
  if (signal instanceof OutsideHypotheses || signal instanceof Breakdown) return ended('outside', signal.message);
  throw signal;
}

function summarize(checks: readonly Check[]): Measured {
  const violated = checks.filter((check) => !check.holds);
  const telling = violated.length > 0 ? violated : checks.filter((check) => !check.vacuous);
  if (telling.length === 0) {
    return { ...ended('vacuous', checks.length > 0 ? 'any answer meets the bound' : 'nothing to compare'), checks };
  }
  const worst = telling.reduce((a, b) => ((b.ratio ?? -1) > (a.ratio ?? -1) ? b : a));
  return violated.length > 0
    ? { outcome: 'violated', reason: worst.label, checks, worst }
    : { outcome: 'holds', checks, worst };
}

/** The verdict of the first oracle that can give one; or else why none could. */
function measureWith(measurement: Measurement, oracles: readonly (() => Oracle)[]): Measured | string {
  let doubt = '';
  for (const create of oracles) {
    const oracle = create();
    try {
      return { ...summarize(measurement(oracle)), oracle: oracle.name };
    } catch (signal) {
      if (signal instanceof TooLarge) return doubt || signal.message;
      if (!(signal instanceof Undecided)) return { ...outcomeOfSignal(signal), oracle: oracle.name };
      doubt = signal.message;
    }
  }
  return doubt;
}

function decimalOracles(budget: number): (() => Oracle)[] {
  return [1e-12, 1e-40].map((accuracy) => () => new Oracle('decimal', { accuracy, budget }));
}

function measure(measurement: Measurement, oracle: JudgeOptions['oracle']): Measured {
  const fast = [() => new Oracle('enclosure'), () => new Oracle('integer', { accuracy: 1e-40, budget: BUDGET.doubt })];
  const first = measureWith(measurement, oracle === 'decimal' ? decimalOracles(Infinity) : fast);
  if (typeof first === 'string') return ended('outside', `undecided: ${first}`);
  if (oracle !== 'confirm') return first;
  const second = measureWith(
    measurement,
    decimalOracles(first.outcome === 'violated' ? BUDGET.violation : BUDGET.pass),
  );
  if (typeof second === 'string') return first;
  if (second.outcome !== first.outcome) {
    throw new Error(`the oracles disagree: ${first.outcome} by ${first.oracle}, but ${second.outcome} by decimal.js`);
  }
  return second;
}

/** Runs one case and gives one of the four outcomes. */
export function judge(claim: Claim, { input, seed }: Case, options: JudgeOptions = {}): Judgement {
  const { mutant, erratum } = options;
  const machine = new Machine(seed, mutant?.fault);
  const { requests, flags } = machine;
  const raised = (): string | undefined =>
    (['overflow', 'underflow'] as const).find((flag) => flags[flag] && !claim.tolerates?.includes(flag));
  let output: unknown;
  try {
    output = (mutant?.run ?? erratum?.run ?? claim.run)(input, machine);
  } catch (signal) {
    const measured = outcomeOfSignal(signal);
    return { ...(raised() ? ended('outside', raised() as string) : measured), requests };
  }
  const exception = raised();
  if (exception) return { ...ended('outside', exception), requests };
  return { ...measure((oracle) => (erratum ?? claim).measure(input, output, oracle), options.oracle), requests };
}
