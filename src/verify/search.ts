import { formatOf } from '../arithmetic/format.js';
import { deriveSeed, Random } from '../arithmetic/random.js';
import { drawn } from '../generators/arbitrary.js';
import { type Choice, Draw } from '../generators/draw.js';
import { planCases } from './cases.js';
import type { Claim, Erratum } from './claim.js';
import { countEntries, editableCopy, prepared } from './entries.js';
import { type Case, type Judgement, judge } from './judge.js';
import { movedChoices, moveEntries } from './moves.js';

export interface SearchOptions {
  /** Default: 10. */
  readonly seconds?: number;
  /** Stop after this many cases. With no limit on the time, the seed then fixes the result. Default: no limit. */
  readonly evaluations?: number;
  /** Default: 1. */
  readonly seed?: number;
  /** Start from generated cases alone, without the extremal inputs and earlier finds. Default: false. */
  readonly fromRandom?: boolean;
  /** Search against this printed statement, in place of the repaired one. */
  readonly erratum?: Erratum;
}

export interface SearchResult {
  /** Absent if no case had a ratio. */
  readonly best?: { readonly case: Case; readonly judgement: Judgement };
  readonly evaluations: number;
}

interface Candidate {
  readonly input: unknown;
  readonly ratio: number;
  readonly violated: boolean;
  /** Significand widths of the arithmetics that it runs in. */
  readonly precisions: readonly number[];
  readonly choices?: readonly Choice[];
}

/** Cases with more entries climb slowly and make large files, so they rank lower as starting points. */
const COMFORTABLE_ENTRIES = 150;

/** A find of more entries makes a large file, and must be better by a hundredth. */
const LARGEST_FIND = 1200;

class Search {
  evaluations = 0;
  best?: Candidate;
  private readonly random: Random;
  private readonly deadline: number;

  constructor(
    private readonly claim: Claim,
    private readonly options: SearchOptions,
  ) {
    this.random = new Random(deriveSeed(options.seed ?? 1, claim.id, 'search'));
    this.deadline = performance.now() + 1000 * (options.seconds ?? 10);
  }

  get isOver(): boolean {
    const spent = this.evaluations >= (this.options.evaluations ?? Infinity) || performance.now() > this.deadline;
    return spent || this.best?.violated === true;
  }

  evaluate(raw: unknown, choices?: readonly Choice[]): Candidate {
    this.evaluations++;
    const input = prepared(this.claim, raw);
    const { outcome, worst, requests } = judge(this.claim, { input, seed: 0 }, { erratum: this.options.erratum });
    const violated = outcome === 'violated';
    const ratio = worst?.ratio ?? (violated ? Infinity : -1);
    const precisions = requests.length > 0 ? requests.map(({ format }) => formatOf(format).precision) : [8, 11, 24];
    const candidate = { input, ratio, violated, precisions, choices };
    const rank = (c: Candidate): number =>
      c.violated ? Infinity : countEntries(c.input) > LARGEST_FIND ? c.ratio * 0.99 : c.ratio;
    if (ratio >= 0 && (!this.best || rank(candidate) > rank(this.best))) this.best = candidate;
    return candidate;
  }

  /** The most promising of some fresh cases, improved through the generator's choices. */
  explore(): Candidate {
    const promise = ({ input, ratio }: Candidate): number =>
      ratio / Math.max(1, countEntries(input) / COMFORTABLE_ENTRIES);
    const generated = (draw: Draw): Candidate => {
      const { value, choices } = drawn(this.claim.generate, draw);
      return this.evaluate(value, choices);
    };
    let leader = generated(Draw.seeded(this.random.uint32()));
    for (let step = 1; step < 80 && !this.isOver; step++) {
      const next = generated(
        step < 20 ? Draw.seeded(this.random.uint32()) : Draw.replaying(movedChoices(this.random, leader.choices ?? [])),
      );
      if (promise(next) >= promise(leader)) leader = next;
    }
    return leader;
  }

  /** Anneals over single entries, until `patience` moves in a row have brought no real gain. */
  climb(start: Candidate, patience: number): void {
    let [current, record] = [start, start.ratio];
    for (let idle = 0; idle < patience && !this.isOver; idle++) {
      const { input, arrays } = editableCopy(this.claim, current.input);
      if (arrays.length === 0) return;
      moveEntries(this.random, arrays, current.precisions);
      const next = this.evaluate(input);
      const temperature = 0.003 * (1 - idle / patience) ** 2;
      if (next.ratio >= 0 && next.ratio >= current.ratio * (1 + temperature * Math.log(this.random.uniform())))
        current = next;
      if (current.ratio > record * 1.001) [record, idle] = [current.ratio, 0];
    }
  }
}

/** Hunts for the case with the largest observed / bound inside the hypotheses. It stops early at a violation. */
export function searchClaim(claim: Claim, options: SearchOptions = {}): SearchResult {
  const search = new Search(claim, options);
  if (!options.fromRandom) {
    for (const planned of planCases(claim, {})) if (!planned.draw) search.evaluate(planned.make().input);
  }
  for (let round = 0; !search.isOver; round++) {
    const { best } = search;
    if (round % 3 === 2 && best && countEntries(best.input) <= LARGEST_FIND) search.climb(best, 1000);
    else search.climb(search.explore(), 300);
  }
  const { best, evaluations } = search;
  if (!best) return { evaluations };
  const found = { input: best.input, seed: 0 };
  return {
    best: { case: found, judgement: judge(claim, found, { erratum: options.erratum, oracle: 'confirm' }) },
    evaluations,
  };
}
