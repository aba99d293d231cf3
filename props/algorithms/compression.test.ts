import { expect, test } from 'vitest';
import { infer, rectifier } from '../../src/algorithms/neural/inference.js';
import {
  butterflySupport,
  productOf,
  quantizeLeftToRight,
  quantizePairwise,
} from '../../src/algorithms/quantization/butterfly.js';
import { quantizeRankOne } from '../../src/algorithms/quantization/rank-one.js';
import { contract, linksFrom, sizeOf, sumOfNetworks } from '../../src/algorithms/tensor/network.js';
import { roundNetwork, roundNetworkByGram } from '../../src/algorithms/tensor/rounding.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { randomNetwork, TOPOLOGIES } from '../../src/generators/tensor-networks.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';

const fp64 = new Arithmetic('fp64');
const distance = (x, y) => plainNorm(x.map((entry, k) => entry - y[k])) / plainNorm(y);

test.each([2 ** -600, 1, 2 ** 600])('quantization finds an exact pair at the scale %d', (scale) => {
  const { x, y } = quantizeRankOne(
    Float64Array.of(1.25 * scale, -1.875 * scale),
    Float64Array.of(0.8, 1.2),
    new Arithmetic('p2'),
  );
  expect([x[0] * y[0], x[1] * y[1]]).toEqual([scale, -2.25 * scale]);
});

test.each([quantizePairwise, quantizeLeftToRight])(
  '%o keeps the supports and beats rounding to nearest',
  (quantize) => {
    const [random, fp] = [new Random(1), new Arithmetic('p6')];
    const factors = [1, 2, 3, 4, 5].map((level) => butterflySupport(32, level).map((one) => one && random.normal()));
    const quantized = quantize(factors, fp);
    expect(quantized.map((B) => B.roundedTo(fp))).toEqual(quantized);
    expect(quantized.map((B) => B.map(Math.sign))).toEqual(factors.map((B) => B.map(Math.sign)));
    const error = (others) => distance(productOf(others).data, productOf(factors).data);
    expect(error(quantized)).toBeLessThan(0.75 * error(factors.map((B) => B.roundedTo(fp))));
  },
);

test.each(Object.keys(TOPOLOGIES))('rounding X + X of a %s network gives 2 X at the ranks of X', (topology) => {
  const X = randomNetwork(new Random(1), topology, [3, 4, 3, 5], 2);
  const doubled = contract(X, fp64).data.map((x) => 2 * x);
  for (const round of [roundNetwork, roundNetworkByGram]) {
    const rounded = round(sumOfNetworks(X, X), 1e-6, fp64);
    expect(distance(contract(rounded, fp64).data, doubled)).toBeLessThan(1e-10);
    for (const { child, edge } of linksFrom(rounded, 0)) expect(sizeOf(rounded[child], edge)).toBe(2);
  }
});

test('inference does again only the components whose sign or size is in doubt', () => {
  const A = Matrix.fromRows([
    [8, 1, 1],
    [1, 2 ** -9, -1],
    [-1, -1, 1],
  ]);
  const high = { arithmetic: new Arithmetic('fp32'), isNeeded: (kappa) => kappa > 1 };
  const [layer] = infer([A], Float64Array.of(1, 1, 1), { activation: rectifier(), low: new Arithmetic('bf16'), high });
  expect(layer.recomputed).toEqual([false, true, false]);
  expect([...layer.y]).toEqual([10, 2 ** -9, 0]);
});

test('bad arguments are refused by name', () => {
  const node = (...edges) => ({ edges, sizes: edges.map(() => 1), data: Float64Array.of(1) });
  expect(() => contract([node(0, 1), node(1, 2), node(2, 0)], fp64)).toThrow(/closes a cycle/);
  expect(() => contract([node(0), node(1)], fp64)).toThrow(/not all connected/);
  expect(() => butterflySupport(12, 1)).toThrow(/power of two/);
  expect(() => quantizeRankOne(Float64Array.of(1), Float64Array.of(1), fp64)).toThrow(/at most 16 significand bits/);
  expect(() => infer([new Matrix(2, 3)], new Float64Array(2), { activation: rectifier(), low: fp64 })).toThrow(
    /Layer 1 takes 3/,
  );
});
