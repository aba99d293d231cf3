import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { storedValues, toDense } from '../../src/matrix/sparse.js';
import { DATA, hasData } from '../support.js';

const recorded = (file) => JSON.parse(readFileSync(join(DATA, file), 'utf8'));

async function expectRecorded(argument, { shape, nnz, frobenius, rows, dtype }) {
  const { matrix, format } = await readMatrix(join(DATA, argument));
  const values = storedValues(matrix).filter((x) => x !== 0);
  expect([matrix.rows, matrix.cols, values.length], argument).toEqual([shape[0], shape[1] ?? 1, nnz]);
  expect(Math.sqrt(values.reduce((sum, x) => sum + x * x, 0)) / frobenius, argument).toBeCloseTo(1, 12);
  if (rows) expect(toDense(matrix).toRows(), argument).toEqual(rows);
  if (dtype) expect(format, argument).toBe(dtype.startsWith('float') ? dtype.replace('float', 'fp') : undefined);
  return values;
}

describe.skipIf(!hasData)('files that other programs wrote', () => {
  test('the samples of each format read to their recorded values', async () => {
    for (const [file, facts] of Object.entries(recorded('formats/expected.json'))) {
      if (file.includes('complex'))
        await expect(readMatrix(join(DATA, 'formats', file))).rejects.toThrow(/are complex/);
      else if (!facts.variables) await expectRecorded(`formats/${file}`, facts);
      const variables = Object.entries(facts.variables ?? {});
      for (const [name, own] of variables) await expectRecorded(`formats/${file}:${name}`, own);
      if (variables.length === 1) await expectRecorded(`formats/${file}`, variables[0][1]);
    }
  });

  test('the SuiteSparse matrices and their right-hand sides read to their recorded values', async () => {
    for (const facts of Object.values(recorded('matrices/index.json'))) {
      const sizes = (await expectRecorded(`matrices/${facts.file}`, facts)).map(Math.abs).sort();
      expect([sizes[0], sizes.at(-1)]).toEqual([facts.minAbsNonzero, facts.maxAbs]);
      if (facts.rhs) expect((await readMatrix(join(DATA, 'matrices', facts.rhs))).matrix.rows).toBe(facts.shape[0]);
    }
  });

  test('one system reads to the same bits from every file that Octave and NumPy saved it in', async () => {
    const read = (argument) => readMatrix(join(DATA, 'solver-outputs', argument));
    const texts = { A: ['octave-a.csv', 'octave-a.txt'], b: ['octave-b.txt'], x: ['octave-x.txt'] };
    for (const [name, files] of Object.entries(texts)) {
      const { matrix } = await read(`system.npz:${name}`);
      const containers = ['v6', 'v7', 'text'].map((kind) => `octave-${kind}.mat:${name}`);
      for (const file of [...files, ...containers]) expect((await read(file)).matrix, file).toEqual(matrix);
    }
    expect((await read('octave-x.txt')).digits).toBe(17);
    expect((await read('octave-x-short.txt')).digits).toBe(9);
  });
});
