/** Section 14.1: the stability of a sequence of SPLIT and MERGE operations. */
import { linksFrom, type Network, sizeOf, sumOfNetworks, type Tensor } from '../../../src/algorithms/tensor/network.js';
import { type KernelCall, orthogonalize, truncateEdges } from '../../../src/algorithms/tensor/rounding.js';
import { randomNetwork, type Topology } from '../../../src/generators/tensor-networks.js';
import { range } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, type Check, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { H, namesOf, S, vectorStoredIn } from '../../common/formats.js';
import { source } from '../source.js';
import { exactTensor, squaredAmplification } from './exact-network.js';
import { assumeModerate } from './rank-one.js';

interface NetworkCase {
  readonly format: string;
  readonly epsilon: number;
  readonly network: Network;
}

interface Rounded {
  readonly orthogonal: Network;
  readonly rounded: Network;
  /** The kernel calls of the orthogonalization, and those of the truncation. */
  readonly calls: readonly [KernelCall[], KernelCall[]];
}

function run({ format, epsilon, network }: NetworkCase, machine: Machine, first = orthogonalize): Rounded {
  assumeModerate(...network.map(({ data }) => data));
  const [fp, calls] = [machine.arithmetic('u', format), [[], []] as Rounded['calls']];
  const orthogonal = first(network, fp, (call) => calls[0].push(call));
  return { orthogonal, rounded: truncateEdges(orthogonal, epsilon, fp, (call) => calls[1].push(call)), calls };
}

interface Step {
  /** c ε: the error of the kernel, relative to the norms of its operands. */
  readonly error: Real;
  readonly r: number;
  /** ‖X_k‖ Π α_i. */
  readonly weight: Real;
  readonly meetsItsBound: boolean;
}

/** The active node U_j is the last operand, and α_j ‖X_k‖ = ‖U_j‖. */
function measureStep(
  { format, epsilon }: NetworkCase,
  { kernel, removed, added, others }: KernelCall,
  ref: Oracle,
): Step {
  const norms = removed.map(({ data }) => ref.of(data).sumOfSquares());
  const [scale, absolute] = [real(1).times(...norms), exactTensor(ref, added).minus(exactTensor(ref, removed))];
  const error = scale.isZero() ? real(0) : absolute.sumOfSquares().over(scale).sqrt();
  const nodes = [...removed.toReversed(), ...others];
  const links = linksFrom(nodes, 0);
  const r = Math.max(...links.map(({ child, edge }) => sizeOf(nodes[child], edge)));
  const alphas = links.map(({ child, edge }) => squaredAmplification(ref, nodes[child], edge));
  // A contraction of r terms; a truncation whose two factors are rounded. QR has no explicit constant.
  const u = roundoffOf(format);
  const meetsItsBound = kernel === 'qr' || error.atMost(gamma(r + 2, u).plus(kernel === 'svd' ? epsilon : 0));
  return { error, r, weight: norms[norms.length - 1].times(...alphas).sqrt(), meetsItsBound };
}

/** ‖X − X̂‖ ≤ bound(‖X‖). */
function changeOf(label: string, before: Network, after: Network, ref: Oracle, bound: (norm: Real) => Real): Check {
  const X = exactTensor(ref, before);
  const norm = X.normF();
  return atMost(label, X.minus(exactTensor(ref, after)).normF(), bound(norm), { relativeTo: norm, trivial: norm });
}

/** Computed factors are orthonormal only to O(u). */
const ALLOWANCE = 9 / 8;

/** Σ r_k c ε_k: the constant of the theorem where every α is 1. */
const withoutAlphas = (steps: readonly Step[]): Real =>
  Real.sum(steps.map(({ error, r }) => error.times(r, ALLOWANCE)));

const scaled = (node: Tensor, factor: number): Tensor => ({ ...node, data: node.data.map((x) => factor * x) });

/** The matrix L Rᵀ, for 2 × r factors stored by rows. */
function twoNodes(left: readonly number[], right: readonly number[]): Tensor[] {
  return [left, right].map((entries, k) => ({
    edges: [k, 2],
    sizes: [2, entries.length / 2],
    data: Float64Array.from(entries),
  }));
}

/** Y + Z of rank one each, whose second nodes are unit vectors at an angle of 2⁻¹⁴, and whose first nodes are opposite. */
function cancellingSum(): NetworkCase {
  const term = (sign: number, angle: number): Network =>
    twoNodes([0.3 * sign, 0.7 * sign], [Math.cos(angle), Math.sin(angle)]);
  return { format: S, epsilon: 0, network: sumOfNetworks(term(1, 1), term(-1, 1 + 2 ** -14)) };
}

