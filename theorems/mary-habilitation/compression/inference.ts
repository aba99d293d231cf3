/** Chapter 15: the errors of neural network inference. */
import { TANH } from '../../../src/algorithms/neural/inference.js';
import { range } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, type Check } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { runsIn, truncates } from '../../../src/verify/mutants.js';
import { absProduct } from '../../common/measures.js';
import { source } from '../source.js';
import {
  ACTIVATIONS,
  type ActivationName,
  absorbedWeights,
  exactActivation,
  type Inference,
  type InferenceCase,
  inferences,
  LEAK,
  neuron,
  rowErrors,
  runInference,
} from './networks.js';

const NO_BIAS = 'y_ℓ = φ(A_ℓ y_(ℓ−1)), with no bias, no underflow and no overflow.';

/** v = φ⁻¹(y), and κ_φ(v). */
function preimage(activation: ActivationName, y: number, u: Real): [Real, Real] {
  if (activation !== 'tanh' || y === 0) return [real(y).over(y < 0 ? LEAK : 1), real(1)];
  const slope = real(1).minus(real(y).pow(2));
  assume(u.times(32).atMost(slope), 'tanh is nearly saturated');
  const v = real(1).plus(y).over(real(1).minus(y)).log().over(2);
  return [v, v.times(slope).over(y).abs()];
}

const invertible = inferences(['leaky ReLU', 'tanh']);

export const theorem151 = defineClaim({
  id: 'mary-habilitation/thm-15.1',
  title: 'The computed output of a network is exact for slightly changed weights',
  kind: 'first-order',
  allowance:
    'φ is rounded once, so c = 1, which we raise to 9/8. That covers the change of slope over one rounding error where φ′ ≥ 32 u. κ_φ is taken at the exact preimage of the computed activation.',
  source,
  where: 'Theorem 15.1',
  statement: String.raw`\widehat y_\ell = \phi\bigl((A_\ell + \Delta A_\ell)\, \widehat y_{\ell-1}\bigr), \quad |\Delta A_\ell| \lesssim \gamma_{n_{\ell-1} + c / \kappa_\phi} \circ |A_\ell|, \quad \kappa_\phi(v) = |v\, \phi'(v) / \phi(v)|`,
  hypotheses: [
    NO_BIAS,
    'φ is evaluated with a relative error of at most γ_c.',
    'κ_φ is positive, and nearly constant over the perturbation.',
  ],
  repair:
    'The theorem assumes (15.5). We assume only (15.3), from which that follows to first order, away from saturation.',
  ...invertible,
  generate: (draw) => ({ ...invertible.generate(draw), tau: Infinity }),
  cases: 30,
  extremal: () => [
    neuron('leaky ReLU', absorbedWeights(64)),
    neuron('tanh', absorbedWeights(64)),
    neuron('leaky ReLU', [1, ...range(32).map(() => 1.875 * 2 ** -11)]),
    neuron('tanh', [2.0625]),
  ],
  measure({ low, activation, weights, input }, { layers }, ref) {
    const u = roundoffOf(low);
    return weights.flatMap((A, l) => {
      const previous = l === 0 ? input : layers[l - 1].y;
      const [v, scales] = [ref.of(A).times(previous), absProduct(ref, A, previous)];
      return range(A.rows).map((i) => {
        const [needed, kappa] = preimage(activation, layers[l].y[i], u);
        const [constant, scale] = [gamma(real(1.125).over(kappa).plus(A.cols), u), scales.entry(i)];
        const label = `layer ${l + 1}, row ${i + 1}`;
        return atMost(label, needed.minus(v.entry(i)).abs(), constant.times(scale), {
          relativeTo: scale,
          trivial: scale,
        });
      });
    });
  },
  mutants: [
    {
      name: 'tanh is read from a table with 256 entries for each unit',
      run(input, machine) {
        const table = { ...TANH, apply: (v: number): number => Math.tanh(Math.round(256 * v) / 256) };
        return runInference(input, machine, input.activation === 'tanh' ? { activation: table } : {});
      },
    },
    truncates(),
  ],
  errata: [
    {
      name: 'saturation',
      stated: String.raw`\text{(15.3) and } \kappa_\phi(\widehat v) > 0 \implies \widehat y = \phi(\widehat v + \Delta v) \text{ with } \Delta v \text{ bounded as in (15.5)}`,
      explanation:
        'This step linearizes φ. In fp16, tanh 5 rounds to 1, which no finite argument gives, although κ_φ = 9.1 × 10⁻⁴ is positive. Theorem 15.1 assumes (15.5), so it stands, but does not cover such a neuron.',
      repair: 'Read (15.5) to first order, where κ_φ is nearly constant over the perturbation.',
      counterexample: () => neuron('tanh', [5]),
      measure({ low, weights }, { layers }) {
        const v = real(weights[0].get(0, 0));
        const y = exactActivation('tanh', v);
        const kappa = real(1).minus(y.pow(2)).times(v).over(y);
        // (15.5) has |φ(v̂)| where |v̂| is meant, which is the larger here.
        const largestArgument = gamma(1, roundoffOf(low)).over(kappa).plus(1).times(v);
        return [
          atMost(
            'ŷ, against the largest output within the bound',
            layers[0].y[0],
            exactActivation('tanh', largestArgument),
          ),
        ];
      },
    },
  ],
});

