/** Section 4.2: summation trees and FABsum. */
import { compensatedSum } from '../../../src/algorithms/summation/compensated.js';
import { extendedSum, fabsum } from '../../../src/algorithms/summation/fabsum.js';
import { heightOf, pairwiseTree, treeSum } from '../../../src/algorithms/summation/tree.js';
import { formatOf } from '../../../src/arithmetic/format.js';
import { vectorOf } from '../../../src/matrix/vector.js';
import { compounded, gamma, type Real, roundoffOf } from '../../../src/reference/real.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { truncates } from '../../../src/verify/mutants.js';
import { B, H, namesOf, S } from '../../common/formats.js';
import { source } from '../source.js';
import { IN_RANGE, NEAREST } from './hypotheses.js';
import {
  absorbed,
  absorbedByBlocks,
  type DotCase,
  dotError,
  drawVectors,
  innerProducts,
  RECURSIVE,
  ROWS_TREATMENT,
  rowsOf,
  stored,
  treeOf,
  type Vectors,
} from './inner-products.js';

const ceilLog2 = (n: number): number => 32 - Math.clz32(n - 1);

/** The most roundings that one product goes through. */
function roundings(input: DotCase): number {
  const [{ order }, n] = [input, input.x.length];
  if (order.tree === 'blocked') return order.b + Math.ceil(n / order.b) - 1;
  return 1 + (order.tree === 'pairwise' ? ceilLog2(n) : heightOf(treeOf(input)));
}

export const equation411 = defineClaim({
  id: 'mary-habilitation/eq-4.11',
  title: 'Blocked and pairwise summation replace n by the height of their tree',
  kind: 'rigorous',
  source,
  where: '(4.11), and the text after it',
  statement: String.raw`|\widehat s - x^T y| \le \gamma_{h+1} |x|^T |y|, \quad h = b + \lceil n / b \rceil - 2 \text{ (blocked)}, \quad h = \lceil \log_2 n \rceil \text{ (pairwise)}`,
  hypotheses: [NEAREST, IN_RANGE, 'h is the height of the summation tree, and (h + 1) u < 1.'],
  ...innerProducts,
  extremal: (): DotCase[] => [
    { ...absorbedByBlocks(256, 16), order: { tree: 'blocked', b: 16 } },
    { ...absorbed(256), order: { tree: 'blocked', b: 16 } },
    { ...absorbed(256, 1, (k) => (k & (k - 1)) === 0), order: { tree: 'pairwise' } },
  ],
  measure: (input, computed, ref) => [
    dotError(input, computed, ref, gamma(roundings(input), roundoffOf(input.format))),
  ],
  mutants: [
    {
      name: 'one accumulator runs across the blocks',
      run: (input, machine) => innerProducts.run({ ...input, order: RECURSIVE }, machine),
    },
    truncates(),
  ],
});

const ACCURATE_SUMS = ['extended', 'compensated', 'pairwise'] as const;

interface FabsumCase extends Vectors {
  readonly b: number;
  readonly accurate: (typeof ACCURATE_SUMS)[number];
}

function runFabsum({ format, x, y, b, accurate }: FabsumCase, machine: Machine): number {
  const fp = machine.arithmetic('u', format);
  const accurateSum = (sums: Float64Array): number => {
    if (accurate === 'compensated') return compensatedSum(sums, fp);
    if (accurate === 'pairwise') return treeSum(sums, pairwiseTree(sums.length), fp);
    return extendedSum(sums, machine.arithmetic('u²', `p${2 * formatOf(format).precision}`), fp);
  };
  return fabsum(x, y, { blockSize: b, fast: fp, accurateSum });
}

/** ε_a(m). */
function accurateBound(accurate: FabsumCase['accurate'], m: number, u: Real): Real {
  if (accurate === 'extended') return compounded(gamma(m - 1, u.pow(2)), u);
  return accurate === 'compensated' ? u.plus(gamma(m - 1, u).pow(2)) : gamma(ceilLog2(m), u);
}

export const theorem43 = defineClaim({
  id: 'mary-habilitation/thm-4.3',
  title: 'The error of FABsum depends on the block size, and hardly on n',
  kind: 'rigorous',
  source,
  where: 'Theorem 4.3',
  statement: String.raw`|\widehat s - x^T y| \le \bigl(\varepsilon_f(b) + \varepsilon_a(m) + \varepsilon_f(b)\, \varepsilon_a(m)\bigr) |x|^T |y|, \quad m = \lceil n / b \rceil`,
  hypotheses: [
    NEAREST,
    IN_RANGE,
    'FastSum is recursive, so ε_f(b) = γ_b.',
    'AccurateSum returns a number of the working format. ε_a(m) is (1 + u)(1 + γ_(m−1)(u²)) − 1 for a sum in precision u², u + γ²_(m−1) for a compensated one, and γ_⌈log₂ m⌉ for a pairwise one.',
  ],
  generate: (draw): FabsumCase => ({
    ...drawVectors(draw, [H, B, S], 600),
    b: draw.size(32),
    accurate: draw.pick(ACCURATE_SUMS),
  }),
  cases: 80,
  prepare: stored,
  fromMatrix: (A, random) =>
    rowsOf(A, random).flatMap((row) => ACCURATE_SUMS.map((accurate) => ({ ...row, b: 16, accurate }))),
  matrixTreatment: ROWS_TREATMENT,
  run: runFabsum,
  plot: { axis: 'length n', x: ({ x }) => x.length, series: ({ format }) => namesOf(format) },
  extremal() {
    const ones = vectorOf(4096, () => 1);
    return ACCURATE_SUMS.flatMap((accurate) => [
      { ...absorbedByBlocks(32, 16), b: 16, accurate },
      { ...absorbed(16, 1.875), b: 16, accurate },
      { ...absorbedByBlocks(256, 4), b: 4, accurate },
      { format: B, x: ones, y: ones, b: 4, accurate },
    ]);
  },
  measure(input, computed, ref) {
    const [u, m] = [roundoffOf(input.format), Math.ceil(input.x.length / input.b)];
    return [dotError(input, computed, ref, compounded(gamma(input.b, u), accurateBound(input.accurate, m, u)))];
  },
  mutants: [
    {
      name: 'the outer sum is recursive, in precision u',
      run: (input, machine) => innerProducts.run({ ...input, order: { tree: 'blocked', b: input.b } }, machine),
    },
    truncates('u'),
  ],
});
