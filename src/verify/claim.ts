import type { Random } from '../arithmetic/random.js';
import type { Draw } from '../generators/draw.js';
import type { Matrix } from '../matrix/matrix.js';
import type { Oracle } from '../reference/oracle.js';
import type { Check } from './checks.js';
import type { Fault, Machine } from './machine.js';

export const CLAIM_KINDS = ['rigorous', 'first-order', 'order', 'probabilistic', 'identity', 'cost'] as const;
export type ClaimKind = (typeof CLAIM_KINDS)[number];

/** Ids and the names of errata become parts of paths. */
export const ID_PATTERN = /^[a-zA-Z\d][\w-]*\/[a-zA-Z\d][\w.-]*$/;
export const NAME_PATTERN = /^[\w.-]+$/;

export interface Source {
  readonly authors: string;
  readonly title: string;
  /** The version whose numbering and wording the claims follow. */
  readonly version: string;
}

/** A plausible bug that the claim must catch, handed in from outside the algorithm. */
export interface Mutant<Input = unknown, Output = unknown> {
  readonly name: string;
  /** Alters the arithmetics that the claim asks its machine for. */
  readonly fault?: Fault;
  /** Replaces the claim's `run`. */
  run?(input: Input, machine: Machine): Output;
}

/** A statement that is false as it reads. Every run confirms that the counterexample violates it. */
export interface Erratum<Input = unknown, Output = unknown> {
  /** Letters, digits, dots and dashes. */
  readonly name: string;
  /** The printed form, in TeX. */
  readonly stated: string;
  /** Why it fails, and what the counterexample is. */
  readonly explanation: string;
  readonly repair: string;
  counterexample(): Input;
  /** Default: the claim's. */
  run?(input: Input, machine: Machine): Output;
  /** The checks of the printed form. */
  measure(input: Input, output: Output, ref: Oracle): Check[];
}

/** What each kind must declare about the meaning of its check. */
export type KindDeclaration =
  | { readonly kind: 'rigorous' | 'identity' | 'cost' }
  /** `allowance` says what stands in for the dropped terms, and where they are small. */
  | { readonly kind: 'first-order'; readonly allowance: string }
  /** `calibration` gives our constant and how it was measured. */
  | { readonly kind: 'order'; readonly calibration: string }
  /** `test` names the failure rate that is tested, and the false-alarm probability. */
  | { readonly kind: 'probabilistic'; readonly test: string };

/** How cases are made and run. Claims about one algorithm often share it. */
export interface Experiment<Input, Output> {
  /** An input is plain data: numbers, text, vectors, matrices, and arrays and objects of them. */
  generate(draw: Draw): Input;
  /** Generated cases in the quick profile; the deep one has ten times as many. Default: 40. */
  readonly cases?: number;
  /** Makes any input a proper one, as by rounding it to its format. It must leave a proper input as it is. */
  prepare?(input: NoInfer<Input>): NoInfer<Input>;
  /**
   * The fields whose entries searching and shrinking may change one by one. Default: every vector and matrix. Then any
   * finite entries must be made proper by `prepare`, or refused by `assume`.
   */
  readonly editable?: readonly string[];
  /** Cases made from the user's matrix. Use `assume` to say why the claim does not apply to it. */
  fromMatrix?(A: Matrix, random: Random): NoInfer<Input>[];
  /** What `fromMatrix` does to the matrix, such as scaling it or lifting the exponent range. */
  readonly matrixTreatment?: string;
  /** Exceptions that the statement allows for. Any other puts a case outside the hypotheses. */
  readonly tolerates?: readonly ('underflow' | 'overflow')[];
  /** Runs the algorithm in the machine's arithmetics. It must not change the input. */
  run(input: NoInfer<Input>, machine: Machine): Output;
  /** Where a case stands in the plot. */
  readonly plot: { readonly axis: string; x(input: NoInfer<Input>): number; series(input: NoInfer<Input>): string };
}

interface Statement<Input, Output> {
  /** `paper/name`. */
  readonly id: string;
  readonly title: string;
  readonly source: Source;
  /** The place in the source, such as "Theorem 3.1". */
  readonly where: string;
  /** In TeX. */
  readonly statement: string;
  readonly hypotheses: readonly string[];
  /** How the statement differs from the printed one. Repairs are ours. */
  readonly repair?: string;
  /** Inputs built to come near the bound. */
  extremal(): NoInfer<Input>[];
  /** Compares what was observed with the bound, through `ref` alone. It may be called again with another oracle. */
  measure(input: NoInfer<Input>, output: NoInfer<Output>, ref: Oracle): Check[];
  readonly mutants: readonly Mutant<NoInfer<Input>, NoInfer<Output>>[];
  readonly errata?: readonly Erratum<NoInfer<Input>, NoInfer<Output>>[];
}

export type Claim<Input = unknown, Output = unknown> = Statement<Input, Output> &
  Experiment<Input, Output> &
  KindDeclaration;

/** Checks a declaration, and infers its types. */
export function defineClaim<Input, Output>(claim: Claim<Input, Output>): Claim<Input, Output> {
  if (!ID_PATTERN.test(claim.id)) {
    throw new TypeError(`A claim's id must read like "paper/thm-1.2", not "${claim.id}".`);
  }
  if (!CLAIM_KINDS.includes(claim.kind))
    throw new TypeError(`${claim.id}: kind must be one of ${CLAIM_KINDS.join(', ')}.`);
  for (const method of ['generate', 'run', 'measure', 'extremal'] as const) {
    if (typeof claim[method] !== 'function') throw new TypeError(`${claim.id}: "${method}" must be a function.`);
  }
  if (!claim.mutants?.length) throw new TypeError(`${claim.id}: declare a mutant, to show that the check can fail.`);
  const misnamed = claim.errata?.find(({ name }) => !NAME_PATTERN.test(name));
  if (misnamed)
    throw new TypeError(`${claim.id}: name the erratum "${misnamed.name}" with letters, digits, dots and dashes.`);
  const missing = (['title', 'source', 'where', 'statement', 'hypotheses', 'plot'] as const).find(
    (field) => !claim[field],
  );
  if (missing) throw new TypeError(`${claim.id}: "${missing}" is missing.`);
  return claim;
}

/** What a pass means for this claim, in words. */
export function meaningOf(claim: KindDeclaration): string {
  switch (claim.kind) {
    case 'rigorous':
      return 'Observed ≤ bound, with no slack.';
    case 'first-order':
      return `Observed ≤ bound, with one allowance for the dropped terms. ${claim.allowance}`;
    case 'order':
      return `The source gives no usable constant. Ours is calibrated and frozen; exceeding it does not refute the source. ${claim.calibration}`;
    case 'probabilistic':
      return `A test on the failure rate. ${claim.test}`;
    case 'identity':
      return 'Exact, or in the reference arithmetic.';
    case 'cost':
      return 'Counted operations or storage, never time.';
  }
}
