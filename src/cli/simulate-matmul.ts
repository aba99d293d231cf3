import { productFormats, simulateProduct } from '../algorithms/dense/simulate-product.js';
import { DEVICE_NAMES } from '../arithmetic/tensor-core.js';
import { InputError } from '../errors.js';
import { readMatrix } from '../io/read-matrix.js';
import { writeMatrix } from '../io/write-matrix.js';
import type { Matrix } from '../matrix/matrix.js';
import { toDense } from '../matrix/sparse.js';
import { defineCommand } from './options.js';
import { print, printJson, warn } from './output.js';

type Options = Record<'a' | 'b' | 'out', string> &
  Partial<Record<'c' | 'precision' | 'input' | 'accumulate' | 'output' | 'device', string>> & { json?: boolean };

export const command = defineCommand(
  'matmul',
  'A B + C, with every operation rounded or on a GPU tensor core.',
  'simulate matmul --a A.npy --b B.npy --device h100 --input fp16 --output fp32 --out C.npy',
)
  .requiredOption('--a <file>', 'the left factor')
  .requiredOption('--b <file>', 'the right factor')
  .option('--c <file>', 'an addend')
  .requiredOption('--out <file>', 'ends in .npy (float64) or .mtx')
  .option('--precision <format>', 'sets whichever of input, accumulation and output is not given')
  .option('--input <format>', 'A and B are rounded to it')
  .option('--accumulate <format>', 'of every product and sum')
  .option('--output <format>', 'the result is rounded to it')
  .option('--device <name>', `bit for bit as on ${DEVICE_NAMES.join(', ')}`)
  .action(async (options: Options) => {
    const precision = options.precision ?? (options.input && options.output);
    if (!precision) throw new InputError('Name the arithmetic: --precision F, or --input F and --output F.');
    const formats = productFormats({ ...options, precision });
    const read = async (file: string, format: string): Promise<Matrix> =>
      toDense((await readMatrix(file, { format })).matrix);
    const [A, B] = [await read(options.a, formats.input), await read(options.b, formats.input)];
    const C = options.c ? await read(options.c, formats.accumulate) : undefined;
    const { result, flags } = simulateProduct(A, B, formats, C);
    writeMatrix(options.out, result);
    const { underflow, overflow } = flags;
    if (overflow) warn('warning: a result overflowed.');
    if (options.json) printJson({ file: options.out, rows: result.rows, columns: result.cols, underflow, overflow });
    else
      print(
        `Wrote a ${result.rows} x ${result.cols} matrix to ${options.out}.${underflow ? ' Some results underflowed.' : ''}`,
      );
  });
