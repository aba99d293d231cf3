import {
  type BlockJacobi,
  type BlockJacobiOptions,
  blockJacobi,
} from '../../../src/algorithms/preconditioners/block-jacobi.js';
import { largestMagnitude } from '../../../src/arithmetic/arithmetic.js';
import { Random } from '../../../src/arithmetic/random.js';
import { randsvd } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { partition } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { Real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { source } from '../source.js';
import { type LinearSystem, rightHandSide, SMALL, systemOf } from './systems.js';

const FORMATS = ['fp64', 'fp32', 'fp16', 'bf16'];
const FORMS = ['factors', 'inverses'] as const;

type JacobiCase = LinearSystem & Required<Pick<BlockJacobiOptions, 'blockSize' | 'epsilon' | 'form'>>;

interface Applied extends Pick<BlockJacobi, 'blocks'> {
  readonly y: Float64Array;
}

function apply(input: JacobiCase, machine: Machine, sensitivity?: BlockJacobiOptions['sensitivity']): Applied {
  const precisions = FORMATS.map((format) => machine.arithmetic('u_k', format));
  const { blocks, precondition } = blockJacobi(input.A, { ...input, precisions, sensitivity });
  return { blocks, y: precondition(input.b) };
}

/** Blocks with condition numbers up to 10⁹, at scales far outside fp16. */
function mixedBlocks(random: Random, n: number, blockSize: number, smallSolution: boolean): LinearSystem {
  const blocks = partition(n, blockSize).map(({ size }) => {
    const scale = 10 ** random.uniform(-9, 9);
    return randsvd(random, { rows: size, kappa: 10 ** (9 * random.uniform() ** 2) }).map((d) => d * scale);
  });
  const A = Matrix.blockDiagonal(...blocks);
  return { A, b: rightHandSide(random, A, smallSolution) };
}

/** ‖Δy_i‖, ‖y_i‖, κ(D_i) and u_i of each block. */
function blockErrors(
  { A, b }: JacobiCase,
  { blocks, y }: Applied,
  ref: Oracle,
): Record<'error' | 'norm' | 'kappa' | 'u', Real>[] {
  return blocks.map(({ start, size, precision }) => {
    const Di = ref.of(A.block(start, start, size, size));
    const exact = Di.solve(b.slice(start, start + size));
    const error = exact.minus(y.slice(start, start + size)).normInf();
    return { error, norm: exact.normInf(), kappa: Di.condition(), u: roundoffOf(FORMATS[precision]) };
  });
}

const C = 5;

export const section113 = defineClaim({
  id: 'mary-habilitation/sec-11.3',
  title: 'Block Jacobi may hold each block in a precision inversely proportional to its condition number',
  kind: 'order',
  calibration: `C = ${C}, where the text has about 3 n_i³ ρ. The most that 603 cases needed is 2.0.`,
  source,
  where: 'Section 11.3',
  statement: String.raw`\|\Delta y_i\| \le C u_i \kappa(D_i) \|y_i\|, \quad \|\Delta y_i\| \le C \max(\varepsilon, u_1 \kappa(D_i)) \|y_i\|`,
  hypotheses: [
    'Norms are ∞-norms.',
    `u₁ κ(D_i) ≤ ${SMALL}, and the blocks have order at most 8.`,
    'Block i has the coarsest of fp64, fp32, fp16 and bf16 with u_i κ(D_i) ≤ ε. The formats have their real ranges.',
  ],
  repair: 'The bound has the factor ‖y_i‖. ε is a loose tolerance, since ε < u₂ would never admit a low precision.',
  generate(draw): JacobiCase {
    const [n, blockSize] = [draw.size(16), draw.integer(1, 8)];
    return {
      ...mixedBlocks(draw.random(), n, blockSize, draw.boolean()),
      blockSize,
      epsilon: draw.logUniform(0.1, 1e-6),
      form: draw.pick(FORMS),
    };
  },
  fromMatrix: (A, random) => FORMS.map((form) => ({ ...systemOf(A, random), blockSize: 4, epsilon: 0.01, form })),
  matrixTreatment: 'Its diagonal blocks of order 4 are taken, and each is scaled by a power of two.',
  tolerates: ['underflow'],
  run: (input, machine): Applied => apply(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ form }) => form },
  extremal: () => [
    // The block, the right-hand side and the quotient all round the same way.
    {
      A: Matrix.column([1 + 2 ** -8 - 2 ** -30]),
      b: Float64Array.of(1 + 2 ** -8 + 2 ** -30),
      blockSize: 1,
      epsilon: 2 ** -7.99,
      form: FORMS[0],
    },
    ...FORMS.map((form) => ({ ...mixedBlocks(new Random(1), 16, 2, true), blockSize: 2, epsilon: 0.01, form })),
  ],
  measure: (input, output, ref) =>
    blockErrors(input, output, ref).flatMap(({ error, norm, kappa, u }, i) => {
      const floor = kappa.times(roundoffOf(FORMATS[0]));
      assume(floor.atMost(SMALL), 'a block is numerically singular');
      const options = { trivial: norm, relativeTo: norm };
      return [
        atMost(`‖Δy‖ against u κ, block ${i + 1}`, error, kappa.times(u, C, norm), options),
        atMost(`‖Δy‖ against ε, block ${i + 1}`, error, Real.max(input.epsilon, floor).times(C, norm), options),
      ];
    }),
  mutants: [
    {
      name: 'the format follows ‖D_i‖',
      run: (input, machine) => apply(input, machine, (Di) => largestMagnitude(Di.data)),
    },
    losesBits(4),
  ],
});
