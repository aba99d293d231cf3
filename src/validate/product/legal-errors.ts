/** The second tier: how large an error the declared arithmetic can plausibly make on one entry's own terms. */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { binadeOf, sumError } from '../../arithmetic/bits.js';
import { unbounded } from '../../arithmetic/format.js';
import { Random } from '../../arithmetic/random.js';
import { TensorCore } from '../../arithmetic/tensor-core.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition, range, vectorOf } from '../../matrix/vector.js';
import { type EntryBounds, outputBound, type ProductProblem, truncatesInput } from './bound.js';
import { exactEntry } from './scan.js';

/** One entry with its terms. Errors of a sample are compared relative to `magnitude`. */
export interface SampledEntry {
  readonly i: number;
  readonly j: number;
  readonly a: Float64Array;
  readonly b: Float64Array;
  readonly computed: number;
  /** computed − exact. */
  readonly residual: number;
  readonly magnitude: number;
}

export function sampleEntry(problem: ProductProblem, { i, j }: { i: number; j: number }): SampledEntry {
  const { residual, magnitude } = exactEntry(problem, i, j);
  const terms = { a: problem.A.row(i), b: problem.B.column(j) };
  return {
    i,
    j,
    ...terms,
    computed: problem.C.get(i, j),
    residual: residual.toNumber(),
    magnitude: magnitude.toNumber(),
  };
}

/** Follows the rounding errors of one order of summation. */
class ErrorTrace {
  /** The largest that their sum has been, which shows errors that lean one way. */
  drift = 0;
  /** Their variance if each were uniform and independent. */
  variance = 0;
  private total = 0;

  constructor(private readonly fp: Arithmetic) {}

  sum(terms: Float64Array, first = 0, end = terms.length, step = 1): number {
    let sum = 0;
    for (let k = first; k < end; k += step) {
      const plain = sum + terms[k];
      const next = this.fp.add(sum, terms[k]);
      this.total += next - plain - sumError(sum, terms[k], plain);
      this.drift = Math.max(this.drift, Math.abs(this.total));
      this.variance += Math.min((this.fp.u * binadeOf(next)) ** 2 / 3, terms[k] ** 2);
      sum = next;
    }
    return sum;
  }
}

type Order = (trace: ErrorTrace, terms: Float64Array) => void;

const inLanes =
  (lanes: number): Order =>
  (trace, terms) =>
    trace.sum(vectorOf(lanes, (lane) => trace.sum(terms, lane, terms.length, lanes)));
const inChunks =
  (count: number): Order =>
  (trace, terms) =>
    trace.sum(
      Float64Array.from(partition(terms.length, Math.ceil(terms.length / count)), ({ start, size }) =>
        trace.sum(terms, start, start + size),
      ),
    );

/** The orders of real kernels: forward, backward, vector lanes, split sums, and atomic additions in any sequence. */
const USUAL_ORDERS: readonly Order[] = [
  ...[1, 2, 3, 4, 8, 16, 32].map(inLanes),
  ...[2, 3, 8].map(inChunks),
  (trace, terms) => trace.sum(terms.toReversed()),
  (trace, terms) => trace.sum(Float64Array.from(new Random(1).permutation(terms.length), (k) => terms[k])),
];

/** Legal too, and the worst there are: they let the partial sums grow as large as they can. */
const SORTED_ORDERS: readonly Order[] = [
  (trace, terms) => trace.sum(terms.toSorted()),
  (trace, terms) => trace.sum(terms.toSorted().reverse()),
  (trace, terms) => trace.sum(terms.toSorted((x, y) => Math.abs(y) - Math.abs(x))),
  (trace, terms) => trace.sum(terms.toSorted((x, y) => Math.sign(y) - Math.sign(x))),
];

/** The error of a sum of independent roundings stays within this many standard deviations. */
const DEVIATIONS = 6;

export interface LegalErrors {
  /** The standard deviation of a sum from left to right, with the conversions and the output's rounding. */
  readonly typical: number;
  /** What the usual orders stay well within. */
  readonly usual: number;
  /** What every order stays within. */
  readonly anyOrder: number;
  /** With a device: whether its model gives exactly the computed entry. */
  readonly bitExact?: boolean;
}

