/** Tries rival explanations on the entries that are off, and names the one that accounts for them. */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { formatOf, unitRoundoff } from '../../arithmetic/format.js';
import type { RoundingMode } from '../../arithmetic/rounding.js';
import { partition, plainDot, plainNorm, range } from '../../matrix/vector.js';
import { allIn, narrowerThan } from '../declaration.js';
import type { ProductProblem } from './bound.js';
import type { SampledEntry } from './legal-errors.js';

interface Rival {
  readonly says: string;
  /** The entry that a program with this fault would return. */
  predict(entry: SampledEntry): number;
}

const named = (format: string): string => (format === 'tf32' ? 'tf32 (or fp16, which has as many bits)' : format);
const exactOf = ({ computed, residual }: SampledEntry): number => computed - residual;

export const distinctErrors = (sample: readonly SampledEntry[]): number =>
  new Set(sample.map(({ residual }) => residual)).size;

/** The root mean square of a quantity, relative to |A| |B|. */
export function relativeRms<T extends { magnitude: number }>(
  sample: readonly T[],
  quantity: (entry: T) => number,
): number {
  return plainNorm(Float64Array.from(sample, (entry) => quantity(entry) / entry.magnitude)) / Math.sqrt(sample.length);
}

/** Sums blocks of `block` terms in `inner`, and their results in `running`. */
function blockedSum(
  { a, b }: SampledEntry,
  convert: Arithmetic,
  inner: Arithmetic,
  running: Arithmetic,
  block: number,
): number {
  const [x, y] = [convert.roundArray(a), convert.roundArray(b)];
  if (block === 1) return x.reduce((sum, entry, k) => running.add(sum, inner.mul(entry, y[k])), 0);
  const blocks = partition(x.length, block);
  return blocks.reduce(
    (sum, { start, size }) =>
      running.add(sum, inner.dot(x.subarray(start, start + size), y.subarray(start, start + size))),
    0,
  );
}

function accumulatorRivals({ A, input, accumulate }: ProductProblem): Rival[] {
  const [convert, declared] = [new Arithmetic(input), new Arithmetic(accumulate)];
  const truncating = new Arithmetic(accumulate, { mode: 'toward-zero' });
  const splits = [2, 3, 4, 8, 16].map((count) => Math.ceil(A.cols / count));
  const blocks = [...new Set([8, 16, 32, 64, 128, 256, 512, 1024, ...splits])].filter(
    (size) => size > 1 && size < A.cols,
  );
  // Where several formats fit, as on a short sum, the input's own is the likeliest.
  const formats = narrowerThan(accumulate).toSorted((a, b) => Number(b === input) - Number(a === input));
  return [
    ...formats.flatMap((format) => {
      const narrow = new Arithmetic(format);
      const says = `The sums are accumulated in ${named(format)}, not in ${accumulate}.`;
      return [
        ...[narrow, declared].map(
          (products): Rival => ({ says, predict: (entry) => blockedSum(entry, convert, products, narrow, 1) }),
        ),
        {
          says: `The whole product is computed in ${named(format)}.`,
          predict: (entry: SampledEntry) => blockedSum(entry, narrow, narrow, narrow, 1),
        },
        ...blocks.map(
          (size): Rival => ({
            says: `Partial sums are kept in ${named(format)} between blocks of ${size} terms, as in a split-k kernel.`,
            predict: (entry) => blockedSum(entry, convert, declared, narrow, size),
          }),
        ),
      ];
    }),
    {
      says: 'The sums are truncated, not rounded to nearest. Tensor cores do that: if one ran, declare it with --device.',
      predict: (entry) => blockedSum(entry, convert, declared, truncating, 1),
    },
  ];
}

const flushed = (format: string): string =>
  `Subnormal numbers are flushed to zero. If that is meant, declare ${format}:flush.`;

function inputRivals({ input }: ProductProblem): Rival[] {
  const rival = (format: string, mode: RoundingMode, says: string): Rival => {
    const fp = new Arithmetic(format, { mode });
    return { says, predict: (entry) => exactOf(converted(entry, fp)) };
  };
  return [
    ...narrowerThan(input).flatMap((format) =>
      (['nearest-even', 'nearest-away'] as const).map((mode) =>
        rival(
          format,
          mode,
          `The inputs were rounded to ${named(format)}. If that is meant, declare --input ${format}.`,
        ),
      ),
    ),
    ...[input, ...narrowerThan(input)].map((format) =>
      rival(format, 'toward-zero', `The inputs were truncated to ${named(format)}, not rounded to nearest.`),
    ),
    rival(`${input}:flush`, 'nearest-even', flushed(input)),
  ];
}

function outputRivals({ output }: ProductProblem): Rival[] {
  const rival = (format: string, mode: RoundingMode, says: string): Rival => {
    const fp = new Arithmetic(format, { mode });
    return { says, predict: (entry) => fp.round(exactOf(entry)) };
  };
  return [
    ...narrowerThan(output).map((format) =>
      rival(
        format,
        'nearest-even',
        `The result was rounded to ${named(format)}. If that is meant, declare --output ${format}.`,
      ),
    ),
    rival(output, 'toward-zero', `The result was truncated to ${output}, not rounded to nearest.`),
    rival(`${output}:flush`, 'nearest-even', flushed(output)),
  ];
}

