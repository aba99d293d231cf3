/** Turns the scans of a product into a verdict and a diagnosis. */
import { Random } from '../../arithmetic/random.js';
import { range } from '../../matrix/vector.js';
import { real } from '../../reference/real.js';
import { showNumber } from '../../show-number.js';
import { heatMapOf } from '../heat-map.js';
import { type Finding, sentences, type Verdict } from '../validation.js';
import { type EntryBounds, entryBounds, outputBound, type ProductProblem, SAFETY, sumBound } from './bound.js';
import { type LegalErrors, legalErrors, type SampledEntry, sampleEntry } from './legal-errors.js';
import { relativeRms } from './rivals.js';
import { exactEntry, merged, type RankedEntry, type Scan, scanStrip, stripsOf } from './scan.js';

type Examined = SampledEntry & LegalErrors;

/** Names the fault behind some entries. `certain` is for a rival that predicts them. */
export type Explain = (entries: readonly SampledEntry[]) => { says: string; certain: boolean } | undefined;

/** Terms that the second tier simulates in all, over its sample of entries. */
const SAMPLED_TERMS = 2 ** 18;

const placeOf = ({ i, j }: { i: number; j: number }): string => `(${i + 1}, ${j + 1})`;

/** The entries that are most in doubt, and as many taken at random. */
function examine(
  problem: ProductProblem,
  bounds: EntryBounds,
  doubtful: readonly RankedEntry[],
): Record<'picked' | 'spread', Examined[]> {
  const { A, C } = problem;
  const count = Math.min(48, Math.max(4, Math.floor(SAMPLED_TERMS / (2 * A.cols))));
  const random = new Random(1);
  const indices =
    C.data.length <= count ? range(C.data.length) : range(count).map(() => random.integer(0, C.data.length - 1));
  const [picked, spread] = [
    doubtful.slice(0, count),
    indices.map((at) => ({ i: Math.floor(at / C.cols), j: at % C.cols })),
  ].map((places) =>
    places
      .filter(({ i, j }) => Math.abs(C.get(i, j)) < Math.min(bounds.largestOutput, bounds.largestSum))
      .map((place) => sampleEntry(problem, place))
      .filter(({ magnitude }) => magnitude > 0 && magnitude < Infinity)
      .map((entry) => ({ ...entry, ...legalErrors(entry, problem, bounds) })),
  );
  return { picked, spread };
}

/** One entry beside its bound, measured again in decimal.js. */
function measureEntry(
  problem: ProductProblem,
  bounds: EntryBounds,
  { i, j }: { i: number; j: number },
): Pick<Finding, 'bound' | 'worst'> & { outside: boolean } {
  const { residual, value, magnitude } = exactEntry(problem, i, j);
  const inSum = sumBound(bounds, i, j, magnitude.toNumber());
  const allowed = inSum + outputBound(bounds, Math.abs(value.toNumber()) + inSum);
  const bound = allowed / magnitude.toNumber();
  return {
    bound: Number.isFinite(bound) ? bound : null,
    worst: { row: i + 1, column: j + 1, residual: residual.toNumber(), allowed },
    outside: allowed < Infinity && !real(residual.abs()).atMost(allowed / SAFETY),
  };
}

function largestError(
  problem: ProductProblem,
  entries: readonly RankedEntry[],
): { error: number | null; at?: RankedEntry } {
  const errors = entries.slice(0, 8).map(({ i, j }) => {
    const { residual, magnitude } = exactEntry(problem, i, j);
    return magnitude.sign === 0 ? Infinity : real(residual.abs()).over(real(magnitude)).toNumber();
  });
  const error = Math.max(0, ...errors);
  return { error: error < Infinity ? error : null, at: entries[errors.indexOf(error)] };
}

function whereOff(off: readonly Examined[], spread: readonly Examined[]): string | undefined {
  if (spread.filter((entry) => Math.abs(entry.residual) > entry.usual).length > spread.length / 4) return undefined;
  const [rows, columns] = [new Set(off.map(({ i }) => i + 1)), new Set(off.map(({ j }) => j + 1))];
  const list = (indices: Set<number>): string => [...indices].sort((a, b) => a - b).join(', ');
  if (rows.size === 1 && columns.size === 1)
    return `Only entry ${placeOf(off[0])} is off. Look for a race or a stray write.`;
  if (rows.size <= 3 && rows.size < columns.size) return `The entries that are most off are all in row ${list(rows)}.`;
  if (columns.size <= 3 && columns.size < rows.size)
    return `The entries that are most off are all in column ${list(columns)}.`;
  return 'Most entries are fine. Look at the edges of tiles.';
}

