/** Theorem 3.1 and Remark 3.1: the backward error is of the order of the target. */
import { atMost, entrywise } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { truncates } from '../../src/verify/mutants.js';
import { B, D } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import { type Bound, CONVERSION_REPAIR, conversionErratum, eachBucket, nearTies, SHARPER } from './any-partition.js';
import { bucketsIn, errorIn, normwiseScale, repairedError, targetError } from './measures.js';
import { HYPOTHESES, multiply, oneRow, type ProductCase, products, source, TRIPLE_TIE } from './products.js';

const withinTarget: Bound = (input, product, ref, errorOf = repairedError(input)) => {
  const constant = targetError(input, bucketsIn(input, product, ref), errorOf);
  const [error, scale] = [errorIn(input, product.y, ref), normwiseScale(input, ref)];
  return [
    atMost('ε_nw', error.normInf(), constant.times(scale), { trivial: scale, relativeTo: scale }),
    ...(input.rule === 'componentwise' ? [entrywise('ε_cw', error, absProduct(ref, input.A, input.x), constant)] : []),
  ];
};

const TARGET = String.raw`(q - 1) u_1 + c \epsilon`;

export const theorem31 = defineClaim({
  id: 'adaptive-spmv/thm-3.1',
  title: 'The adaptive product has a backward error of order ε',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.1',
  statement: String.raw`\varepsilon_\mathrm{nw} \le ${TARGET}, \quad \varepsilon_\mathrm{cw} \le ${TARGET} \text{ for the componentwise rule}, \quad c = (1 + (q - 1) u_1) \max_i \sum_{k=1}^q p_{ik} \bigl(p_{ik} (1 + u_k)^2 + 2 + u_k\bigr)`,
  hypotheses: [...HYPOTHESES, 'ε ≥ u₁.', 'Entries may be dropped, as a format with u_q = 1.'],
  repair: `Each term of c is p_ik F_ik / u_k. ${CONVERSION_REPAIR} ${SHARPER}`,
  ...products(['componentwise', 'normwise']),
  extremal: () => [
    ...nearTies(),
    oneRow([TRIPLE_TIE], [TRIPLE_TIE], { rule: 'normwise' }),
    // The small entry carries the product.
    oneRow([1, 2 ** -30], [2 ** -60, 1], { dropping: true }),
  ],
  measure: withinTarget,
  mutants: [
    {
      name: 'the normwise rule is always used',
      run: (input, machine) => multiply({ ...input, rule: 'normwise' }, machine),
    },
    {
      name: 'x is left out of the componentwise rule',
      run: (input, machine) => multiply({ ...input, rule: 'rowwise' }, machine),
    },
    truncates('u_k'),
  ],
  errata: [
    conversionErratum(
      String.raw`\varepsilon_\mathrm{cw} \le ${TARGET}, \quad c = (1 + (q - 1) u_1) \max_i \sum_{k=1}^q p_{ik}^2 (1 + u_k)^2`,
      withinTarget,
    ),
  ],
});

/** One entry, stored in bfloat16. */
function storedEntry(a: number, mode: ProductCase['mode'], x = 1): ProductCase {
  return oneRow([a], [x], { formats: [D, B], epsilon: 2 ** -8, mode });
}

const JUST_BELOW_NEXT = 1 + 2 ** -7 - 2 ** -40;

export const equation318 = defineClaim({
  id: 'adaptive-spmv/eq-3.18',
  title: 'Error when the low precisions serve only for storage',
  kind: 'rigorous',
  source,
  where: 'Remark 3.1 and (3.18)',
  statement: String.raw`|\widehat y_i^{(k)} - y_i^{(k)}| \le F_{ik} \sum_{j \in B_{ik}} |a_{ij} x_j|, \quad F_{ik} = p_{ik} u_1 (1 + u_k) + u_k, \quad \text{and Theorem 3.1 with } c = (1 + (q - 1) u_1) \max_i \sum_{k=1}^q p_{ik} F_{ik} / u_k`,
  hypotheses: [
    ...HYPOTHESES,
    'x and all the arithmetic stay in the first format.',
    "We also check the mode of the paper's experiments, which chop their custom formats. Those have 2 u_k for the u_k of Table 3.1, and a bucket that is computed in fp32 has (1 + p u₃₂)(1 + u₃₂) for 1 + p u₁.",
  ],
  ...products(['componentwise', 'normwise'], ['storage', 'storage', 'truncated']),
  extremal: () => [
    storedEntry(1 + 2 ** -8, 'storage'),
    storedEntry(1 + 2 ** -8, 'storage', 1 + 2 ** -8),
    storedEntry(JUST_BELOW_NEXT, 'storage'),
    storedEntry(JUST_BELOW_NEXT, 'truncated'),
  ],
  measure: (input, product, ref) => [...eachBucket(input, product, ref), ...withinTarget(input, product, ref)],
  mutants: [
    truncates('u_k'),
    {
      name: "x is rounded to the bucket's format",
      run: (input, machine) => multiply({ ...input, mode: 'native' }, machine),
    },
  ],
});
