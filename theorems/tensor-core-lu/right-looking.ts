/** Section 3: the right-looking factorization, with the matrix in fp32 or in fp16. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import { type LuScheme, tensorCoreLu } from '../../src/algorithms/dense/tensor-core-lu.js';
import { BlockFma } from '../../src/arithmetic/block-fma.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { compounded, gamma, Real } from '../../src/reference/real.js';
import { satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Experiment, type Mutant } from '../../src/verify/claim.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { H, S, storedIn } from '../common/formats.js';
import { luResidual } from '../common/measures.js';
import {
  arrow,
  build,
  factorizations,
  HYPOTHESES,
  type LuCase,
  sizesOf,
  source,
  U16,
  U32,
  updateError,
  withinStoredBound,
} from './factorizations.js';

const hypotheses = [...HYPOTHESES, 'A is given in the storage precision u.'];
const ALLOWANCE = 'A constant c is taken as c / (1 − c), which covers every dropped term.';

function storedFactorizations(...schemes: readonly LuScheme[]): Experiment<LuCase, LuFactors> {
  return {
    ...factorizations(schemes),
    prepare: (input) => ({ ...input, A: storedIn(input.scheme === 'right-low' ? H : S, input.A) }),
  };
}

function roundsEvery(name: string, blockSize: (input: LuCase) => number): Mutant<LuCase, LuFactors> {
  return {
    name,
    run(input, machine) {
      const built = build(machine);
      const lowUnit = new BlockFma({ blockSize: blockSize(input), inner: built.high, output: built.low });
      return tensorCoreLu(input.A, { ...built, lowUnit }, input);
    },
  };
}

const roundsEveryProduct = roundsEvery('fp16 results are rounded after every product', () => 1);

/** Entry (5, 6) takes four products that nearly cancel, and converting their factors moves them all the same way. */
function cancellingUpdate(offset: number): LuCase {
  const [A, down, up] = [Matrix.identity(8), 1 + offset, 1 + offset + 2 * U32];
  A.setBlock(4, 0, Matrix.fromRows([[down, down, -up, -up]]));
  A.setBlock(0, 5, Matrix.column([down, down, up, up]));
  return { A, scheme: 'right-high', panelWidth: 4 };
}

function arrowInFp16(n: number, stride: number, panelWidth = 8): LuCase {
  return { A: arrow(n, stride), scheme: 'right-low', panelWidth };
}

export const theorem1 = defineClaim({
  id: 'tensor-core-lu/thm-1',
  title: 'Backward error of right-looking LU on tensor cores',
  kind: 'first-order',
  allowance: 'The term O(u₁₆ u₃₂) is the product of the two γ that are summed, which makes the bound rigorous.',
  source,
  where: 'Theorem 1',
  statement: String.raw`|\widehat L \widehat U - A| \le f\,(|A| + |\widehat L| |\widehat U|) + O(u_{16} u_{32}), \quad f = 2 u_{16} + u_{16}^2 + \max\bigl(\gamma_r, \gamma^{(32)}_{n-r+1} + \tilde\gamma_{(n-r)/4}\bigr) (1 + u_{16})^2`,
  hypotheses: [...hypotheses, 'ũ is u₁₆ for a matrix in fp16, and 0 for one in fp32.'],
  ...storedFactorizations('right-high', 'right-low'),
  extremal: () => [cancellingUpdate(U16), cancellingUpdate(2 * U16), arrowInFp16(64, 4), arrowInFp16(64, 1)],
  measure(input, factors, ref) {
    const { n, r } = sizesOf(input);
    const [u, tildeU] = input.scheme === 'right-low' ? [U16, U16] : [U32, 0];
    const updates = compounded(updateError(input), gamma((n - r) / 4, tildeU));
    return [withinStoredBound(input, factors, ref, compounded(U16, U16, Real.max(gamma(r, u), updates)))];
  },
  mutants: [roundsEveryProduct, losesBits(1, 'u_16')],
});

export const equation32 = defineClaim({
  id: 'tensor-core-lu/eq-3.2',
  title: 'With the matrix in fp32, the fp16 term does not grow with n',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: '(3.2)',
  statement: String.raw`|\widehat L \widehat U - A| \lesssim (2 u_{16} + n u_{32}) (|A| + |\widehat L| |\widehat U|)`,
  hypotheses,
  ...storedFactorizations('right-high'),
  extremal: () => [
    cancellingUpdate(U16),
    cancellingUpdate(2 * U16),
    { ...arrowInFp16(64, 4), scheme: 'right-high' as const },
  ],
  measure: (input, factors, ref) => [withinStoredBound(input, factors, ref, gamma(1, 2 * U16 + input.A.rows * U32))],
  mutants: [runsIn('fp16', 'u_32'), losesBits(1, 'u_16')],
});

export const equation33 = defineClaim({
  id: 'tensor-core-lu/eq-3.3',
  title: 'With the matrix in fp16, the error grows like n u₁₆ / 4',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: '(3.3)',
  statement: String.raw`|\widehat L \widehat U - A| \lesssim \max(r, n / 4)\, u_{16}\, (|A| + |\widehat L| |\widehat U|)`,
  hypotheses,
  repair: 'The term r u₁₆ of Theorem 1 is kept. For n ≥ 4r this is the printed bound.',
  ...storedFactorizations('right-low'),
  extremal: () => [arrowInFp16(32, 4), arrowInFp16(64, 4), arrowInFp16(128, 4), arrowInFp16(64, 1)],
  measure(input, factors, ref) {
    const { n, r } = sizesOf(input);
    const checks = [withinStoredBound(input, factors, ref, gamma(Math.max(r, n / 4), U16))];
    const worst = arrow(input.A.rows, 4);
    if (!input.A.data.every((a, k) => a === worst.data[k])) return checks;
    const lost = luResidual(ref, input.A, factors).normMax();
    return [...checks, satisfied('the arrow matrix loses n u₁₆ / 4', !lost.lessThan(Math.floor(n / 4 - r / 4) * U16))];
  },
  mutants: [
    roundsEveryProduct,
    roundsEvery('fp16 results are rounded once for each panel', (input) => input.panelWidth),
  ],
  errata: [
    {
      name: 'few-panels',
      stated: String.raw`|\widehat L \widehat U - A| \lesssim 0.25\, n u_{16} (|A| + |\widehat L| |\widehat U|)`,
      explanation:
        '(3.3) drops the term r u₁₆ of Theorem 1, which is the larger with fewer than four panels. An arrow matrix in a single panel, n = r = 32, has an error of 15.4 u₁₆, against 8 u₁₆. Theorem 1 is not affected, nor are the large matrices that the paper has in view.',
      repair: 'Use max(r, n / 4) u₁₆, as Theorem 1 gives.',
      counterexample: () => arrowInFp16(32, 1, 32),
      measure: (input, factors, ref) => [withinStoredBound(input, factors, ref, gamma(input.A.rows / 4, U16))],
    },
  ],
});