export function judgeScans(
  problem: ProductProblem,
  bounds: EntryBounds,
  scans: readonly Scan[],
  basis: string,
  explain: Explain,
): Finding {
  const [byBound, byError, byExcess, notFinite, overflowed] = (
    ['byBound', 'byError', 'byExcess', 'notFinite', 'overflowed'] as const
  ).map((key) => merged(scans.map((scan) => scan[key])));
  const outside = scans.reduce((sum, scan) => sum + scan.outside, 0);
  const heatMap = heatMapOf(scans.map(({ tiles }) => tiles));
  const count = `${outside} of ${problem.C.data.length} entries ${outside === 1 ? 'is' : 'are'} outside the bound.`;
  if (notFinite.length > 0) {
    const [first] = notFinite;
    const diagnosis = `Entry ${placeOf(first)} is ${problem.C.get(first.i, first.j)}, which is not finite, although nothing in its sum can overflow. ${count}`;
    return {
      verdict: 'fail',
      error: null,
      bound: null,
      basis,
      diagnosis,
      measures: { entriesOutside: outside },
      heatMap,
    };
  }

  const first = byBound[0] ?? (Number.isFinite(problem.C.data[0]) ? { i: 0, j: 0 } : undefined);
  const { outside: confirmed, ...nearest } = first
    ? measureEntry(problem, bounds, first)
    : { bound: null, outside: false };
  if (outside > 0 && !confirmed) throw new Error('the enclosure and decimal.js disagree about the worst entry');
  const { picked, spread } = examine(problem, bounds, outside > 0 ? byBound : byExcess);
  const examined = [...new Map([...picked, ...spread].map((entry) => [placeOf(entry), entry])).values()];
  const beyond = (limit: (entry: Examined) => number): Examined[] =>
    examined.filter((entry) => Math.abs(entry.residual) > limit(entry));
  const off = outside > 0 ? picked.slice(0, outside) : beyond(({ usual }) => usual);
  // A fault can be as small as the error of a legal sum. Then only a rival that predicts the entries convicts.
  const notable = off.length >= 8 || outside > 0 ? off : beyond(({ typical }) => 2 * typical + bounds.underflow);
  const convicted = notable.length >= 8 && outside === 0 ? explain(notable.slice(0, 16)) : undefined;
  const suspect = convicted?.certain === true || beyond(({ anyOrder }) => anyOrder).length > 0;
  const swamped =
    bounds.accumulation >= 0.5 &&
    beyond(({ typical }) => 4 * typical).some(({ anyOrder, magnitude }) => anyOrder >= magnitude / 2);

  const times = Math.max(...examined.map((entry) => Math.abs(entry.residual) / entry.typical));
  const size = `The error is up to ${showNumber(times)} times what the declared arithmetic typically gives on these data.`;
  const ruling = (): [Verdict, string] => {
    if (outside > 0 || suspect) {
      const explanation = convicted?.certain ? convicted : off.length > 0 ? explain(off.slice(0, 16)) : undefined;
      const where = off.length > 0 && !convicted?.certain && whereOff(off, spread);
      return [outside > 0 ? 'fail' : 'suspect', sentences(explanation?.says, where, outside > 0 ? count : size)];
    }
    if (overflowed.length > 0) {
      return [
        'inconclusive',
        `Partial sums of entry ${placeOf(overflowed[0])} can overflow in ${problem.accumulate}, so any value there may be legal. Scale the data down.`,
      ];
    }
    if (swamped) {
      return [
        'inconclusive',
        `${problem.accumulate} is so narrow for ${problem.A.cols} terms that a wrong entry would pass as well. Try a shorter inner dimension.`,
      ];
    }
    return [
      'pass',
      sentences(off.length > 0 && `${size} That is legal only for terms that are summed in sorted order.`),
    ];
  };
  const [verdict, diagnosis] = ruling();
  const measures = {
    entriesOutside: outside,
    errorOverBound: Math.min(Number.MAX_VALUE, byBound[0]?.score ?? 0),
    ...(spread.length > 0 && {
      rmsError: relativeRms(spread, ({ residual }) => residual),
      simulatedRmsError: relativeRms(spread, ({ typical }) => typical),
    }),
    ...(problem.device &&
      spread.length > 0 && { bitExactShare: spread.filter(({ bitExact }) => bitExact).length / spread.length }),
  };
  const { error, at } = largestError(problem, byError);
  // Bounds differ between entries. The one that is shown lies on the side of the error that the verdict says.
  const bound = outside === 0 && at ? measureEntry(problem, bounds, at).bound : nearest.bound;
  return {
    verdict,
    error: overflowed.length > 0 ? null : error,
    ...nearest,
    bound,
    basis,
    diagnosis,
    measures,
    heatMap,
  };
}

/** Both tiers, on this thread. */
export function judgeProduct(problem: ProductProblem, basis: string, explain: Explain): Finding {
  const bounds = entryBounds(problem);
  return judgeScans(
    problem,
    bounds,
    stripsOf(problem).map((strip) => scanStrip(problem, bounds, strip)),
    basis,
    explain,
  );
}
