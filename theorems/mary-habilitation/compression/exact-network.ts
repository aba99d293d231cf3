/** Tensor networks in the reference arithmetic. */
import {
  joined,
  linksFrom,
  type Network,
  offsetsOf,
  type Shape,
  sharedEdges,
  type Tensor,
  unfold,
  without,
} from '../../../src/algorithms/tensor/network.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import type { Real } from '../../../src/reference/real.js';

interface ExactTensor extends Shape {
  readonly values: Enclosure;
}

function unfolded(tensor: ExactTensor, columnEdges: readonly number[]): Enclosure {
  const [rows, cols] = [offsetsOf(tensor, without(tensor, columnEdges).edges), offsetsOf(tensor, columnEdges)];
  return tensor.values.rearranged(rows.length, cols.length, (i, j) => rows[i] + cols[j]);
}

/** The full tensor as one row, with its modes in the order of their edges. */
export function exactTensor(ref: Oracle, network: Network): Enclosure {
  const full = linksFrom(network, 0).reduce<ExactTensor>(
    (tensor, { child }) => {
      const inner = sharedEdges(tensor, network[child]);
      const values = unfolded(tensor, inner).times(unfold(network[child], inner).transpose());
      return { ...joined(without(tensor, inner), without(network[child], inner)), values };
    },
    { ...network[0], values: ref.of(network[0].data) },
  );
  const edges = full.edges.toSorted((a, b) => a - b);
  return unfolded(full, edges);
}

/** α² = ‖UᵀU‖∞ for the unfolding U along `edge`. Then ‖U M‖ ≤ α ‖M‖ for every M, and α = 1 if U is orthonormal. */
export function squaredAmplification(ref: Oracle, node: Tensor, edge: number): Real {
  const U = unfold(node, [edge]);
  return ref.of(U.transpose()).times(U).normInf();
}
