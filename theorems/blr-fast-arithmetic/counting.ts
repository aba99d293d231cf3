/** Operation counts, taken by running the algorithms on dimensions alone, and the check of a cost law against them. */
import { AccumulatedLu } from '../../src/algorithms/blr/accumulated-lu.js';
import { type BlockOf, type Granularity, isFactored } from '../../src/algorithms/blr/factored-blocks.js';
import { type Recompressor, sketchRecompressor } from '../../src/algorithms/blr/recompressors.js';
import { KERNELS, StandardLu } from '../../src/algorithms/blr/standard-lu.js';
import { CountingKernels } from '../../src/algorithms/dense/counting-kernels.js';
import type { Shape } from '../../src/algorithms/dense/strassen.js';
import type { Draw } from '../../src/generators/draw.js';
import { range } from '../../src/matrix/vector.js';
import { real } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import type { Mutant } from '../../src/verify/claim.js';

/** p x p blocks of order b. Those within `band` of the diagonal are dense, and the others have rank r. */
export interface Problem {
  readonly p: number;
  readonly b: number;
  readonly r: number;
  readonly band: number;
  /** Where Strassen's recursion ends. Absent for classical products. */
  readonly cutoff?: number;
}

export function patternOf({ p, b, r, band }: Problem): BlockOf<Shape>[][] {
  const [dense, factor] = [
    { rows: b, cols: b },
    { rows: b, cols: r },
  ];
  return range(p).map((i) => range(p).map((j) => (Math.abs(i - j) <= band ? dense : { X: factor, Y: factor })));
}

export function countingKernels({ r, cutoff = Infinity }: Problem): [CountingKernels, Recompressor<Shape>] {
  const la = new CountingKernels(cutoff);
  return [la, sketchRecompressor(la, r, (rows, cols) => la.zeros(rows, cols))];
}

export type Counted = StandardLu<Shape>;

export function countStandard(problem: Problem, Algorithm = StandardLu<Shape>): Counted {
  return new Algorithm(patternOf(problem), ...countingKernels(problem)).factorize();
}

export function countAccumulated(
  problem: Problem,
  granularity?: Granularity,
  Algorithm = AccumulatedLu<Shape>,
): Counted {
  return new Algorithm(patternOf(problem), ...countingKernels(problem), granularity).factorize();
}

export function totalFlops({ flops }: Pick<Counted, 'flops'>): number {
  return KERNELS.reduce((sum, kernel) => sum + flops[kernel], 0);
}

export function storedEntriesOf(blocks: readonly (readonly BlockOf<Shape>[])[]): number {
  const parts = blocks.flat().flatMap((block) => (isFactored(block) ? [block.X, block.Y] : [block]));
  return parts.reduce((sum, { rows, cols }) => sum + rows * cols, 0);
}

/** Powers of p, b and r: the exponents of a term of a cost law, or how often each is doubled. */
export type Powers = readonly [p: number, b: number, r: number];

export interface GrowthCase extends Problem {
  readonly doublings: Powers;
}

/** These keep b a fixed multiple of p r, and so of √(n r). */
export const BALANCED: readonly Powers[] = [
  [0, 1, 1],
  [1, 1, 0],
  [1, 2, 1],
];
export const ANY_WAY: readonly Powers[] = [...BALANCED, [0, 1, 0], [0, 0, 1], [1, 0, 0]];

/** r is far above the cutoff, since the laws are asymptotic in it too. */
export function drawGrowth(draw: Draw, ways: readonly Powers[]): GrowthCase {
  const [p, r, band] = [draw.pick([8, 12, 16]), draw.pick([256, 512, 384]), draw.integer(0, 1)];
  const products = draw.integer(0, 3) === 0 ? {} : { cutoff: draw.pick([8, 16]) };
  return { p, b: p * r * draw.pick([1, 2, 0.5]), r, band, ...products, doublings: draw.pick(ways) };
}

/** Strassen with b = p r, and n growing fourfold. Here n² and n^1.904 lie furthest apart for their tolerance. */
export const STRASSEN_IN_N: GrowthCase = { p: 32, b: 32 * 256, r: 256, band: 0, cutoff: 8, doublings: [1, 1, 0] };

/** Strassen with b and r growing eightfold. This measures ω itself, which some laws do not show as n grows. */
export const STRASSEN_IN_R: GrowthCase = { p: 8, b: 8 * 256, r: 256, band: 1, cutoff: 8, doublings: [0, 3, 3] };

export function enlarged({ p, b, r, doublings: [dp, db, dr], ...rest }: GrowthCase): Problem {
  return { ...rest, p: p * 2 ** dp, b: b * 2 ** db, r: r * 2 ** dr };
}

/** The result for a problem, and for its enlargement. */
export function beforeAndAfter<Result>(count: (problem: Problem) => Result): (input: GrowthCase) => Result[] {
  return (input) => [count(input), count(enlarged(input))];
}

export function withoutStrassen<Result>(count: (problem: Problem) => Result): Mutant<GrowthCase, Result[]> {
  return {
    name: 'every product is classical',
    run: beforeAndAfter((problem) => count({ ...problem, cutoff: Infinity })),
  };
}

export const GROWTH =
  'The count is taken at one size, and again with some of p, b and r doubled up to three times. Only the growth is checked, not the constant. The count may grow by the factor of the fastest term of the law, and 6% more. p counts as p − 1 − w for w dense blocks beside the diagonal, which removes the lower-order terms of the sums. Where r / b rises, the law is multiplied by 1 + r / b, for the terms that it drops as dominated.';

export const MODEL =
  'Every rank stays r, the dense blocks form a band, and all kernels are recursive, with the randomized compression. ω is 3, or log₂ 7 with Strassen.';

/** `law` gives the terms inside the O, for the exponent ω. */
export function growsWithin(
  label: string,
  input: GrowthCase,
  [before, after]: readonly number[],
  law: (w: number) => Powers[],
): Check[] {
  if (before === 0) return [];
  const [large, idle] = [enlarged(input), 1 + input.band];
  const factors = [(large.p - idle) / (input.p - idle), large.b / input.b, large.r / input.r];
  const terms = law(input.cutoff === undefined ? 3 : Math.log2(7));
  const fastest = Math.max(...terms.map((powers) => powers.reduce((growth, e, k) => growth * factors[k] ** e, 1)));
  const dominated = Math.max(1, (1 + large.r / large.b) / (1 + input.r / input.b));
  return [atMost(`growth of ${label}`, real(after).over(before), 1.06 * dominated * fastest)];
}

export const AGAINST_N = {
  axis: 'n',
  x: ({ p, b }: Problem): number => p * b,
  series: ({ cutoff }: Problem): string => (cutoff === undefined ? 'classical' : 'Strassen'),
};