/** What the legal conversions of the operands can change: by the sum of their errors, and by their spread. */
function conversionErrors(
  { a, b, magnitude }: SampledEntry,
  problem: ProductProblem,
): { shift: number; deviation: number } {
  const modes = [
    'nearest-even',
    'nearest-away',
    ...(truncatesInput(problem) ? (['toward-zero'] as const) : []),
  ] as const;
  let [shift, deviation] = [0, 0];
  for (const mode of modes) {
    const fp = new Arithmetic(problem.input, { mode });
    const [x, y] = [fp.roundArray(a), fp.roundArray(b)];
    let [fromA, fromB, fromBoth, variance] = [0, 0, 0, 0];
    for (let k = 0; k < a.length; k++) {
      const [da, db] = [((x[k] - a[k]) * b[k]) / magnitude, ((y[k] - b[k]) * a[k]) / magnitude];
      fromA += da;
      fromB += db;
      fromBoth += Math.abs((x[k] - a[k]) * (y[k] - b[k])) / magnitude;
      variance += da * da + db * db;
    }
    shift = Math.max(shift, Math.abs(fromA) + Math.abs(fromB) + fromBoth);
    deviation = Math.max(deviation, Math.sqrt(variance));
  }
  return { shift: shift * magnitude, deviation: deviation * magnitude };
}

/** The largest drift of the device's sum, forward and backward, and its result when run forward. */
function deviceErrors(
  a: Float64Array,
  b: Float64Array,
  { device = '', input, accumulate }: ProductProblem,
): { drift: number; result: number } {
  const unit = new TensorCore(device, input, accumulate);
  let drift = 0;
  const [, result] = [true, false].map((backward) => {
    const [x, y] = backward ? [a.toReversed(), b.toReversed()] : [a, b];
    const sum = new Matrix(1, 1);
    let plain = 0;
    for (const { start, size } of partition(x.length, unit.blockSize)) {
      unit.accumulate(
        sum,
        new Matrix(1, size, x.subarray(start, start + size)),
        Matrix.column(y.subarray(start, start + size)),
      );
      for (const k of range(size, start)) plain += x[k] * y[k];
      drift = Math.max(drift, Math.abs(sum.data[0] - plain));
    }
    return sum.data[0];
  });
  return { drift, result };
}

export function legalErrors(entry: SampledEntry, problem: ProductProblem, bounds: EntryBounds): LegalErrors {
  const { magnitude, computed } = entry;
  const convert = new Arithmetic(problem.input);
  const [a, b] = [convert.roundArray(entry.a), convert.roundArray(entry.b)];
  // On the Hopper and Ada fp8 paths the sums keep fewer bits than their format has.
  const lost = problem.device
    ? Math.min(0, new TensorCore(problem.device, problem.input, problem.accumulate).parameters.extraBits)
    : 0;
  const declared = new Arithmetic(unbounded(problem.accumulate));
  const fp = new Arithmetic(`p${Math.min(declared.format.precision, lost < 0 ? 24 + lost : 53)}`);
  const scale = binadeOf(magnitude);
  const fused = a.map((x, k) => (x * b[k]) / scale);
  const rounded = fp.roundArray(fused);
  const traces = (orders: readonly Order[]): ErrorTrace[] =>
    orders.flatMap((order) =>
      (rounded.every((x, k) => x === fused[k]) ? [fused] : [fused, rounded]).map((terms) => {
        const trace = new ErrorTrace(fp);
        order(trace, terms);
        return trace;
      }),
    );
  const allowance = (all: readonly ErrorTrace[], deviations: number, drifts: number): number =>
    scale * Math.max(...all.map(({ variance, drift }) => Math.max(deviations * Math.sqrt(variance), drifts * drift)));

  const conversion = conversionErrors(entry, problem);
  const device = problem.device ? deviceErrors(a, b, problem) : undefined;
  const output = outputBound(bounds, Math.max(Math.abs(computed), Math.abs(computed - entry.residual)));
  // Rounding every product, and the division of a factorization, each move the sum by at most u |a|ᵀ|b|.
  const always =
    output +
    2 * bounds.underflow +
    3 * fp.u * magnitude +
    conversion.shift +
    DEVIATIONS * conversion.deviation +
    6 * (device?.drift ?? 0);
  const usualTraces = traces(USUAL_ORDERS);
  const usual = always + allowance(usualTraces, 2 * DEVIATIONS, 6);
  return {
    typical: Math.hypot(
      allowance([usualTraces[0]], 1, 0.5),
      conversion.deviation,
      conversion.shift / 2,
      output / 2,
      device?.drift ?? 0,
    ),
    usual,
    anyOrder:
      Math.abs(entry.residual) <= usual
        ? usual
        : Math.max(usual, always + allowance(traces(SORTED_ORDERS), DEVIATIONS, 2)),
    bitExact: device && new Arithmetic(problem.output).round(device.result) === computed,
  };
}
