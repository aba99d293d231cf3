import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulateProduct } from '../../src/algorithms/dense/simulate-product.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { DATA, hasData } from '../support.js';

const single = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];
const rowsOf = (path, radix) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) =>
      line
        .trim()
        .split(/\s+/)
        .map((word) => single(Number.parseInt(word, radix))),
    );

function innerProduct(a, b, c, device, input, output) {
  const formats = { input, accumulate: output, output, device };
  return simulateProduct(Matrix.fromRows([a]), Matrix.column(b), formats, Matrix.column([c])).result.get(0, 0);
}

test.skipIf(!hasData)('all 48 recorded combinations of device, input and output match bit for bit', () => {
  const root = join(DATA, 'tensor-cores');
  const matches = [];
  for (const { name: device } of readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory())) {
    for (const input of readdirSync(join(root, device))) {
      const file = (letter, format) => join(root, device, input, `${letter}_${device}_${format}.txt`);
      const [a, b, c] = [rowsOf(file('a', input), 16), rowsOf(file('b', input), 16), rowsOf(file('c', 'fp32'), 2)];
      for (const output of ['fp32', 'fp16'].filter((format) => existsSync(file('d', format)))) {
        const recordedWithoutAddend = /^H/.test(device) && /^E/.test(input) && output === 'fp32';
        const agrees = ([d], i) =>
          Object.is(innerProduct(a[i], b[i], recordedWithoutAddend ? 0 : c[i][0], device, input, output), d);
        matches.push(rowsOf(file('d', output), 2).filter(agrees).length);
      }
    }
  }
  expect(matches).toEqual(new Array(48).fill(500));
});

test('a V100 is not monotone in its addend', () => {
  const terms = new Array(4).fill(2 ** -12);
  expect([1 - 2 ** -24, 1].map((c) => innerProduct(terms, terms, c, 'v100', 'fp16', 'fp32'))).toEqual([
    1 + 2 ** -23,
    1,
  ]);
});

test('a mode that the device lacks is refused, with those that it has', () => {
  expect(() => innerProduct([1], [1], 0, 'v100', 'bf16', 'fp32')).toThrow(/no mode from bf16 to fp32. It offers fp16/);
});
