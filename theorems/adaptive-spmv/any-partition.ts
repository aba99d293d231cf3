/** The bounds that hold for any partition into buckets. */
import { BUCKET_RULES } from '../../src/algorithms/sparse/buckets.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { atMost, type Check, entrywise } from '../../src/verify/checks.js';
import { defineClaim, type Erratum } from '../../src/verify/claim.js';
import { losesBits, truncates } from '../../src/verify/mutants.js';
import { absProduct } from '../common/measures.js';
import {
  additionError,
  type BucketError,
  bucketBound,
  bucketsIn,
  errorIn,
  normwiseScale,
  printedError,
  repairedError,
} from './measures.js';
import {
  HYPOTHESES,
  multiply,
  oneRow,
  type Product,
  type ProductCase,
  precisionsOf,
  products,
  source,
  TRIPLE_TIE,
} from './products.js';

/** A bound, with either form of the error of a bucket. */
export type Bound = (input: ProductCase, product: Product, ref: Oracle, errorOf?: BucketError) => Check[];

const F = 'F_{ik} = (1 + p_{ik} u_k)(1 + u_k)^2 - 1';
export const CONVERSION_REPAIR = 'F_ik, about (p_ik + 2) u_k, replaces p_ik u_k (1 + u_k)².';
export const SHARPER =
  'The check is sharper in two places: F_i1 = p_i1 u₁, and dropped entries have F_iq = 1 and do not count in q − 1.';

export function conversionErratum(stated: string, bound: Bound): Erratum<ProductCase, Product> {
  return {
    name: 'conversion',
    stated,
    explanation:
      'Converting aᵢⱼ and xⱼ costs about 2 u_k by itself, and (3.1) only scales the error of the sum by (1 + u_k)². For A = x = 1 + 2⁻¹² + 2⁻²⁴ in fp32 the error is three times the bound. That the error is O(ε) is not affected.',
    repair: CONVERSION_REPAIR,
    counterexample: () => oneRow([TRIPLE_TIE], [TRIPLE_TIE]),
    measure: (input, product, ref) => bound(input, product, ref, printedError(input)),
  };
}

export const nearTies = (): ProductCase[] => [
  oneRow([TRIPLE_TIE], [TRIPLE_TIE]),
  oneRow([1 + 2 ** -23 - 2 ** -50], [1 + 2 ** -23 - 2 ** -50]),
  oneRow([1, 2 ** -13 * TRIPLE_TIE], [1 + 2 ** -10, TRIPLE_TIE], { epsilon: 2 ** -37 }),
];

const anyPartition = { ...products(['any', 'any', ...BUCKET_RULES]), extremal: nearTies };

export const eachBucket: Bound = (input, product, ref, errorOf = repairedError(input)) =>
  bucketsIn(input, product, ref)
    .filter(({ k }) => k < product.partials.length)
    .map((bucket) => {
      const error = ref.of(bucket.A).times(input.x).minus(product.partials[bucket.k]);
      return entrywise(`bucket ${bucket.k + 1}`, error, bucketBound(bucket, errorOf));
    });

export const equation31 = defineClaim({
  id: 'adaptive-spmv/eq-3.1',
  title: 'Error of one bucket',
  kind: 'rigorous',
  source,
  where: '(3.1)',
  statement: String.raw`|\widehat y_i^{(k)} - y_i^{(k)}| \le F_{ik} \sum_{j \in B_{ik}} |a_{ij} x_j|, \quad ${F}`,
  hypotheses: HYPOTHESES,
  repair: `${CONVERSION_REPAIR} ${SHARPER}`,
  ...anyPartition,
  measure: eachBucket,
  mutants: [truncates('u_k'), losesBits(1, 'u_k'), losesBits(1, 'u_1')],
  errata: [
    conversionErratum(
      String.raw`|\widehat y_i^{(k)} - y_i^{(k)}| \le p_{ik} u_k (1 + u_k)^2 \sum_{j \in B_{ik}} |a_{ij} x_j|`,
      eachBucket,
    ),
  ],
});

