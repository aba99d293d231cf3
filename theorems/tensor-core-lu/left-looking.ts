/** Sections 4.2 and 5.1: the left-looking factorizations, with the matrix in fp16 and buffers in fp32. */
import { tensorUpdater } from '../../src/algorithms/dense/tensor-core-lu.js';
import type { MatrixUnit } from '../../src/arithmetic/block-fma.js';
import { TensorCore } from '../../src/arithmetic/tensor-core.js';
import { drawEntries } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, gamma, Real } from '../../src/reference/real.js';
import { type Check, entrywise } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { losesBits, runsIn, truncates } from '../../src/verify/mutants.js';
import { H, S, storedIn } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import {
  arrow,
  build,
  CONVERTED_BOUND,
  factorizations,
  factorize,
  HYPOTHESES,
  type LuCase,
  sizesOf,
  source,
  U16,
  U32,
  updateError,
  withinConvertedBound,
} from './factorizations.js';

/** The blocks X_j stand side by side in X, and the Y_j one above the other in Y. */
interface UpdateCase {
  readonly A: Matrix;
  readonly X: Matrix;
  readonly Y: Matrix;
}

function update({ A, X, Y }: UpdateCase, unit: MatrixUnit): Matrix {
  const B = A.clone();
  unit.accumulate(B, X, Y, -1);
  return B;
}

function updateBound({ A, X, Y }: UpdateCase, computed: Matrix, ref: Oracle): Check[] {
  const error = ref.of(A).minus(ref.of(X).times(Y)).minus(computed);
  return [entrywise('|B̂ − B|', error, absProduct(ref, X, Y).plus(A.abs()), gamma(X.cols + 1, U32))];
}

/** 1 plus n products, each `fraction` times u₃₂. */
function smallProducts(n: number, fraction: number): UpdateCase {
  const [X, Y] = [Matrix.build(1, n, () => -fraction * 2 ** -12), Matrix.build(n, 1, () => 2 ** -12)];
  return { A: Matrix.column([1]), X, Y };
}

export const lemma1 = defineClaim({
  id: 'tensor-core-lu/lem-1',
  title: 'Error of the updates that a block takes in its fp32 buffer',
  kind: 'rigorous',
  source,
  where: 'Lemma 1',
  statement: String.raw`B = A - \sum_{j=1}^q X_j Y_j: \quad |\widehat B - B| \le \gamma^{(32)}_{n+1} \Bigl(|A| + \sum_{j=1}^q |X_j| |Y_j|\Bigr), \quad n = q r`,
  hypotheses: [HYPOTHESES[0], 'No underflow and no overflow.', 'A is given in fp32, and X and Y in fp16.'],
  repair: 'The unit must round to nearest.',
  cases: 80,
  generate(draw): UpdateCase {
    const [r, q] = [draw.size(8), draw.size(8)];
    return { A: drawEntries(draw, r, r), X: drawEntries(draw, r, q * r), Y: drawEntries(draw, q * r, r) };
  },
  prepare: ({ A, X, Y }) => ({ A: storedIn(S, A), X: storedIn(H, X), Y: storedIn(H, Y) }),
  run: (input, machine) => update(input, tensorUpdater(build(machine), 'high').unit),
  plot: { axis: 'inner dimension n', x: ({ X }) => X.cols, series: () => 'TC32' },
  extremal: () => [smallProducts(256, 1), smallProducts(16, 2 - 2 * U16)],
  measure: updateBound,
  mutants: [truncates('u_32'), losesBits(1, 'u_32')],
  errata: [
    {
      name: 'v100-truncates',
      stated: String.raw`|\widehat B - B| \le \gamma^{(32)}_{n+1} \Bigl(|A| + \sum_{j=1}^q |X_j| |Y_j|\Bigr) \text{ on GPU tensor cores}`,
      explanation:
        'The lemma is stated for GPU tensor cores, and its proof models them as rounding to nearest. The V100 of the experiments truncates: in our bit-exact model of it, 16 products just below 2u₃₂ that are added to 1 are all lost. Only the constant is affected, by a factor near 2.',
      repair: 'Assume rounding to nearest, or use the bound of block-fma for real tensor cores.',
      counterexample: () => smallProducts(16, 2 - 2 * U16),
      run: (input) => update(input, new TensorCore('v100', 'fp16', 'fp32')),
      measure: updateBound,
    },
  ],
});

export const theorem2 = defineClaim({
  id: 'tensor-core-lu/thm-2',
  title: 'Backward error of left-looking LU with fp32 buffers',
  kind: 'rigorous',
  source,
  where: 'Theorem 2',
  statement: String.raw`${CONVERTED_BOUND}, \quad f = \max\bigl(u_{16} + \gamma^{(32)}_{n-r+1} (1 + u_{16}), \gamma^{(16)}_r\bigr)`,
  hypotheses: HYPOTHESES,
  ...factorizations(['left-low']),
  extremal: (): LuCase[] => [
    { A: arrow(32), scheme: 'left-low', panelWidth: 32 },
    { A: arrow(64, 4), scheme: 'left-low', panelWidth: 4 },
  ],
  measure(input, factors, ref) {
    const f = Real.max(compounded(U16, updateError(input)), gamma(sizesOf(input).r, U16));
    return [withinConvertedBound(input, factors, ref, f)];
  },
  mutants: [
    { name: 'there is no fp32 buffer', run: (input, machine) => factorize({ ...input, scheme: 'right-low' }, machine) },
    runsIn('bf16', 'u_16'),
  ],
});

export const theorem3 = defineClaim({
  id: 'tensor-core-lu/thm-3',
  title: 'Backward error of left-looking LU with the panels in fp32',
  kind: 'rigorous',
  source,
  where: 'Theorem 3',
  statement: String.raw`${CONVERTED_BOUND}, \quad f = \max\bigl(\gamma^{(32)}_{n-r+1}, 2 u_{16} + u_{16}^2 + \gamma^{(32)}_r (1 + u_{16})^2\bigr)`,
  hypotheses: [...HYPOTHESES, 'L̂ and Û are the factors as rounded to fp16.'],
  ...factorizations(['left-high']),
  extremal: (): LuCase[] => [{ A: arrow(32), scheme: 'left-high', panelWidth: 32 }],
  measure(input, factors, ref) {
    const f = Real.max(updateError(input), compounded(U16, U16, gamma(sizesOf(input).r, U32)));
    return [withinConvertedBound(input, factors, ref, f)];
  },
  mutants: [
    { name: 'the panels run in fp16', run: (input, machine) => factorize({ ...input, scheme: 'left-low' }, machine) },
    losesBits(2, 'u_16'),
  ],
});
