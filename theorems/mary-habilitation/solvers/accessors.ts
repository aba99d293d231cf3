/** Chapter 12: formats for storage alone. */
import { accessorSolve, packTriangle } from '../../../src/algorithms/storage/block-accessor.js';
import { pack, REDUCED_FORMATS, unpack } from '../../../src/algorithms/storage/packed.js';
import type { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { normalMatrix, normalVector } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { vectorOf } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { compounded, gamma, roundoffOf } from '../../../src/reference/real.js';
import { type Check, entrywise, equal } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { truncates } from '../../../src/verify/mutants.js';
import { D, namesOf, S, storedIn, vectorStoredIn } from '../../common/formats.js';
import { absProduct } from '../../common/measures.js';
import { IN_RANGE } from '../rounding/hypotheses.js';
import { source } from '../source.js';
import { systemOf } from './systems.js';

/** Table 12.1: the bits of the significand, with the implicit one, and the bytes. */
const TABLE = { rp16: [8, 2], rp24: [16, 3], rp40: [29, 5], rp48: [37, 6], rp56: [45, 7] } as const;
type Reduced = keyof typeof TABLE;
const NAMES = Object.keys(TABLE) as Reduced[];

interface StorageCase {
  readonly name: Reduced;
  readonly x: Float64Array;
}

interface Stored {
  readonly widened: Float64Array;
  readonly bytes: number;
}

function store(x: Float64Array, storage: Arithmetic): Stored {
  const packed = pack(x, storage);
  return { widened: unpack(packed), bytes: packed.bytes.length };
}

function storageError({ name, x }: StorageCase, { widened }: Stored, ref: Oracle): Check {
  return entrywise('|stored − x|', ref.of(widened).minus(x), ref.of(x).abs(), 2 ** -TABLE[name][0]);
}

export const table121 = defineClaim({
  id: 'mary-habilitation/table-12.1',
  title: 'Unit roundoffs of the packed storage formats',
  kind: 'rigorous',
  source,
  where: 'Table 12.1 and section 12.1',
  statement: String.raw`|\operatorname{unpack}(\operatorname{pack}(x)) - x| \le 2^{-t} |x|, \quad t = 45, 37, 29, 16, 8 \text{ in } 7, 6, 5, 3, 2 \text{ bytes}`,
  hypotheses: ['Each number is rounded once, to nearest.', IN_RANGE],
  repair:
    'We take truncation to describe the layout: a number is rounded to nearest before its last bytes are dropped.',
  generate(draw): StorageCase {
    const random = draw.random();
    return {
      name: draw.pick(NAMES),
      x: vectorOf(draw.size(40), () => random.normal() * 2 ** random.integer(-100, 100)),
    };
  },
  fromMatrix: (A) => NAMES.map((name) => ({ name, x: A.data })),
  matrixTreatment: 'Its entries are stored as they are.',
  run: ({ name, x }, machine): Stored => store(x, machine.arithmetic('storage', REDUCED_FORMATS[name])),
  plot: { axis: 'bytes', x: ({ name }) => TABLE[name][1], series: ({ name }) => name },
  extremal: () =>
    NAMES.map((name) => {
      const u = 2 ** -TABLE[name][0];
      // A tie, its upper neighbour, and two carries into the exponent.
      return { name, x: Float64Array.of(1 + u, 1 + u + 2 ** -52, 2 - u, -(4 - u), 0) };
    }),
  measure: (input, output, ref) => [
    storageError(input, output, ref),
    equal(
      'widening gives the nearest number of the format',
      ref.of(output.widened),
      vectorStoredIn(`p${TABLE[input.name][0]}`, input.x),
    ),
    equal('bytes', output.bytes, TABLE[input.name][1] * input.x.length),
  ],
  mutants: [
    { ...truncates(), name: 'the last bytes are simply dropped' },
    {
      name: 'rp24 and rp16 are reached through fp32, which rounds twice',
      run: ({ name, x }, machine) =>
        store(TABLE[name][1] < 4 ? vectorStoredIn(S, x) : x, machine.arithmetic('storage', REDUCED_FORMATS[name])),
    },
  ],
});

const PAIRS = [
  { low: 'bf16', high: S },
  { low: 'fp24', high: S },
  { low: 'bf16', high: D },
  { low: 'fp32', high: D },
  { low: 'fp40', high: D },
  { low: 'fp56', high: D },
];

interface AccessorCase {
  readonly low: string;
  readonly high: string;
  /** Only the upper triangle is read. */
  readonly A: Matrix;
  readonly b: Float64Array;
  readonly blockSize: number;
}

function solve({ low, high, A, b, blockSize }: AccessorCase, machine: Machine): Float64Array {
  return accessorSolve(
    packTriangle(A, blockSize, machine.arithmetic('u_low', low)),
    b,
    machine.arithmetic('u_high', high),
  );
}

export const algorithm121 = defineClaim({
  id: 'mary-habilitation/alg-12.1',
  title: 'Backward error of a triangular solve through a block memory accessor',
  kind: 'rigorous',
  source,
  where: 'Algorithm 12.1. The bound is ours, from Theorem 7.2',
  statement: String.raw`|y - U_{\text{low}} \widehat x| \le \gamma_m^{\text{high}} |U_{\text{low}}| |\widehat x|, \quad |y - U \widehat x| \le \bigl(u_{\text{low}} + (1 + u_{\text{low}}) \gamma_m^{\text{high}}\bigr) |U| |\widehat x|`,
  hypotheses: ['U has order m, and is rounded once to give U_low.', 'y is given in u_high.', IN_RANGE],
  generate(draw): AccessorCase {
    const [m, random] = [draw.size(24), draw.random()];
    return {
      ...draw.pick(PAIRS),
      A: normalMatrix(random, m),
      b: normalVector(random, m),
      blockSize: draw.integer(1, 8),
    };
  },
  prepare: (input) => ({ ...input, b: vectorStoredIn(input.high, input.b) }),
  fromMatrix: (A, random) => PAIRS.map((pair) => ({ ...pair, ...systemOf(A, random), blockSize: 16 })),
  matrixTreatment: 'Its upper triangle is taken, unscaled.',
  run: solve,
  plot: { axis: 'order m', x: ({ A }) => A.rows, series: ({ low, high }) => namesOf(low, high) },
  extremal: () =>
    // Every entry is a tie that rounds down, and the solution is positive.
    PAIRS.map((pair) => ({
      ...pair,
      A: Matrix.build(5, 5, () => 1 + unitRoundoff(pair.low)),
      b: vectorOf(5, (i) => (5 - i) / 3),
      blockSize: 2,
    })),
  measure({ low, high, A, b }, x, ref) {
    const [U, stored] = [A, storedIn(low, A)].map((T) => ref.triangle(T, { upper: true }));
    const g = gamma(A.rows, roundoffOf(high));
    return [
      entrywise('|y − U_low x̂|', stored.times(x).minus(b), absProduct(ref, stored, x), g),
      entrywise('|y − U x̂|', U.times(x).minus(b), absProduct(ref, U, x), compounded(roundoffOf(low), g)),
    ];
  },
  mutants: [
    { name: 'x is rounded to u_low', run: (input, machine) => vectorStoredIn(input.low, solve(input, machine)) },
    truncates('u_low'),
  ],
});
