/** The first tier: holds every entry of a strip of rows against its rigorous bound. */
import { pow2 } from '../../arithmetic/bits.js';
import { Dyadic } from '../../arithmetic/dyadic.js';
import { unitRoundoff } from '../../arithmetic/format.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition } from '../../matrix/vector.js';
import { exactRowProduct, magnitudeError } from '../../reference/entry-product.js';
import { encloseProduct } from '../../reference/product.js';
import { emptyTiles, raiseTile, type Tiles } from '../heat-map.js';
import { type EntryBounds, outputBound, type ProductProblem, sumBound } from './bound.js';

export interface RankedEntry {
  readonly i: number;
  readonly j: number;
  readonly score: number;
}

/** How many entries each ranking keeps. */
const KEPT = 48;

export interface Scan {
  /** The entries with the largest error/bound, error/(|A| |B|), and the same with the output's rounding taken off. */
  readonly byBound: RankedEntry[];
  readonly byError: RankedEntry[];
  readonly byExcess: RankedEntry[];
  /** Those that are not finite although nothing overflows, and those where overflow leaves the question open. */
  readonly notFinite: RankedEntry[];
  readonly overflowed: RankedEntry[];
  /** How many are outside their bound, those in `notFinite` included. */
  outside: number;
  readonly tiles: Tiles;
}

export function stripsOf({ A }: ProductProblem): { start: number; size: number }[] {
  return partition(A.rows, 512);
}

function offer(ranking: RankedEntry[], i: number, j: number, score: number): void {
  if (!(score > (ranking.length < KEPT ? 0 : ranking[KEPT - 1].score))) return;
  const place = ranking.findLastIndex((entry) => entry.score >= score) + 1;
  ranking.splice(place, 0, { i, j, score });
  if (ranking.length > KEPT) ranking.pop();
}

export function merged(rankings: readonly RankedEntry[][]): RankedEntry[] {
  return rankings
    .flat()
    .sort((a, b) => Number(b.score > a.score) - Number(b.score < a.score))
    .slice(0, KEPT);
}

/** C − A B and |A| |B| at one entry, exactly. */
export function exactEntry(
  { A, B, C }: ProductProblem,
  i: number,
  j: number,
): Record<'residual' | 'value' | 'magnitude', Dyadic> {
  const { value, magnitude } = exactRowProduct(A, i, B.column(j));
  return { value, magnitude, residual: Dyadic.of(C.get(i, j)).minus(value) };
}

export function scanStrip(
  problem: ProductProblem,
  bounds: EntryBounds,
  { start, size }: { start: number; size: number },
): Scan {
  const { A, B, C } = problem;
  const strip = new Matrix(size, A.cols, A.data.subarray(start * A.cols, (start + size) * A.cols));
  const { high, low, radius, magnitude } = encloseProduct(
    strip,
    B,
    Math.max(pow2(-72), unitRoundoff(problem.accumulate) * pow2(-12)),
  );
  const scan: Scan = {
    byBound: [],
    byError: [],
    byExcess: [],
    notFinite: [],
    overflowed: [],
    outside: 0,
    tiles: emptyTiles(C.rows, C.cols),
  };
  const inflation = 1 + magnitudeError(A.cols);
  const { largestOutput, largestSum } = bounds;
  const ceiling = Math.min(largestOutput, largestSum);

  for (let at = 0, i = start; i < start + size; i++) {
    for (let j = 0; j < C.cols; j++, at++) {
      const c = C.data[i * C.cols + j];
      const M = magnitude.data[at] * inflation;
      const exact = high.data[at];
      const inSum = sumBound(bounds, i, j, M);
      const reach = Math.abs(exact) + radius.data[at] + inSum;
      const inOutput = outputBound(bounds, reach);
      const bound = inSum + inOutput;
      let error = Math.abs(c - exact - low.data[at]);
      const doubt = radius.data[at] + (error + Math.abs(low.data[at])) * pow2(-51);
      let within = error + doubt <= bound && bound < Infinity;

      if (!within && !(M + inSum <= largestSum && reach <= largestOutput)) {
        // Beyond the range, the right answer is an infinity of the right sign, NaN in e4m3, or the largest number.
        const extreme = Number.isNaN(c)
          ? problem.output.startsWith('e4m3')
          : Math.abs(c) >= ceiling && c > 0 === exact > 0;
        if (extreme && !(reach <= ceiling)) continue;
        const mayOverflow = !(M + inSum <= largestSum) && !(Math.abs(c) < ceiling);
        if (mayOverflow || !(bound < Infinity)) {
          offer(scan.overflowed, i, j, 1);
          continue;
        }
      }
      if (!Number.isFinite(c)) {
        offer(scan.notFinite, i, j, 1);
        raiseTile(scan.tiles, i, j, Infinity);
        scan.outside++;
        continue;
      }
      if (!within && error - doubt <= bound) {
        const residual = exactEntry(problem, i, j).residual.abs();
        within = residual.minus(Dyadic.of(bound)).sign <= 0;
        error = residual.toNumber();
      }
      if (error === 0) continue;
      const ratio = within ? Math.min(1, error / bound) : Math.max(1 + Number.EPSILON, error / bound);
      if (!within) scan.outside++;
      raiseTile(scan.tiles, i, j, ratio);
      offer(scan.byBound, i, j, ratio);
      offer(scan.byError, i, j, error / M);
      offer(scan.byExcess, i, j, (error - inOutput - bounds.underflow) / M);
    }
  }
  return scan;
}
