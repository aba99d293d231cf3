/** Tree tensor networks, with the kernels SPLIT and MERGE of section 14.1 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';

/** The modes of a tensor, each named by an edge of the network. The last varies fastest in storage. */
export interface Shape {
  readonly edges: readonly number[];
  readonly sizes: readonly number[];
}

export interface Tensor extends Shape {
  readonly data: Float64Array;
}

/** An edge that two nodes share is contracted. The others are the modes of the full tensor. */
export type Network = readonly Tensor[];

export function sizeOf({ edges, sizes }: Shape, edge: number): number {
  return sizes[edges.indexOf(edge)];
}

export function entryCount({ sizes }: Shape): number {
  return sizes.reduce((product, size) => product * size, 1);
}

export function only(shape: Shape, edges: readonly number[]): Shape {
  return { edges, sizes: edges.map((edge) => sizeOf(shape, edge)) };
}

export function without(shape: Shape, edges: readonly number[]): Shape {
  const others = shape.edges.filter((edge) => !edges.includes(edge));
  return only(shape, others);
}

export function joined(first: Shape, second: Shape): Shape {
  return { edges: [...first.edges, ...second.edges], sizes: [...first.sizes, ...second.sizes] };
}

export function sharedEdges(a: Shape, b: Shape): number[] {
  return a.edges.filter((edge) => b.edges.includes(edge));
}

/** Where in storage each combination of these modes lies, with the other indices at 0. */
export function offsetsOf(shape: Shape, edges: readonly number[]): number[] {
  return edges.reduce(
    (offsets, edge) => {
      const stride = entryCount(only(shape, shape.edges.slice(shape.edges.indexOf(edge) + 1)));
      return offsets.flatMap((offset) => range(sizeOf(shape, edge)).map((index) => offset + index * stride));
    },
    [0],
  );
}

/** The matrix whose columns run over these modes, and whose rows run over the others. */
export function unfold(tensor: Tensor, columnEdges: readonly number[]): Matrix {
  const [rows, cols] = [offsetsOf(tensor, without(tensor, columnEdges).edges), offsetsOf(tensor, columnEdges)];
  return Matrix.build(rows.length, cols.length, (i, j) => tensor.data[rows[i] + cols[j]]);
}

/** The tensor whose unfolding along `edge` is X. */
export function fold(X: Matrix, rows: Shape, edge: number): Tensor {
  return { ...joined(rows, { edges: [edge], sizes: [X.cols] }), data: X.data };
}

/** MERGE: the contraction of two nodes along the edges that they share. */
export function merge(B: Tensor, C: Tensor, fp: Arithmetic): Tensor {
  const inner = sharedEdges(B, C);
  const { data } = unfold(B, inner).times(unfold(C, inner).transpose(), fp);
  return { ...joined(without(B, inner), without(C, inner)), data };
}

/** A ≈ X Yᵀ. */
export type Factorize = (A: Matrix) => { readonly X: Matrix; readonly Y: Matrix };

/** SPLIT: two nodes joined by `newEdge`. The second takes the modes `edges`, and the first keeps the others. */
export function split(A: Tensor, edges: readonly number[], newEdge: number, factorize: Factorize): [Tensor, Tensor] {
  const { X, Y } = factorize(unfold(A, edges));
  return [fold(X, without(A, edges), newEdge), fold(Y, only(A, edges), newEdge)];
}

/** An inner edge, with the positions of its two nodes. `parent` is the nearer to the root. */
export interface Link {
  readonly parent: number;
  readonly child: number;
  readonly edge: number;
}

/** The inner edges in depth-first order from the node `root`. */
export function linksFrom(network: readonly Shape[], root: number): Link[] {
  const [links, seen] = [[] as Link[], new Set([root])];
  const visit = (parent: number, arrival?: number): void => {
    for (const [child, node] of network.entries()) {
      for (const edge of child === parent ? [] : sharedEdges(network[parent], node)) {
        if (edge === arrival) continue;
        if (seen.has(child)) throw new InputError(`The network is no tree: edge ${edge} closes a cycle.`);
        if (sizeOf(node, edge) !== sizeOf(network[parent], edge)) {
          throw new InputError(`Nodes ${parent} and ${child} differ in the size of edge ${edge}.`);
        }
        seen.add(child);
        links.push({ parent, child, edge });
        visit(child, edge);
      }
    }
  };
  visit(root);
  if (seen.size !== network.length) throw new InputError('The network is no tree: its nodes are not all connected.');
  return links;
}

/** The full tensor, with its modes in the order of their edges. */
export function contract(network: Network, fp: Arithmetic): Tensor {
  const full = linksFrom(network, 0).reduce((tensor, { child }) => merge(tensor, network[child], fp), network[0]);
  const edges = full.edges.toSorted((a, b) => a - b);
  return { ...only(full, edges), data: unfold(full, edges).data };
}

/** Y + Z, for two networks of one tree with at least two nodes. The inner sizes add, and no arithmetic is done. */
export function sumOfNetworks(Y: Network, Z: Network): Tensor[] {
  const inner = linksFrom(Y, 0).map(({ edge }) => edge);
  const outline = (network: Network): string =>
    JSON.stringify(network.map((node) => [node.edges, without(node, inner).sizes]));
  if (Y.length < 2 || outline(Y) !== outline(Z)) {
    throw new InputError('Networks to be added need the same tree, of two nodes or more, and the same outer sizes.');
  }
  return Y.map((y, k) => {
    const shifts = y.edges.map((edge, mode) => (inner.includes(edge) ? y.sizes[mode] : 0));
    const shape = { edges: y.edges, sizes: Z[k].sizes.map((size, mode) => size + shifts[mode]) };
    const data = new Float64Array(entryCount(shape));
    const place = (part: Tensor, starts: readonly number[]): void => {
      const positions = part.sizes.reduce(
        (found, size, mode) => found.flatMap((at) => range(size, at * shape.sizes[mode] + starts[mode])),
        [0],
      );
      for (const [from, to] of positions.entries()) data[to] = part.data[from];
    };
    place(y, new Array<number>(shifts.length).fill(0));
    place(Z[k], shifts);
    return { ...shape, data };
  });
}
