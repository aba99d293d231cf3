/** What the three bucket rules guarantee. */
import { assignBuckets, BUCKET_RULES } from '../../src/algorithms/sparse/buckets.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Check, entrywise, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { absProduct } from '../common/measures.js';
import { bucketsIn, errorIn, repairedError, repeatedNorm, targetError } from './measures.js';
import {
  bucketsOf,
  HYPOTHESES,
  multiply,
  oneRow,
  type Product,
  type ProductCase,
  products,
  roundoffsOf,
  SEVEN,
  source,
  TRIPLE_TIE,
} from './products.js';

/** θᵢ for each row. */
function thetaOf({ A, x, rule }: ProductCase, ref: Oracle): Enclosure {
  if (rule === 'normwise') return repeatedNorm(A, ref);
  return absProduct(ref, A, rule === 'componentwise' ? x : vectorOf(A.cols, () => 1));
}

/** θᵢ, times ‖x‖ for the rules that ignore x. */
function scaleOf(input: ProductCase, ref: Oracle): Enclosure {
  return thetaOf(input, ref).scaledBy(input.rule === 'componentwise' ? 1 : largestMagnitude(input.x));
}

/** S_ik u_k ≤ p_ik ε times that scale. */
function sharesOfBuckets(input: ProductCase, product: Product, ref: Oracle): Check[] {
  const threshold = scaleOf(input, ref).scaledBy(input.epsilon);
  return bucketsIn(input, product, ref).map(({ k, u, counts, sizes }) =>
    entrywise(`share of bucket ${k + 1}`, sizes.scaledBy(u), threshold.entrywiseTimes(Float64Array.from(counts))),
  );
}

/** A row that sums to 1, with entries on the threshold of fp32, `offset` away from it, and on that of dropping. */
function onThresholds(offset: number, rule: ProductCase['rule']): ProductCase {
  const small = [2 ** -13, 2 ** -13 + offset, 2 ** -13 - offset, 2 ** -37];
  const row = [1 - 3 * 2 ** -13 - 2 ** -37, ...small];
  return oneRow(row, [1, 1, 1, 1, 1], { rule, epsilon: 2 ** -37, formats: SEVEN, dropping: true });
}

export const equation310 = defineClaim({
  id: 'adaptive-spmv/eq-3.10',
  title: 'Each entry gets the cheapest format that its size allows',
  kind: 'identity',
  source,
  where: '(3.9), (3.10), (3.16), (3.17), (3.19) and (3.20)',
  statement: String.raw`j \in B_{ik} \iff v_{ij} \in (\epsilon \theta_i / u_{k+1}, \epsilon \theta_i / u_k], \quad \text{so } \alpha_{ik} \le p_{ik} \epsilon / u_k \text{ or } \beta_{ik} \le p_{ik} \epsilon / u_k`,
  hypotheses: [
    'ε ≥ u₁, and the thresholds are exact.',
    'v_ij and θᵢ are |aᵢⱼ xⱼ| and |aᵢ|ᵀ|x|; or |aᵢⱼ| and ‖A‖; or |aᵢⱼ| and |aᵢ|ᵀe. The last interval includes 0.',
  ],
  ...products(BUCKET_RULES),
  cases: 50,
  extremal: () => BUCKET_RULES.map((rule) => onThresholds(2 ** -65, rule)),
  measure(input, product, ref) {
    const [{ buckets }, A, roundoffs] = [product, SparseMatrix.fromDense(input.A), roundoffsOf(input)];
    if (buckets.length !== A.values.length || buckets.some((k) => !(k in roundoffs))) {
      return [satisfied('every nonzero is in one bucket', false)];
    }
    if (buckets.length === 0) return [];
    const weights = input.rule === 'componentwise' ? input.x : vectorOf(A.cols, () => 1);
    const sizes = ref.of(A.values).entrywiseTimes(ref.of(weights).pickRows(A.colIndex)).abs();
    const thresholds = thetaOf(input, ref).scaledBy(input.epsilon).pickRows(A.rowIndex());
    const scaled = (shift: number): Enclosure =>
      sizes.entrywiseTimes(Float64Array.from(buckets, (k) => roundoffs[k + shift] ?? 0));
    const excess = scaled(1).minus(thresholds);
    const isCheapest = (at: number): boolean => buckets[at] === roundoffs.length - 1 || !excess.entry(at).atMost(0);
    return [
      entrywise('v u_k against ε θ', scaled(0), thresholds),
      satisfied('no entry fits a cheaper format', range(buckets.length).every(isCheapest)),
      ...sharesOfBuckets(input, product, ref),
    ];
  },
  mutants: [
    {
      name: 'u_k stands for u_(k+1)',
      run(input, machine) {
        const last = roundoffsOf(input).length - 1;
        return multiply(
          input,
          machine,
          bucketsOf(input, machine).map((k) => Math.min(k + 1, last)),
        );
      },
    },
    {
      name: 'everything stays in the first format',
      run: (input, machine) => multiply(input, machine, bucketsOf(input, machine).fill(0)),
    },
    {
      name: 'an entry on a threshold goes to the higher precision',
      run: (input, machine) =>
        multiply(
          input,
          machine,
          bucketsOf({ ...input, epsilon: Math.max(input.epsilon * (1 - 2 ** -53), roundoffsOf(input)[0]) }, machine),
        ),
    },
  ],
});

export const equation321 = defineClaim({
  id: 'adaptive-spmv/eq-3.21',
  title: 'The componentwise error of the rules that ignore x',
  kind: 'rigorous',
  source,
  where: '(3.21) and (3.22)',
  statement: String.raw`\alpha_{ik} \le \frac{p_{ik} \epsilon}{u_k} \frac{\theta_i \|x\|}{|a_i|^T |x|}, \quad \theta_i = |a_i|^T e \text{ or } \|A\|, \quad \text{so } |\widehat y_i - y_i| \le ((q - 1) u_1 + c \epsilon)\, \theta_i \|x\|`,
  hypotheses: [
    ...HYPOTHESES,
    'ε ≥ u₁.',
    'c is the repaired constant of Theorem 3.1. The bound on the error is our consequence of (3.7).',
  ],
  ...products(['rowwise', 'normwise']),
  cases: 60,
  extremal: () => [
    onThresholds(0, 'rowwise'),
    oneRow([TRIPLE_TIE], [TRIPLE_TIE], { rule: 'rowwise' }),
    oneRow([1, 2 ** -30], [2 ** -60, 1], { rule: 'rowwise', dropping: true }),
  ],
  measure(input, product, ref) {
    const constant = targetError(input, bucketsIn(input, product, ref), repairedError(input));
    return [
      ...sharesOfBuckets(input, product, ref),
      entrywise('|ŷ − y|', errorIn(input, product.y, ref), scaleOf(input, ref), constant),
    ];
  },
  mutants: [
    {
      name: 'column sums stand for row sums',
      run(input, machine) {
        const transposed = SparseMatrix.fromDense(input.A.transpose());
        const options = { rule: 'rowwise', epsilon: input.epsilon, roundoffs: roundoffsOf(input) } as const;
        const byColumns = transposed.withValues(Float64Array.from(assignBuckets(transposed, options), (k) => k + 1));
        return multiply(
          input,
          machine,
          Array.from(byColumns.transpose().values, (k) => k - 1),
        );
      },
    },
    {
      name: 'the normwise rule is always used',
      run: (input, machine) => multiply({ ...input, rule: 'normwise' }, machine),
    },
  ],
});