function indexingRivals({ A, B }: ProductProblem, sample: readonly SampledEntry[]): Rival[] {
  const k = A.cols;
  const without = (start: number, count: number, says: string): Rival => ({
    says,
    predict: (entry) =>
      exactOf(entry) - plainDot(entry.a.subarray(start, start + count), entry.b.subarray(start, start + count)),
  });
  const terms = (count: number): string => (count === 1 ? 'term is' : `${count} terms are`);
  const rivals = range(Math.min(k - 1, 128), 1).flatMap((count) => [
    without(k - count, count, `The last ${terms(count)} missing from the sums. Look at the loop's remainder.`),
    without(0, count, `The first ${terms(count)} missing from the sums. Look at the loop's start.`),
  ]);
  rivals.push({ says: 'These entries are zero: they may never have been written.', predict: () => 0 });
  const layout = 'Look at row-major against column-major storage.';
  if (A.rows === B.cols)
    rivals.push({
      says: `The result is transposed. ${layout}`,
      predict: ({ i, j }) => plainDot(A.row(j), B.column(i)),
    });
  if (A.rows === k)
    rivals.push({ says: `A is used transposed. ${layout}`, predict: ({ i, b }) => plainDot(A.column(i), b) });
  if (B.cols === k)
    rivals.push({ says: `B is used transposed. ${layout}`, predict: ({ j, a }) => plainDot(a, B.row(j)) });
  if (A.rows === k && B.cols === k)
    rivals.push({ says: `The result is B A. ${layout}`, predict: ({ i, j }) => plainDot(B.row(i), A.column(j)) });
  // One factor always fits a few entries.
  if (distinctErrors(sample) >= 4) {
    const excess = sample.map((entry) => entry.residual / exactOf(entry)).sort((x, y) => x - y)[sample.length >> 1];
    const factor =
      Math.abs(excess) < 1e-3
        ? `1 ${excess < 0 ? '−' : '+'} ${Math.abs(excess).toPrecision(3)}`
        : (1 + excess).toPrecision(6);
    rivals.push({
      says: `The entries are scaled by ${factor}.`,
      predict: (entry) => exactOf(entry) + excess * exactOf(entry),
    });
  }
  return rivals;
}

/** The entry as a sum of the operands after their declared conversion. */
function converted(entry: SampledEntry, fp: Arithmetic): SampledEntry {
  const [a, b] = [fp.roundArray(entry.a), fp.roundArray(entry.b)];
  return { ...entry, a, b, residual: entry.residual - (plainDot(a, b) - plainDot(entry.a, entry.b)) };
}

/**
 * The rival that predicts these very entries, but for a quarter of their error at most. It is `certain` if it does so
 * on so many different errors that chance is out of the question.
 */
export function matchingRival(
  sample: readonly SampledEntry[],
  problem: ProductProblem,
): { says: string; certain: boolean } | undefined {
  const [input, output] = [new Arithmetic(problem.input), new Arithmetic(problem.output)];
  const declared = sample.map((entry) => converted(entry, input));
  const unexplained = (entries: readonly SampledEntry[], predict: Rival['predict']): number =>
    relativeRms(entries, (entry) => entry.computed - output.round(predict(entry)));
  const sums = new Arithmetic(problem.accumulate);
  const sequential = unexplained(declared, ({ a, b }) => sums.dot(a, b));
  const observed = Math.min(unexplained(sample, exactOf), unexplained(declared, exactOf), sequential);
  const groups = [
    [accumulatorRivals(problem), sample],
    [inputRivals(problem), sample],
    [outputRivals(problem), declared],
    [indexingRivals(problem, declared), declared],
  ] as const;
  // Among so many rivals, one fits a few errors roughly by chance.
  const tolerated = observed / (distinctErrors(sample) >= 4 ? 4 : 200);
  let best: { says: string; left: number } | undefined;
  for (const [rivals, entries] of groups) {
    for (const { says, predict } of rivals) {
      const left = unexplained(entries, predict);
      // An earlier rival keeps its place unless a later one is clearly better.
      if (left < (best ? 0.7 * best.left : tolerated)) best = { says, left };
    }
  }
  const mean = declared.reduce((sum, { residual, magnitude }) => sum + residual / magnitude, 0) / declared.length;
  const spread = relativeRms(declared, ({ residual, magnitude }) => residual - mean * magnitude);

  return best && { says: best.says, certain: distinctErrors(sample) >= 8 && best.left < spread / 4 };
}

/** A narrower format whose errors have the observed size, in an order of summation that we could not reproduce. */
export function formatOfLikeErrors(sample: readonly SampledEntry[], problem: ProductProblem): string | undefined {
  const observed = relativeRms(sample, ({ residual }) => residual);
  const results = Float64Array.from(sample, ({ computed }) => computed);
  const candidates = narrowerThan(problem.accumulate).filter((format) => {
    const narrow = new Arithmetic(`${format}:unbounded`);
    const sequential = relativeRms(sample, (entry) => blockedSum(entry, narrow, narrow, narrow, 1) - exactOf(entry));
    return observed <= 8 * sequential && observed >= (unitRoundoff(format) * relativeRms(sample, exactOf)) / 8;
  });
  const holding = candidates.findLast(
    (format) => allIn(format, results) && formatOf(format).precision <= formatOf(problem.output).precision,
  );
  const format = holding ?? candidates[0];
  if (!format) return undefined;
  const evidence = holding && holding !== problem.output ? `, and the entries are ${format} numbers` : '';
  return `The errors have the size that ${named(format)} arithmetic gives${evidence}. Look for an accumulator, partial sums or a copy of the data in it.`;
}
