/** The cases that the claims about neural networks share. */
import { type Activation, infer, type LayerResult, rectifier, TANH } from '../../../src/algorithms/neural/inference.js';
import type { Draw } from '../../../src/generators/draw.js';
import { normalMatrix, normalVector } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range } from '../../../src/matrix/vector.js';
import { compounded, gamma, Real, real, roundoffOf } from '../../../src/reference/real.js';
import type { Experiment } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { B, H, namesOf, S, storedIn, vectorStoredIn } from '../../common/formats.js';

export const LEAK = 0.1;

export const ACTIVATIONS = { 'leaky ReLU': rectifier(LEAK), tanh: TANH, ReLU: rectifier() };
export type ActivationName = keyof typeof ACTIVATIONS;

export interface InferenceCase {
  readonly low: string;
  readonly high: string;
  /** Infinity keeps every component in u_low. */
  readonly tau: number;
  readonly activation: ActivationName;
  readonly weights: readonly Matrix[];
  readonly input: Float64Array;
}

export interface Inference {
  readonly layers: readonly LayerResult[];
  /** Additions and multiplications in u_low and in u_high. */
  readonly operations: readonly [number, number];
}

export interface Replacements {
  readonly activation?: Activation;
  isNeeded?(kappa: number): boolean;
}

export function runInference(input: InferenceCase, machine: Machine, replaced: Replacements = {}): Inference {
  const { activation = ACTIVATIONS[input.activation], isNeeded = (kappa) => kappa > input.tau } = replaced;
  const [low, arithmetic] = [machine.arithmetic('u_low', input.low), machine.arithmetic('u_high', input.high)];
  const layers = infer(input.weights, input.input, { activation, low, high: { arithmetic, isNeeded } });
  return { layers, operations: [low.operations, arithmetic.operations] };
}

export function inferences(activations: readonly ActivationName[]): Experiment<InferenceCase, Inference> {
  return {
    generate(draw: Draw): InferenceCase {
      const [[low, high], activation] = [draw.pick(FORMAT_PAIRS), draw.pick(activations)];
      const widths = [draw.size(16), ...range(draw.size(3)).map(() => draw.size(5))];
      const [tau, random] = [draw.pick([Infinity, 4, 1, 0.1]), draw.random()];
      const layer = (rows: number, cols: number): Matrix =>
        normalMatrix(random, rows, cols).map((a) => (0.7 * a) / Math.sqrt(cols));
      const weights = widths.slice(1).map((rows, l) => layer(rows, widths[l]));
      return { low, high, tau, activation, weights, input: normalVector(random, widths[0]) };
    },
    prepare: (input) => ({
      ...input,
      weights: input.weights.map((A) => storedIn(input.low, A)),
      input: vectorStoredIn(input.low, input.input),
    }),
    run: (input, machine) => runInference(input, machine),
    plot: {
      axis: 'inputs n₀',
      x: ({ input }) => input.length,
      series: ({ low, activation }) => `${namesOf(low)}, ${activation}`,
    },
  };
}

const FORMAT_PAIRS = [
  [H, S],
  [B, H],
  [B, S],
];

/** One neuron with these weights, in fp16 and fp32, on an input of ones. */
export function neuron(activation: ActivationName, row: readonly number[], tau = Infinity): InferenceCase {
  return {
    low: H,
    high: S,
    tau,
    activation,
    weights: [Matrix.fromRows([row])],
    input: Float64Array.from(row, () => 1),
  };
}

/** A weight of 1, and then ones that each make a tie in fp16 and are lost. */
export function absorbedWeights(n: number): number[] {
  return range(n).map((k) => (k === 0 ? 1 : 2 ** -11));
}

/** ε^A and ε^φ of a row of n weights. γ₁ also covers the error of evaluating φ in fp64. */
export function rowErrors({ low, high }: InferenceCase, n: number, recomputed: boolean): [Real, Real] {
  const [uLow, uHigh] = [roundoffOf(low), roundoffOf(high)];
  return recomputed ? [gamma(n, uHigh), compounded(gamma(1, uHigh), uLow)] : [gamma(n, uLow), gamma(1, uLow)];
}

export function exactActivation(name: ActivationName, v: Real): Real {
  if (name !== 'tanh') return Real.max(v, v.times(name === 'ReLU' ? 0 : LEAK));
  // Beyond ±100, tanh is within 10⁻⁸⁶ of ±1, which the 50 digits of the enclosure cover.
  const clamped = Real.max(-100, Real.min(v, 100));
  return real(1).minus(real(2).over(clamped.times(2).exp().plus(1)));
}
