import { expect, test } from 'vitest';
import { lu } from '../../src/algorithms/dense/lu.js';
import { leftLooking, MemoryMeter, unblocked } from '../../src/algorithms/dense/panel-factors.js';
import { factorizeBy, LU_SCHEMES, tensorCoreLu, uniformUpdater } from '../../src/algorithms/dense/tensor-core-lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { TensorCore } from '../../src/arithmetic/tensor-core.js';
import { hplAi } from '../../src/generators/hpl-ai.js';
import { Matrix } from '../../src/matrix/matrix.js';

const machine = { low: new Arithmetic('fp16'), high: new Arithmetic('fp32') };
const A = hplAi(new Random(1), 23);

test('in one precision, both blocked orders give the bits of the textbook loop', () => {
  const { low } = machine;
  const expected = lu(A, low, { pivoting: 'none' });
  expect(tensorCoreLu(A, machine, { scheme: 'uniform-low', panelWidth: 5 })).toEqual(expected);
  expect(factorizeBy(leftLooking(5, unblocked(low), uniformUpdater(low)), A)).toEqual(expected);
});

test.each(LU_SCHEMES)('%s factorizes with ragged panels on a V100', (scheme) => {
  const highUnit = new TensorCore('v100', 'fp16', 'fp32');
  const lowUnit = new TensorCore('v100', 'fp16', 'fp16');
  const { L, U } = tensorCoreLu(A, { ...machine, highUnit, lowUnit }, { scheme, panelWidth: 10, innerWidth: 4 });
  expect(Math.max(...L.times(U).plus(A, machine.high, -1).abs().data)).toBeLessThan(0.1);
});

test('Algorithm 5.1 holds both parts of a panel in fp32', () => {
  const meter = new MemoryMeter();
  tensorCoreLu(A, { ...machine, meter }, { scheme: 'left-high', panelWidth: 4 });
  expect([meter.peakEntries(32), meter.peakEntries(16)]).toEqual([2 * 23 * 4 - 16, 23 * 23]);
});

test('bad calls and zero pivots are named', () => {
  expect(() => tensorCoreLu(A, machine, { scheme: 'left-low', panelWidth: 0 })).toThrow(
    /width must be an integer of at least 1/,
  );
  expect(() => tensorCoreLu(A, machine, { scheme: 'sideways' as never })).toThrow(/Unknown LU scheme/);
  expect(() => tensorCoreLu(new Matrix(2, 3), machine, { scheme: 'left-low' })).toThrow(/square/);
  expect(() => tensorCoreLu(new Matrix(2, 2), machine, { scheme: 'left-low' })).toThrow(/zero pivot/);
});
