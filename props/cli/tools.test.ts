import { expect, test } from 'vitest';
import { roundoff, scratch } from '../support.js';

test('round takes each literal from its exact value', () => {
  const values = (...args) => roundoff(['round', '--json', '--format', ...args]).json().values;
  expect(values('fp16', '--', '1.00048828125000000000001', '-1e9', '0x1p-24')).toEqual([
    '1.0009765625',
    '-Infinity',
    '0.000000059604644775390625',
  ]);
  expect(values('E4M3', '--saturate', '--mode', 'up', '--', '465', '1.01', 'nan')).toEqual(['448', '1.125', 'NaN']);
});

test("generate, simulate and info work on one another's files", () => {
  const folder = scratch();
  const run = (line) => roundoff(line.split(' '), folder);
  run('generate wilkinson --n 2 --out A.mtx');
  run('generate hilbert --n 2 --out B.npy');
  run('simulate matmul --a A.mtx --b B.npy --precision e5m2 --out C.npy');
  // [1 1; −1 1] [1 0.5; 0.5 0.3125], with 0.8125 rounded to 0.75.
  expect(run('info C.npy --json').json()).toMatchObject({
    rows: 2,
    columns: 2,
    nonzeros: 4,
    frobenius: Math.sqrt(1.5 ** 2 + 0.75 ** 2 + 0.5 ** 2 + 0.1875 ** 2),
  });
});
