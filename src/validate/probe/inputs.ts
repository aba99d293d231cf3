/** The inputs that a probe tries, and the simpler ones into which a failure shrinks. */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { formatOf, unitRoundoff } from '../../arithmetic/format.js';
import { deriveSeed } from '../../arithmetic/random.js';
import { Draw } from '../../generators/draw.js';
import { drawEntries, drawRandsvd } from '../../generators/families.js';
import { diagonallyDominant, normalMatrix, withScaling } from '../../generators/random-matrices.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';

export interface Operands {
  readonly A: Matrix;
  readonly B: Matrix;
}

export interface ProbeFormats {
  readonly input: string;
  readonly accumulate: string;
}

export interface InputFamily {
  extremal(formats: ProbeFormats): Operands[];
  generate(draw: Draw, formats: ProbeFormats): Operands;
  /** The same problem with fewer rows, columns or terms. */
  smaller(operands: Operands): Iterable<Operands>;
  /** Whether a correct program must cope with it. */
  isFair(operands: Operands, formats: ProbeFormats): boolean;
}

/** What is left of 0..n-1 when ever shorter runs are taken out. Taking out two keeps the parity. */
function* subsets(n: number): Generator<number[]> {
  if (n > 1) yield* [[0], [n - 1]];
  for (let run = binadeOf(n - 1); run >= 1 && n > 2; run /= 2) yield* [range(n - run), range(n - run, run)];
  for (let k = 1; k < n - 1 && n <= 8; k++) yield range(n).toSpliced(k, 1);
}

const dot = (x: readonly number[], y: readonly number[]): Operands => ({
  A: Matrix.fromRows([x]),
  B: Matrix.column(y),
});
const repeat = (count: number, entry: number): number[] => new Array<number>(count).fill(entry);

/** Sizes on and beside the edges of the usual tiles. */
const EDGES = [1, 2, 3, 7, 8, 9, 16, 17, 31, 33, 64, 65];

const products: InputFamily = {
  extremal({ input, accumulate }) {
    const half = 2 ** -Math.min(Math.ceil(formatOf(accumulate).precision / 2), -formatOf(input).emin);
    const last = 1 + 2 * unitRoundoff(input);
    return [
      dot([last], [last]),
      // Small terms after a large one, cancellation that bares the partial sums, and a sum that stalls if it is narrow.
      dot([1, ...repeat(63, half)], [1, ...repeat(63, 1.5 * half)]),
      dot([16, 1, -16, 0.0625], [16, 1, 16, 0.0625]),
      dot(repeat(4099, 0.25), repeat(4099, 0.25)),
    ];
  },
  generate(draw) {
    const [m, n] = [draw.pick(EDGES), draw.pick(EDGES)];
    const k = draw.boolean() ? draw.pick([...EDGES, 129, 257, 1000]) : draw.size(200);
    return { A: drawEntries(draw, m, k), B: drawEntries(draw, k, n) };
  },
  *smaller({ A, B }) {
    for (const rows of subsets(A.rows)) yield { A: A.pickRows(rows), B };
    for (const columns of subsets(B.cols)) yield { A, B: B.pickColumns(columns) };
    for (const terms of subsets(A.cols)) yield { A: A.pickColumns(terms), B: B.pickRows(terms) };
  },
  isFair: ({ A, B }, { accumulate }) => {
    const fp = new Arithmetic(accumulate);
    A.abs().times(B.abs()).roundedTo(fp);
    return !fp.flags.overflow;
  },
};

const largestKappa = ({ input }: ProbeFormats): number => Math.max(2, 0.01 / unitRoundoff(input));

const systems: InputFamily = {
  // Without pivoting the first two break down, or lose every digit.
  extremal: ({ input }) =>
    [0, unitRoundoff(input) / 3, 1.5].map((corner) => ({
      A: Matrix.fromRows([
        [corner, 1],
        [1, -0.7],
      ]),
      B: Matrix.column([1, 0.3]),
    })),
  generate(draw, formats) {
    const n = draw.size(Math.min(80, 2 ** (formatOf(formats.input).precision / 3)) | 0);
    const kind = draw.pick(['dominant', 'randsvd', 'randsvd', 'scaled']);
    const plain =
      kind === 'randsvd' ? drawRandsvd(draw, n, n, largestKappa(formats) / 2) : diagonallyDominant(draw.random(), n);
    const A = kind === 'scaled' ? withScaling(draw.random(), plain, 2, 1) : plain;
    // A right-hand side with a modest solution is what exposes an explicit inverse.
    const x = normalMatrix(draw.random(), n, 1);
    return { A, B: draw.boolean() ? A.times(x) : x };
  },
  *smaller({ A, B }) {
    for (const kept of subsets(A.rows)) yield { A: A.pickRows(kept).pickColumns(kept), B: B.pickRows(kept) };
  },
  isFair({ A }, formats) {
    const { sigma } = svd(A);
    return sigma.length === A.rows && sigma[0] <= largestKappa(formats) * sigma[A.rows - 1];
  },
};

export const INPUT_FAMILIES = { matmul: products, solve: systems } as const;
export type ProbedOperation = keyof typeof INPUT_FAMILIES;

/** `count` fair inputs in the input format, the extremal ones first. */
export function* probeInputs(
  family: InputFamily,
  formats: ProbeFormats,
  seed: number,
  count: number,
): Generator<Operands> {
  const extremal = family.extremal(formats);
  const fp = new Arithmetic(`${formats.input}:saturate`);
  for (let index = 0, made = 0; made < count && index < 20 * count; index++) {
    const { A, B } =
      extremal[index] ?? family.generate(Draw.seeded(deriveSeed(seed, index), index - extremal.length), formats);
    const stored = { A: A.roundedTo(fp), B: B.roundedTo(fp) };
    if (!family.isFair(stored, formats)) continue;
    made++;
    yield stored;
  }
}

/** Smaller problems first; then, once it is small, shorter entries. */
export function* simplerInputs(family: InputFamily, operands: Operands): Generator<Operands> {
  yield* family.smaller(operands);
  if (operands.A.data.length + operands.B.data.length > 24) return;
  for (const name of ['A', 'B'] as const) {
    const M = operands[name];
    for (const [at, entry] of M.data.entries()) {
      const shorter = entry === 0 || entry === 1 ? [] : [1, Math.sign(entry) * binadeOf(entry)];
      for (const short of new Set(shorter))
        if (short !== entry) yield { ...operands, [name]: new Matrix(M.rows, M.cols, M.data.with(at, short)) };
    }
  }
}
