/** Section 15.2: the cost of mixed-precision inference. */
import { infer } from '../../../src/algorithms/neural/inference.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { equal, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { source } from '../source.js';
import { ACTIVATIONS, inferences, neuron, runInference } from './networks.js';

export const equation1511 = defineClaim({
  id: 'mary-habilitation/eq-15.11',
  title: 'Mixed-precision inference costs a low-precision pass, and a share of a high-precision one',
  kind: 'cost',
  source,
  where: '(15.11) and Algorithm 15.1',
  statement: String.raw`c_\mathrm{mixed} = c_\mathrm{low} + \rho\, c_\mathrm{high}`,
  hypotheses: [
    'Only the additions and multiplications of the matrix–vector products count.',
    'ρ is the share of components with κ_φ(v) / |v| > τ, each weighted by the work of its row.',
  ],
  ...inferences(['leaky ReLU', 'ReLU', 'tanh']),
  extremal: () =>
    [Infinity, 1, 0].map((tau) => ({
      ...neuron('ReLU', [1, 1], tau),
      weights: [
        Matrix.fromRows([
          [2, 1],
          [0.25, 0.25],
          [1, -2],
          [1, -1],
        ]),
      ],
    })),
  measure({ low, tau, activation, weights, input }, { layers, operations }) {
    const work = (A: Matrix, rows: number): number => rows * (2 * A.cols - 1);
    let [all, sensitive, othersAreKept] = [0, 0, true];
    for (const [l, A] of weights.entries()) {
      const options = { activation: ACTIVATIONS[activation], low: new Arithmetic(low) };
      const [uniform] = infer([A], l === 0 ? input : layers[l - 1].y, options);
      all += work(A, A.rows);
      sensitive += work(A, uniform.kappa.filter((kappa) => kappa > tau).length);
      othersAreKept &&= uniform.y.every((y, i) => uniform.kappa[i] > tau || y === layers[l].y[i]);
    }
    return [
      equal('operations in u_low', operations[0], all),
      equal('operations in u_high', operations[1], sensitive),
      satisfied('the other components are those of the pass in u_low', othersAreKept),
    ];
  },
  mutants: [
    {
      name: 'the comparison with τ is reversed',
      run: (input, machine) => runInference(input, machine, { isNeeded: (kappa) => kappa <= input.tau }),
    },
  ],
});
