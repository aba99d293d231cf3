/** Section 2.3: the measure of the experiments. */
import { type LuFactors, luSolve } from '../../src/algorithms/dense/lu.js';
import { LU_SCHEMES } from '../../src/algorithms/dense/tensor-core-lu.js';
import { Random } from '../../src/arithmetic/random.js';
import { hplAi } from '../../src/generators/hpl-ai.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { S, vectorStoredIn } from '../common/formats.js';
import { isLeastPerturbation } from '../common/least-perturbation.js';
import { absProduct } from '../common/measures.js';
import { drawMatrix, factorize, type LuCase, nameOf, source } from './factorizations.js';

export interface Solved {
  readonly factors: LuFactors;
  readonly b: Float64Array;
  readonly x: Float64Array;
}

/** Solves for the vector of ones, with both substitutions in fp32. */
export function solveForOnes(A: Matrix, factors: LuFactors, machine: Machine): Solved {
  const b = vectorStoredIn(S, A.times(Matrix.build(A.cols, 1, () => 1)).data);
  return { factors, b, x: luSolve(factors, b, machine.arithmetic('u_32', S)) };
}

/** (2.2). `weights` stands for x̂ in its denominator. */
export function backwardError(A: Matrix, { factors: { L, U }, b, x }: Solved, ref: Oracle, weights = x): number {
  const scale = absProduct(ref, A, weights).plus(absProduct(ref, L, absProduct(ref, U, weights)));
  return ref.of(A).times(x).minus(b).largestRatioTo(scale).toNumber();
}

function reporting(formula: (A: Matrix, solved: Solved, ref: Oracle) => number) {
  return (input: LuCase, machine: Machine): Solved & { epsilon: number } => {
    const solved = solveForOnes(input.A, factorize(input, machine), machine);
    return { ...solved, epsilon: formula(input.A, solved, new Oracle('integer')) };
  };
}

export const equation22 = defineClaim({
  id: 'tensor-core-lu/eq-2.2',
  title: 'The formula for the componentwise backward error of a solve',
  kind: 'identity',
  source,
  where: '(2.2)',
  statement: String.raw`\min \{\varepsilon : (A + \Delta A) \widehat x = b, \ |\Delta A| \le \varepsilon\,(|A| + |\widehat L| |\widehat U|)\} = \max_i \frac{|A \widehat x - b|_i}{((|A| + |\widehat L| |\widehat U|) |\widehat x|)_i}`,
  hypotheses: ['0 / 0 counts as 0.', 'The value of the formula is a double, and is certified to 12 digits.'],
  cases: 24,
  generate: (draw): LuCase => ({ scheme: draw.pick(LU_SCHEMES), panelWidth: 4, A: drawMatrix(draw, draw.size(10)) }),
  run: reporting(backwardError),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: nameOf },
  extremal: (): LuCase[] => [{ A: hplAi(new Random(1), 8), scheme: 'left-high', panelWidth: 4 }],
  measure({ A }, { factors: { L, U }, b, x, epsilon }, ref) {
    return isLeastPerturbation(epsilon, ref.of(b).minus(ref.of(A).times(x)), absProduct(ref, L, U).plus(A.abs()), x);
  },
  mutants: [
    {
      name: 'the denominator has the exact solution',
      run: reporting((A, solved, ref) =>
        backwardError(
          A,
          solved,
          ref,
          vectorOf(A.cols, () => 1),
        ),
      ),
    },
    {
      name: 'the denominator has |A| alone',
      run: reporting((A, solved, ref) =>
        backwardError(A, { ...solved, factors: { ...solved.factors, L: new Matrix(A.rows, A.rows) } }, ref),
      ),
    },
  ],
});
