/** Section 3.2: the errors of stochastic rounding have mean zero, whatever came before. */
import { nodeSums, recursiveTree } from '../../../src/algorithms/summation/tree.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { binadeOf } from '../../../src/arithmetic/bits.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Random } from '../../../src/arithmetic/random.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import { Real, real } from '../../../src/reference/real.js';
import { atMost, type Check, FALSE_ALARM, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { source } from '../source.js';
import { roundsInstead } from './modes.js';

/**
 * Up to 12 integers below 16, summed in 4 bits. The partial sums are integers below 256, so every probability is a
 * multiple of 1/16, and every quantity below is exact in doubles.
 */
const FORMAT = 'p4';
const GRID = 16;
const TRIALS = 400;

interface SumCase {
  readonly x: Float64Array;
}

interface Paths {
  /** Every addition that some path reaches, with its result for each of the GRID equally likely draws. */
  readonly additions: readonly { sum: number; term: number; results: readonly number[] }[];
  /** The partial sums of each random trial. */
  readonly trials: readonly Float64Array[];
}

class Draws extends Random {
  constructor(private readonly next: () => number) {
    super(0);
  }

  override uniform(): number {
    return this.next();
  }
}

/** Gives, for one sum, what becomes of each uniform number on its way to the rounding. */
type Channel = () => (draw: number) => number;

function run({ x }: SumCase, machine: Machine, channel: Channel = () => (draw) => draw): Paths {
  const { format, mode } = machine.arithmetic('u', FORMAT, 'stochastic');
  const drawingFrom = (uniform: () => number): Arithmetic => {
    const pass = channel();
    return new Arithmetic(format, { mode, random: new Draws(() => pass(uniform())) });
  };
  const grid = range(GRID).map((k) => drawingFrom(() => (k + 0.5) / GRID));
  let reached = [x[0]];
  const additions = [...x.subarray(1)].flatMap((term) => {
    const step = reached.map((sum) => ({ sum, term, results: grid.map((fp) => fp.add(sum, term)) }));
    reached = [...new Set(step.flatMap(({ results }) => results))];
    return step;
  });
  const tree = recursiveTree(x.length);
  const trials = range(TRIALS).map(() => {
    const fp = drawingFrom(() => machine.random.uniform());
    return nodeSums(x, tree, fp).slice(x.length);
  });
  return { additions, trials };
}

/** Hoeffding's inequality for errors in units of the spacing, each weighted by a function of the one before. */
function drift(label: string, { x }: SumCase, { trials }: Paths, weight: (previous: number) => number): Check {
  let total = 0;
  for (const sums of trials) {
    let previous = 0;
    sums.forEach((sum, k) => {
      const exact = (k === 0 ? x[0] : sums[k - 1]) + x[k + 1];
      const error = (sum - exact) / (2 * unitRoundoff(FORMAT) * binadeOf(exact));
      total += weight(previous) * error;
      previous = error;
    });
  }
  const logOdds = real(2).over(FALSE_ALARM).log();
  return atMost(label, Math.abs(total), logOdds.times(TRIALS, x.length - 1, 0.5).sqrt());
}

export const theorem32 = defineClaim({
  id: 'mary-habilitation/thm-3.2',
  title: 'The errors of stochastic rounding have mean zero, given the earlier ones',
  kind: 'probabilistic',
  test: `Every addition on every path of a short sum is run with each of ${GRID} equally likely draws, which gives its mean exactly. Then ${TRIALS} random sums test, by Hoeffding’s inequality, that errors neither drift nor follow the one before, each with a false-alarm probability of ${FALSE_ALARM}.`,
  source,
  where: 'Theorem 3.2',
  statement: String.raw`\mathbb E(\delta_k \mid \delta_1, \ldots, \delta_{k-1}) = 0, \text{ and so } \mathbb E(\widehat s) = s`,
  hypotheses: ['Each operation draws afresh, with enough random bits.'],
  generate(draw): SumCase {
    const [n, least, random] = [draw.integer(2, 12), draw.pick([1, -15]), draw.random()];
    return { x: vectorOf(n, () => random.integer(least, 15)) };
  },
  cases: 12,
  editable: [],
  run: (input, machine) => run(input, machine),
  plot: { axis: 'terms n', x: ({ x }) => x.length, series: () => '4 bits' },
  extremal: () => [{ x: vectorOf(12, (k) => (k === 0 ? 15 : k === 1 ? 2 : 1)) }, { x: vectorOf(12, () => 13) }],
  measure: (input, paths) => [
    satisfied(
      'the mean of every reachable addition is its exact result',
      paths.additions.every(({ sum, term, results }) => Real.sum(results).over(GRID).minus(sum).minus(term).isZero()),
    ),
    drift('the sum of the errors', input, paths, () => 1),
    drift('the sum of the errors, each signed by the one before', input, paths, Math.sign),
  ],
  mutants: [
    {
      name: 'rounds up with probability 1/2',
      run: (input, machine) => run(input, machine, () => (draw) => (draw < 0.5 ? 0 : 1)),
    },
    {
      name: 'only two random bits',
      run: (input, machine) => run(input, machine, () => (draw) => Math.floor(4 * draw) / 4),
    },
    {
      name: 'one draw serves a whole sum',
      run: (input, machine) =>
        run(input, machine, () => {
          let first: number | undefined;
          return (draw) => (first ??= draw);
        }),
    },
    roundsInstead('nearest-even', 'rounds to nearest'),
  ],
});
