/** The cases that the claims about inner products share. */
import {
  blockedTree,
  buildTree,
  pairwiseTree,
  recursiveTree,
  type SummationTree,
  treeDot,
} from '../../../src/algorithms/summation/tree.js';
import { Random } from '../../../src/arithmetic/random.js';
import type { Draw } from '../../../src/generators/draw.js';
import { drawEntries } from '../../../src/generators/families.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import type { Real } from '../../../src/reference/real.js';
import { atMost, type Check } from '../../../src/verify/checks.js';
import type { Experiment } from '../../../src/verify/claim.js';
import { B, D, H, namesOf, S, UNBOUNDED_EXPONENT, vectorStoredIn } from '../../common/formats.js';
import { absProduct } from '../../common/measures.js';

export interface Vectors {
  readonly format: string;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

export type Order =
  | { readonly tree: 'recursive' | 'pairwise' }
  | { readonly tree: 'blocked'; readonly b: number }
  | { readonly tree: 'random'; readonly seed: number };

export interface DotCase extends Vectors {
  readonly order: Order;
}

export const RECURSIVE: Order = { tree: 'recursive' };

export function treeOf({ x: { length: n }, order }: DotCase): SummationTree {
  if (order.tree === 'blocked') return blockedTree(n, order.b);
  if (order.tree !== 'random') return order.tree === 'recursive' ? recursiveTree(n) : pairwiseTree(n);
  const random = new Random(order.seed);
  return buildTree(n, (open, join) => {
    const take = (): number => open.splice(random.integer(0, open.length - 1), 1)[0];
    while (open.length > 1) open.push(join(take(), take()));
  });
}

export function drawVectors(draw: Draw, formats: readonly string[], most: number): Vectors {
  const [format, n] = [draw.pick(formats), draw.size(draw.pick([12, most]))];
  return { format, x: drawEntries(draw, n, 1).data, y: drawEntries(draw, n, 1).data };
}

export function drawDot(draw: Draw, formats: readonly string[], most: number): DotCase {
  const vectors = drawVectors(draw, formats, most);
  const order = draw.pick<Order>([
    RECURSIVE,
    { tree: 'pairwise' },
    { tree: 'blocked', b: draw.integer(1, 20) },
    { tree: 'random', seed: draw.integer(0, 2 ** 31 - 1) },
  ]);
  return { ...vectors, order };
}

export function stored<Input extends Vectors>(input: Input): Input {
  return { ...input, x: vectorStoredIn(input.format, input.x), y: vectorStoredIn(input.format, input.y) };
}

/** Up to four rows of A, each with itself, in fp16 and in fp32. */
export function rowsOf(A: Matrix, random: Random): Vectors[] {
  return range(Math.min(4, A.rows))
    .map(() => A.row(random.integer(0, A.rows - 1)).slice())
    .flatMap((x) => [H, S].map((format) => ({ format, x, y: x })));
}

export const ROWS_TREATMENT = `The inner products of four random rows with themselves. ${UNBOUNDED_EXPONENT}`;

export const innerProducts: Experiment<DotCase, number> = {
  generate: (draw) => drawDot(draw, [H, B, S, D], 200),
  cases: 100,
  prepare: stored,
  fromMatrix: (A, random) =>
    rowsOf(A, random).flatMap((row): DotCase[] => [
      { ...row, order: RECURSIVE },
      { ...row, order: { tree: 'pairwise' } },
      { ...row, order: { tree: 'blocked', b: Math.ceil(Math.sqrt(A.cols)) } },
    ]),
  matrixTreatment: ROWS_TREATMENT,
  run: (input, machine) => treeDot(input.x, input.y, treeOf(input), machine.arithmetic('u', input.format)),
  plot: { axis: 'length n', x: ({ x }) => x.length, series: ({ format }) => namesOf(format) },
};

/**
 * In fp32, a first product of 1 + u, which rounds to 1, and then terms of `size` u wherever `isPresent`. With size 1,
 * each makes a tie and is lost. A truncating sum loses sizes up to 2.
 */
export function absorbed(n: number, size = 1, isPresent: (k: number) => boolean = () => true): Vectors {
  // 97 × 172961 = 2²⁴ + 1.
  return {
    format: S,
    x: vectorOf(n, (k) => (k === 0 ? 97 / 2 ** 6 : isPresent(k) ? size * 2 ** -24 : 0)),
    y: vectorOf(n, (k) => (k === 0 ? 172961 / 2 ** 18 : 1)),
  };
}

/** Small terms throughout the first block, and one in each of the others. */
export function absorbedByBlocks(n: number, b: number): Vectors {
  return absorbed(n, 1, (k) => k < b || k % b === 0);
}

/** |ŝ − xᵀy| ≤ constant |x|ᵀ|y|, which holds exactly if ŝ = (x + Δx)ᵀy for some |Δx| ≤ constant |x|. */
export function dotError({ x, y }: Vectors, computed: number, ref: Oracle, constant: Real): Check {
  const row = new Matrix(1, x.length, x);
  const error = ref.of(row).times(y).minus(Float64Array.of(computed)).normMax();
  const scale = absProduct(ref, row, y).entry(0);
  return atMost('|ŝ − xᵀy|', error, constant.times(scale), { relativeTo: scale, trivial: scale });
}
