import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { readMatrix } from '../io/read-matrix.js';
import { SparseMatrix, storedValues } from '../matrix/sparse.js';
import { countNonzeros, plainNorm } from '../matrix/vector.js';
import { defineCommand } from './options.js';
import { print, printJson } from './output.js';

export const command = defineCommand('info', 'Describe a matrix file.', 'info A.npy')
  .argument('<file>', 'FILE, or FILE:NAME where it holds several arrays')
  .option('--precision <format>', 'the format of untyped bytes, or to round text to')
  .action(async (file: string, options: { json?: boolean; precision?: string }) => {
    const { matrix, format, digits } = await readMatrix(file, { format: options.precision });
    const values = storedValues(matrix);
    const facts = {
      rows: matrix.rows,
      columns: matrix.cols,
      nonzeros: countNonzeros(values),
      frobenius: plainNorm(values),
      largest: largestMagnitude(values),
      smallestNonzero: values.reduce((least, x) => (x === 0 ? least : Math.min(least, Math.abs(x))), Infinity),
      notFinite: values.reduce((count, x) => count + Number(!Number.isFinite(x)), 0),
      storage: matrix instanceof SparseMatrix ? 'sparse' : 'dense',
      format,
      digits,
    };
    if (options.json) printJson(facts);
    else
      print(
        ...Object.entries(facts).flatMap(([name, value]) => (value === undefined ? [] : `${name.padEnd(17)}${value}`)),
      );
  });