/** What is known of one component: exact v and y, computed v̂ and ŷ, and ε^φ. */
interface Component {
  readonly v: Real;
  readonly y: Real;
  readonly vHat: number;
  readonly yHat: number;
  readonly epsilonPhi: Real;
}

type Slope = (activation: ActivationName, component: Component) => Real;

/** At least the largest φ′ between v and v̂. That of tanh is 1 − tanh², at the point nearest to 0. */
const largestSlope: Slope = (activation, { v, y, vHat, yHat, epsilonPhi }) => {
  const isNegative = v.lessThan(0);
  if (activation !== 'tanh') return real(isNegative && vHat <= 0 ? ACTIVATIONS[activation].slope(-1) : 1);
  const nearest = isNegative === vHat < 0 ? Real.min(y.abs(), real(Math.abs(yHat)).over(epsilonPhi.plus(1))) : real(0);
  return real(1).minus(nearest.pow(2));
};

/** The recurrence, multiplied through by |y| so that a zero component needs no division. */
function forwardErrors(input: InferenceCase, { layers }: Inference, ref: Oracle, slope: Slope): Check[] {
  let exact = ref.of(input.input);
  let previous: { y: Real; bound: Real }[] = [];
  return input.weights.flatMap((A, l) => {
    const relative = previous.map(({ y, bound }) => {
      assume(
        bound.isZero() || !y.isZero(),
        'a zero activation may be computed as nonzero, so its relative error is infinite',
      );
      return bound.isZero() ? bound : bound.over(y.abs());
    });
    const [inherited, v, scales] = [Real.max(0, ...relative), ref.of(A).times(exact), absProduct(ref, A, exact)];
    previous = range(A.rows).map((i) => {
      const [epsilonA, epsilonPhi] = rowErrors(input, A.cols, layers[l].recomputed[i]);
      const y = exactActivation(input.activation, v.entry(i));
      const component = { v: v.entry(i), y, vHat: layers[l].v[i], yHat: layers[l].y[i], epsilonPhi };
      const change = inherited.times(epsilonA.plus(1)).plus(epsilonA).times(scales.entry(i));
      return {
        y,
        bound: slope(input.activation, component).times(change, epsilonPhi.plus(1)).plus(epsilonPhi.times(y.abs())),
      };
    });
    exact = ref.column(previous.map(({ y }) => y));
    return previous.map(({ y, bound }, i) =>
      atMost(`layer ${l + 1}, component ${i + 1}`, y.minus(layers[l].y[i]).abs(), bound, {
        relativeTo: y.abs(),
        trivial: y.abs(),
      }),
    );
  });
}

export const theorem152 = defineClaim({
  id: 'mary-habilitation/thm-15.2',
  title: 'Forward error of a network, with a precision for each row',
  kind: 'first-order',
  allowance:
    'κ_φ uses the largest slope of φ between the exact and the computed v, which makes the recurrence rigorous.',
  source,
  where: 'Theorem 15.2',
  statement: String.raw`|\widehat y_\ell - y_\ell| \lesssim \varepsilon^y_\ell \circ |y_\ell|, \quad \varepsilon^y_\ell = \kappa_\phi \circ \kappa_v \circ \bigl(\varepsilon^A_\ell + \|\varepsilon^y_{\ell-1}\|_\infty (1 + \varepsilon^A_\ell)\bigr) \circ (1 + \varepsilon^\phi_\ell) + \varepsilon^\phi_\ell, \quad \kappa_v = |A_\ell| |y_{\ell-1}| \oslash |A_\ell y_{\ell-1}|`,
  hypotheses: [
    NO_BIAS,
    'ε^A bounds the backward error of each row, and ε^φ the error of each activation. Algorithm 15.1 chooses the precisions.',
    'No negative input of a ReLU is computed as positive, except in the last layer.',
  ],
  repair: 'κ_φ has the largest slope between v and v̂, and the bound is absolute where y = 0.',
  ...inferences(['leaky ReLU', 'ReLU', 'tanh']),
  extremal: () => [
    neuron('ReLU', absorbedWeights(64)),
    neuron('tanh', [...absorbedWeights(64), -0.875]),
    neuron('ReLU', [...absorbedWeights(64), -0.875], 1),
    neuron('ReLU', [1, ...range(32).map(() => 1.875 * 2 ** -11)]),
  ],
  measure: (input, inference, ref) => forwardErrors(input, inference, ref, largestSlope),
  mutants: [runsIn('fp16', 'u_high'), truncates('u_low')],
  errata: [
    {
      name: 'slope-at-the-point',
      stated: String.raw`\widehat y_\ell = y_\ell \circ (1 + \Delta y_\ell), \quad |\Delta y_\ell| \le \varepsilon^y_\ell, \text{ with } \kappa_\phi \text{ at } v_\ell`,
      explanation:
        'In fp16, 2048 + 3 − 2052 + 0.5 is computed as 0.5, and is −0.5. ReLU then gives 0.5 where the recurrence forces 0. Algorithm 15.1 has the same blind spot: a v that is wrongly negative is never computed again.',
      repair: 'Use the largest slope of φ between v and v̂, and an absolute bound.',
      counterexample: () => neuron('ReLU', [2048, 3, -2052, 0.5]),
      measure: (input, inference, ref) =>
        forwardErrors(input, inference, ref, (activation, { v }) => real(ACTIVATIONS[activation].slope(v.toNumber()))),
    },
  ],
});
