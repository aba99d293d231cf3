import { productFormats } from '../algorithms/dense/simulate-product.js';
import { Arithmetic, largestMagnitude } from '../arithmetic/arithmetic.js';
import { unitRoundoff } from '../arithmetic/format.js';
import { type Declaration, declarationOf, declaredFormat } from './declaration.js';
import { denseOf, findNotFinite, type MatrixLike, requireShape, shapeOf } from './operands.js';
import { entryBounds, type ProductProblem } from './product/bound.js';
import { distinctErrors, formatOfLikeErrors, matchingRival } from './product/rivals.js';
import { scanOnThreads } from './product/threads.js';
import { type Explain, judgeProduct, judgeScans } from './product/verdict.js';
import { type Finding, unmeasured, type Validation } from './validation.js';

export type MatmulData = Readonly<Record<'a' | 'b' | 'result', MatrixLike>>;

function problemOf({ a, b, result }: MatmulData, declaration: Declaration): ProductProblem {
  const formats = productFormats(declarationOf(declaration, result));
  const [input, accumulate, output] = [formats.input, formats.accumulate, formats.output].map(
    (name) => declaredFormat(name).name,
  );
  const [A, B, C] = [denseOf('A', a), denseOf('B', b), denseOf('The result', result)];
  if (A.cols !== B.rows && A.cols !== B.cols && A.rows === B.rows)
    requireShape('A', A, { cols: B.rows }, `B is ${shapeOf(B)}`);
  requireShape('B', B, { rows: A.cols }, `A is ${shapeOf(A)}`);
  requireShape('The result', C, { rows: A.rows, cols: B.cols }, `A is ${shapeOf(A)} and B is ${shapeOf(B)}`);
  return { A, B, C, input, accumulate, output, device: formats.device };
}

function basisOf({ device }: ProductProblem): string {
  const sums = device ? `the truncating sums of the ${device}` : 'any order of summation';
  return `Theorem 3.2 of Blanchard et al. (2020), entry by entry, for ${sums}, with the output's rounding and underflow; then a simulation of the declared arithmetic.`;
}

function withoutMeasuring({ A, B, input }: ProductProblem): Finding | undefined {
  const fp = new Arithmetic(input);
  const largest = Math.max(largestMagnitude(A.data), largestMagnitude(B.data));
  if (!Number.isFinite(largest)) return findNotFinite({ A, B });
  fp.round(largest);
  if (!fp.flags.overflow) return undefined;
  return unmeasured(
    'inconclusive',
    'The bounds need inputs within the range of their format.',
    `An input of magnitude ${largest} overflows in ${input}. Give A and B as the kernel saw them, after any scaling.`,
  );
}

function explainer(problem: ProductProblem): Explain {
  return (entries) => {
    const rival = matchingRival(entries, problem);
    const says = rival || distinctErrors(entries) < 4 ? undefined : formatOfLikeErrors(entries, problem);
    return says ? { says, certain: false } : rival;
  };
}

function finished({ input, accumulate, output, device }: ProductProblem, finding: Finding): Validation {
  // The BLAS testers divide by machine epsilon, and pass ratios below 16.
  const blas = finding.error !== null && { blasRatio: finding.error / (2 * unitRoundoff(output)) };
  const declared = { input, accumulate, output, ...(device && { device }) };
  return { operation: 'matmul', ...finding, declared, measures: { ...finding.measures, ...blas } };
}

/** Is `result` the product of `a` and `b` in the declared arithmetic? The error is the largest |AB − C| / (|A| |B|). */
export function validateMatmul(data: MatmulData, declaration: Declaration = {}): Validation {
  const problem = problemOf(data, declaration);
  return finished(problem, withoutMeasuring(problem) ?? judgeProduct(problem, basisOf(problem), explainer(problem)));
}

/** The same, with a large product shared among worker threads. */
export async function validateMatmulOnThreads(
  data: MatmulData,
  declaration: Declaration,
  jobs: number,
): Promise<Validation> {
  const problem = problemOf(data, declaration);
  const early = withoutMeasuring(problem);
  if (early) return finished(problem, early);
  const bounds = entryBounds(problem);
  return finished(
    problem,
    judgeScans(problem, bounds, await scanOnThreads(problem, bounds, jobs), basisOf(problem), explainer(problem)),
  );
}