export const theorem141 = defineClaim({
  id: 'mary-habilitation/thm-14.1',
  title: 'A tensor network computation is stable while its norm sits in one node',
  kind: 'first-order',
  allowance:
    'Each step has its own measured c ε and α, and ‖X_k‖ stands for ‖X‖. The truncation sweep is also checked with every α = 1. Both bounds are multiplied by 9/8, since computed factors are orthonormal only to O(u).',
  source,
  where: 'Theorem 14.1',
  statement: String.raw`\|\mathcal X - \widehat{\mathcal X}\|_F \le c \varepsilon \|\mathcal X\|_F \sum_{k=0}^{p-1} r_k \prod_i \alpha_i^{(k)} + O(\varepsilon^2)`,
  hypotheses: [
    'SPLIT errs by at most c ε ‖A‖, and MERGE by at most c ε ‖B‖ ‖C‖.',
    'At step k, the active node has norm at most α_j ‖X‖, and each other node, unfolded toward it, amplifies by at most αᵢ.',
    'r_k is the largest inner size at step k.',
    'The computation is rounding: Householder QR toward the root, then a truncated SVD on each edge.',
  ],
  generate(draw): NetworkCase {
    const [format, topology] = [draw.pick([S, H]), draw.pick<Topology>(['train', 'tucker', 'hierarchical'])];
    const outer = range(draw.integer(2, topology === 'train' ? 4 : 3)).map(() => draw.size(3, 2));
    const [epsilon, small, random] = [draw.logUniform(1e-7, 0.01), draw.logUniform(1, 1e-4), draw.random()];
    const [Y, [root, ...rest]] = range(2).map(() => randomNetwork(random, topology, outer, draw.integer(1, 2)));
    return { format, epsilon, network: sumOfNetworks(Y, [scaled(root, small), ...rest]) };
  },
  cases: 14,
  prepare: (input) => ({
    ...input,
    network: input.network.map((node) => ({ ...node, data: vectorStoredIn(input.format, node.data) })),
  }),
  run: (input, machine) => run(input, machine),
  plot: {
    axis: 'truncation threshold ε',
    x: ({ epsilon }) => epsilon || 1e-8,
    series: ({ format }) => namesOf(format),
  },
  extremal: () => [
    // The identity, with a component that looks negligible in the first node.
    { format: S, epsilon: 0.01, network: twoNodes([1, 0, 0, 2 ** -10], [1, 0, 0, 2 ** 10]) },
    // The truncation is the only error.
    { format: S, epsilon: 0.01, network: twoNodes([1, 0, 0, 0.0099], [1, 0, 0, 1]) },
    { format: H, epsilon: 0, network: twoNodes([0.3, 0.7], [1, 0]) },
    cancellingSum(),
  ],
  measure(input, { orthogonal, rounded, calls }, ref) {
    assume(!exactTensor(ref, input.network).normMax().isZero(), 'the tensor is zero');
    const [early, late] = calls.map((phase) => phase.map((call) => measureStep(input, call, ref)));
    const steps = [...early, ...late];
    const bound = Real.sum(steps.map(({ error, r, weight }) => error.times(r, weight, ALLOWANCE)));
    return [
      changeOf('‖X − X̂‖', input.network, rounded, ref, () => bound),
      changeOf('the truncation sweep, with α = 1', orthogonal, rounded, ref, (norm) => withoutAlphas(late).times(norm)),
      satisfied(
        'MERGE has c ε ≤ γ_(r+2), and a truncating SPLIT has c ε ≤ ε + γ_(r+2)',
        steps.every(({ meetsItsBound }) => meetsItsBound),
      ),
    ];
  },
  mutants: [
    {
      name: 'the orthogonalization is skipped',
      run: (input, machine) => run(input, machine, (network) => [...network]),
    },
    losesBits(4),
  ],
  errata: [
    {
      name: 'sum-of-networks',
      stated: String.raw`\alpha^n = 2^{\ell/2} \text{ for the sum of two } e\text{-normalized networks with } \ell \text{ leaves}`,
      explanation:
        'This example after the theorem leaves out α_j of the active node, which is large if the two terms cancel. Here Z is nearly −Y, and α_j is about 2 × 10⁴. The theorem itself is not affected.',
      repair: 'Multiply by (‖Y‖ + ‖Z‖) / ‖Y + Z‖.',
      counterexample: cancellingSum,
      measure(input, { rounded, calls }, ref) {
        const constant = withoutAlphas(calls.flat().map((call) => measureStep(input, call, ref)));
        return [changeOf('‖X − X̂‖, with αⁿ = 2', input.network, rounded, ref, (norm) => constant.times(norm, 2))];
      },
    },
  ],
});
