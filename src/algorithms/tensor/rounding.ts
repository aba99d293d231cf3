/** Rounding, which lowers the inner sizes of a tree tensor network. On a chain it is tensor-train rounding. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import { householderQr, thinQ } from '../dense/qr.js';
import { compress, truncatedSvd } from '../lowrank/truncation.js';
import {
  type Factorize,
  fold,
  joined,
  linksFrom,
  merge,
  type Network,
  only,
  split,
  type Tensor,
  unfold,
  without,
} from './network.js';

/** One kernel call, which replaced the nodes `removed` by `added`. `others` are the rest of the network. */
export interface KernelCall {
  readonly kernel: 'merge' | 'qr' | 'svd';
  readonly removed: readonly Tensor[];
  readonly added: readonly Tensor[];
  readonly others: readonly Tensor[];
}

export type Observer = (call: KernelCall) => void;

function qr(fp: Arithmetic): Factorize {
  return (A) => {
    const factors = householderQr(A, fp);
    return { X: thinQ(factors, fp), Y: factors.R.transpose() };
  };
}

/** The SVD is computed in fp64, and its factors are stored in `fp`. A zero node keeps rank 1. */
function truncation(epsilon: number, fp: Arithmetic): Factorize {
  return (A) => {
    const factors = compress(A, { epsilon, norm: 'frobenius', relativeTo: 'itself' }).roundedTo(fp);
    return factors.X.cols > 0 ? factors : { X: Matrix.identity(A.rows, 1), Y: new Matrix(A.cols, 1) };
  };
}

/** A network under change. */
interface Sweep {
  readonly nodes: Tensor[];
  /** Makes the node `from` orthonormal, and hands the rest of it along the edge to its neighbour. */
  move(from: number, to: number, edge: number, kernel: 'qr' | 'svd', factorize: Factorize): void;
}

function sweep(network: Network, fp: Arithmetic, observe?: Observer): Sweep {
  const nodes = [...network];
  const spare = 1 + Math.max(...network.flatMap(({ edges }) => edges));
  const move: Sweep['move'] = (from, to, edge, kernel, factorize) => {
    const others = nodes.filter((_, k) => k !== from && k !== to);
    const [Q, R] = split(nodes[from], [edge], spare, factorize);
    observe?.({ kernel, removed: [nodes[from]], added: [Q, R], others: [nodes[to], ...others] });
    const merged = merge(nodes[to], R, fp);
    observe?.({ kernel: 'merge', removed: [nodes[to], R], added: [merged], others: [Q, ...others] });
    const renamed = (node: Tensor): Tensor => ({ ...node, edges: node.edges.map((e) => (e === spare ? edge : e)) });
    [nodes[from], nodes[to]] = [renamed(Q), renamed(merged)];
  };
  return { nodes, move };
}

/** The same tensor, with every node but the first orthonormal toward the first. */
export function orthogonalize(network: Network, fp: Arithmetic, observe?: Observer): Tensor[] {
  const { nodes, move } = sweep(network, fp, observe);
  for (const { parent, child, edge } of linksFrom(network, 0).reverse()) move(child, parent, edge, 'qr', qr(fp));
  return nodes;
}

/** Truncates each edge of an orthogonalized network at ε, always in the one node that is not orthonormal. */
export function truncateEdges(network: Network, epsilon: number, fp: Arithmetic, observe?: Observer): Tensor[] {
  const { nodes, move } = sweep(network, fp, observe);
  const links = linksFrom(network, 0);
  let active = 0;
  for (const { parent, child, edge } of links) {
    // Depth-first order: the next edge starts at the active node, or above it.
    for (const back of links.toReversed()) {
      if (active === parent || back.child !== active) continue;
      move(active, back.parent, back.edge, 'qr', qr(fp));
      active = back.parent;
    }
    move(parent, child, edge, 'svd', truncation(epsilon, fp));
    active = child;
  }
  return nodes;
}

/** The stable rounding. ε is the relative error allowed on each edge. */
export function roundNetwork(network: Network, epsilon: number, fp: Arithmetic): Tensor[] {
  return truncateEdges(orthogonalize(network, fp), epsilon, fp);
}

/** The Gram matrix, along `edge`, of the part of the network on the side of the node `at`. */
function gramOf(network: Network, at: number, edge: number, fp: Arithmetic): Matrix {
  const node = network[at];
  const weighted = linksFrom(network, at)
    .filter((link) => link.parent === at && link.edge !== edge)
    .reduce((tensor, link) => {
      const { data } = unfold(tensor, [link.edge]).times(gramOf(network, link.child, link.edge, fp), fp);
      return { ...joined(without(tensor, [link.edge]), only(tensor, [link.edge])), data };
    }, node);
  const rows = without(node, [edge]).edges;
  return unfold(weighted, rows).times(unfold(node, [edge]), fp);
}

/**
 * Rounding through the eigenvectors of Gram matrices, with no orthogonalization. Its accuracy is only about √u. The
 * small eigenproblems and the SVD are solved in fp64.
 */
export function roundNetworkByGram(network: Network, epsilon: number, fp: Arithmetic): Tensor[] {
  const nodes = [...network];
  for (const { parent, child, edge } of linksFrom(network, 0)) {
    // Each side is Q Λ^(1/2) Wᵀ for some orthonormal Q. Eigenvalues below u λ₁ are rounding noise.
    const [left, right] = [parent, child].map((at) => {
      const { U, sigma } = svd(gramOf(nodes, at, edge, fp));
      const W = U.pickColumns(range(sigma.filter((lambda) => lambda > fp.u * sigma[0]).length));
      return (power: number): Matrix => W.map((w, _, k) => w * sigma[k] ** power);
    });
    const core = left(0.5).transpose().times(right(0.5));
    if (core.data.every((entry) => entry === 0)) continue;
    const { U, sigma, V } = truncatedSvd(core, { epsilon, norm: 'frobenius', relativeTo: 'itself' });
    const transform = (at: number, T: Matrix): void => {
      nodes[at] = fold(unfold(nodes[at], [edge]).times(T.roundedTo(fp), fp), without(nodes[at], [edge]), edge);
    };
    transform(parent, left(-0.5).times(U));
    transform(child, right(-0.5).times(V.map((v, _, k) => v * sigma[k])));
  }
  return nodes;
}
