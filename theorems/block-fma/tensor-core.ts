import { blockProduct } from '../../src/algorithms/dense/block-fma.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { smallestNormal } from '../../src/arithmetic/format.js';
import { TensorCore, tensorCoreParameters } from '../../src/arithmetic/tensor-core.js';
import { drawEntries } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { real } from '../../src/reference/real.js';
import { assume } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { productError } from './products.js';
import { accumulation, MODES, source } from './unit.js';

interface DeviceCase {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly device: string;
  readonly input: string;
}

const HALF_MODES = ['a100', 'h100', 'b200'].flatMap((device) =>
  ['fp16', 'bf16', 'tf32'].map((input) => [device, input]),
);
const DEVICE_MODES = [['v100', 'fp16'], ...HALF_MODES, ['ada', 'e4m3'], ['h100', 'e5m2']];

function run({ A, B, device, input }: DeviceCase, { flags }: Machine, output = 'fp32'): Matrix {
  const [low, working] = [input, 'fp32'].map((format) => new Arithmetic(format, { flags }));
  return blockProduct(A, B, { low, working, unit: new TensorCore(device, input, output, flags) });
}

/** A leading 1, then products just under the last aligned bit, which are all truncated away. */
function truncatedTerms(device: string, n: number): DeviceCase {
  const { extraBits } = tensorCoreParameters(device, 'fp16', 'fp32');
  const A = Matrix.build(1, n, (_, k) => (k === 0 ? 1 : 2 ** -11 * (1 - 2 ** -11)));
  return { A, B: Matrix.build(n, 1, (k) => (k === 0 ? 1 : 2 ** (-12 - extraBits))), device, input: 'fp16' };
}

export const tensorCoreBound = defineClaim({
  id: 'block-fma/tensor-core',
  title: 'The bound that real tensor cores meet, although they truncate',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.1, for the hardware of section 2.2',
  statement: String.raw`|C - \widehat C| \le \bigl(2^{1-x} n + 2^{1 - \min(x, 0)} q\bigr) u_{32} |A| |B|, \quad x \text{ extra alignment bits}`,
  hypotheses: [
    'fp32 output.',
    'The operands are zero or normal numbers of the input format.',
    'No underflow and no overflow.',
  ],
  repair:
    'This bound is ours. In a block, each term but the largest loses less than 2^(1−x) u₃₂ of the largest, and the sum is truncated once.',
  cases: 60,
  generate(draw): DeviceCase {
    const [[device, input], m, n, t] = [draw.pick(DEVICE_MODES), draw.size(2), draw.size(150), draw.size(2)];
    return { A: drawEntries(draw, m, n), B: drawEntries(draw, n, t), device, input };
  },
  prepare(given) {
    const normal = new Arithmetic(`${given.input}:flush:saturate`);
    return { ...given, A: given.A.roundedTo(normal), B: given.B.roundedTo(normal) };
  },
  run: (input, machine) => run(input, machine),
  plot: { axis: 'inner dimension n', x: ({ A }) => A.cols, series: ({ device }) => device },
  extremal: () => [
    ...['v100', 'a100', 'h100'].map((device) => truncatedTerms(device, 256)),
    { ...truncatedTerms('v100', 256), device: 'h100' },
  ],
  measure(given, computed, ref) {
    const { A, B, device, input } = given;
    const isNormal = (x: number): boolean => x === 0 || Math.abs(x) >= smallestNormal(input);
    assume(A.data.every(isNormal) && B.data.every(isNormal), 'an operand is subnormal');
    const { blockSize, extraBits: x } = tensorCoreParameters(device, input, 'fp32');
    const units = 2 ** (1 - x) * A.cols + 2 ** (1 - Math.min(x, 0)) * Math.ceil(A.cols / blockSize);
    return [productError(given, computed, ref, real(units).times(2 ** -24))];
  },
  mutants: [
    {
      name: 'no extra alignment bits',
      run: (given, machine) => run(given.input === 'fp16' ? { ...given, device: 'v100' } : given, machine),
    },
    {
      name: 'fp16 accumulator',
      run: (given, machine) => run(given, machine, given.input === 'fp16' ? 'fp16' : 'fp32'),
    },
  ],
  errata: [
    {
      name: 'volta',
      stated: String.raw`|C - \widehat C| \le \gamma_n(u_{32}) |A| |B| \text{ on a Volta tensor core in TC32 mode}`,
      explanation:
        'Theorem 3.1 stands, but Volta is outside its model. Following the vendor’s guide, the paper allows an error of u₃₂ in each operation. Later measurements show that Volta truncates, and the model of Khattak and Mikaitis loses almost 2 u₃₂ a term. The counterexample runs on that model, not on a GPU.',
      repair:
        'For normal fp16 operands, use 2.5 n u₃₂ on the V100, 1.25 n u₃₂ on the A100 and 0.625 n u₃₂ on the H100, with n rounded up to a multiple of 4, 8 and 16.',
      counterexample: () => truncatedTerms('v100', 4),
      measure: (given, computed, ref) => [
        productError(given, computed, ref, accumulation(MODES.TC32, 1, given.A.cols)),
      ],
    },
  ],
});