/** (1 + (q − 1) u₁) Σₖ F_ik S_ik for each row. */
function allBuckets(input: ProductCase, product: Product, ref: Oracle, errorOf: BucketError): Enclosure {
  const terms = bucketsIn(input, product, ref).map((bucket) => bucketBound(bucket, errorOf));
  return ref.sum([new Float64Array(input.A.rows), ...terms]).scaledBy(additionError(input).plus(1));
}

/** Row by row, which is (3.6) and implies the maximum over the rows. */
const componentwise: Bound = (input, product, ref, errorOf = repairedError(input)) => {
  const additions = absProduct(ref, input.A, input.x).scaledBy(additionError(input));
  return [
    entrywise('|ŷ − y|', errorIn(input, product.y, ref), additions.plus(allBuckets(input, product, ref, errorOf))),
  ];
};

export const equation37 = defineClaim({
  id: 'adaptive-spmv/eq-3.7',
  title: 'Componentwise backward error for any partition',
  kind: 'rigorous',
  source,
  where: '(3.7)',
  statement: String.raw`\varepsilon_\mathrm{cw} \le (q - 1) u_1 + (1 + (q - 1) u_1) \max_i \sum_{k=1}^q F_{ik} \alpha_{ik}, \quad ${F}`,
  hypotheses: [
    ...HYPOTHESES,
    'α_ik is the share of bucket k in Σⱼ |aᵢⱼ xⱼ|. Each row is checked against its own bound.',
  ],
  repair: `${CONVERSION_REPAIR} ${SHARPER}`,
  ...anyPartition,
  measure: componentwise,
  mutants: [
    {
      name: 'the partial products are added in the last format',
      run(input, machine) {
        const [product, { compute }] = [
          multiply(input, machine),
          precisionsOf(input, machine)[input.formats.length - 1],
        ];
        return { ...product, y: product.partials.reduce((y, part) => compute.sum(y, part)) };
      },
    },
    truncates('u_k'),
  ],
  errata: [
    conversionErratum(
      String.raw`\varepsilon_\mathrm{cw} \le (q - 1) u_1 + (1 + (q - 1) u_1) \max_i \sum_{k=1}^q p_{ik} u_k (1 + u_k)^2 \alpha_{ik}`,
      componentwise,
    ),
  ],
});

const normwise: Bound = (input, product, ref, errorOf = repairedError(input)) => {
  const scale = normwiseScale(input, ref);
  const bound = additionError(input)
    .times(scale)
    .plus(allBuckets(input, product, ref, errorOf).normInf());
  return [atMost('ε_nw', errorIn(input, product.y, ref).normInf(), bound, { trivial: scale, relativeTo: scale })];
};

export const equation313 = defineClaim({
  id: 'adaptive-spmv/eq-3.13',
  title: 'Normwise backward error for any partition',
  kind: 'rigorous',
  source,
  where: '(3.13)',
  statement: String.raw`\varepsilon_\mathrm{nw} \le (q - 1) u_1 + (1 + (q - 1) u_1) \max_i \sum_{k=1}^q F_{ik} \beta_{ik}, \quad ${F}`,
  hypotheses: [...HYPOTHESES, 'β_ik is the sum of |aᵢⱼ xⱼ| over bucket k, divided by ‖A‖ ‖x‖.'],
  repair: `${CONVERSION_REPAIR} ${SHARPER}`,
  ...anyPartition,
  measure: normwise,
  mutants: [
    {
      name: 'the last bucket is skipped',
      run: (input, machine) => multiply(input, machine, undefined, precisionsOf(input, machine).slice(0, -1)),
    },
    truncates('u_k'),
  ],
  errata: [
    conversionErratum(
      String.raw`\varepsilon_\mathrm{nw} \le (q - 1) u_1 + (1 + (q - 1) u_1) \max_i \sum_{k=1}^q p_{ik} u_k (1 + u_k)^2 \beta_{ik}`,
      normwise,
    ),
  ],
});
