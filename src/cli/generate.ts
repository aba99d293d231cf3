import { Argument, InvalidArgumentError, Option } from 'commander';
import { Arithmetic } from '../arithmetic/arithmetic.js';
import { Random } from '../arithmetic/random.js';
import { InputError } from '../errors.js';
import { cauchy, hilbert, kahan, wilkinsonGrowth } from '../generators/classic.js';
import { KERNELS, type KernelName, kernelMatrix, randomPoints } from '../generators/kernel.js';
import { poissonSeparator } from '../generators/poisson.js';
import {
  diagonallyDominant,
  haar,
  normalMatrix,
  type RandsvdMode,
  randsvd,
  uniformMatrix,
  withScaling,
} from '../generators/random-matrices.js';
import { writeMatrix } from '../io/write-matrix.js';
import type { Matrix } from '../matrix/matrix.js';
import { vectorOf } from '../matrix/vector.js';
import { defineCommand, integerFrom, positiveNumber, seedOption } from './options.js';
import { print, printJson } from './output.js';

const LARGEST_ORDER = 16384;

interface Options {
  readonly json?: boolean;
  readonly out: string;
  readonly n: number;
  readonly m?: number;
  readonly seed: number;
  readonly kappa?: number;
  readonly mode?: RandsvdMode;
  readonly spectrum?: number[];
  readonly spd?: boolean;
  readonly margin?: number;
  readonly theta?: number;
  readonly kernel?: KernelName;
  readonly dimension?: number;
  readonly length?: number;
  readonly shift?: number;
  readonly rowScaling?: number;
  readonly columnScaling?: number;
  readonly precision?: string;
}

interface Family {
  /** The options that it takes, beyond those of every family. */
  readonly takes: readonly (keyof Options)[];
  make(options: Options, random: Random): Matrix;
}

function poisson({ n }: Options): Matrix {
  if (Number.isInteger(Math.sqrt(n))) return poissonSeparator(Math.sqrt(n));
  throw new InputError(
    `The Poisson separator of a k x k x k grid has order k². Give --n as a square, such as ${Math.ceil(Math.sqrt(n)) ** 2}.`,
  );
}

const FAMILIES: Readonly<Record<string, Family>> = {
  randsvd: {
    takes: ['m', 'kappa', 'mode', 'spectrum', 'spd'],
    make: ({ n, m = n, kappa, mode, spectrum, spd }, random) =>
      randsvd(random, { rows: m, cols: n, kappa, mode, singularValues: spectrum, spd }),
  },
  haar: { takes: ['m'], make: ({ n, m = n }, random) => haar(random, m, n) },
  normal: { takes: ['m'], make: ({ n, m = n }, random) => normalMatrix(random, m, n) },
  uniform: { takes: ['m'], make: ({ n, m = n }, random) => uniformMatrix(random, m, n) },
  dominant: { takes: ['margin'], make: ({ n, margin }, random) => diagonallyDominant(random, n, margin) },
  wilkinson: { takes: [], make: ({ n }) => wilkinsonGrowth(n) },
  hilbert: { takes: [], make: ({ n }) => hilbert(n) },
  cauchy: {
    takes: ['m'],
    make: ({ n, m = n }) =>
      cauchy(
        vectorOf(m, (i) => i + 1),
        vectorOf(n, (j) => j + 1),
      ),
  },
  kahan: { takes: ['theta'], make: ({ n, theta }) => kahan(n, theta) },
  kernel: {
    takes: ['kernel', 'dimension', 'length', 'shift'],
    make: (options, random) =>
      kernelMatrix(randomPoints(random, options.n, options.dimension ?? 2), options.kernel ?? 'gaussian', options),
  },
  poisson: { takes: [], make: poisson },
};

function numberList(text: string): number[] {
  const values = text.split(',').map((value) => (value.trim() === '' ? NaN : Number(value)));
  if (values.every((value) => value >= 0 && value < Infinity)) return values;
  throw new InvalidArgumentError('Give numbers that are not negative, such as 1,0.5,1e-3.');
}

export const command = defineCommand(
  'generate',
  'Write a test matrix.',
  'generate randsvd --n 100 --kappa 1e8 --mode 2 --seed 1 --out A.npy',
)
  .addArgument(new Argument('<family>').choices(Object.keys(FAMILIES)))
  .requiredOption('--n <n>', 'the order, or the number of columns', integerFrom(1, LARGEST_ORDER))
  .requiredOption('--out <file>', 'ends in .npy or .mtx')
  .option('--m <m>', 'the number of rows (default: n)', integerFrom(1, LARGEST_ORDER))
  .addOption(seedOption())
  .option('--kappa <k>', 'randsvd: the 2-norm condition number (default: 1e3)', positiveNumber)
  .option(
    '--mode <m>',
    'randsvd: 1 one large, 2 one small, 3 geometric (default), 4 arithmetic, 5 random',
    integerFrom(1, 5),
  )
  .option('--spectrum <list>', 'randsvd: the singular values themselves', numberList)
  .option('--spd', 'randsvd: symmetric positive definite')
  .option('--margin <x>', 'dominant: the diagonal over the sum of the other magnitudes (default: 1.1)', positiveNumber)
  .option('--theta <x>', 'kahan: the angle (default: 1.2)', positiveNumber)
  .addOption(new Option('--kernel <name>', 'kernel: the function (default: gaussian)').choices(Object.keys(KERNELS)))
  .option('--dimension <d>', 'kernel: of the unit cube that holds the points (default: 2)', integerFrom(1, 100))
  .option('--length <x>', 'kernel: the length scale (default: 1)', positiveNumber)
  .option('--shift <x>', 'kernel: added to the diagonal', positiveNumber)
  .option('--row-scaling <decades>', 'scale the rows by powers of two', integerFrom(0, 300))
  .option('--column-scaling <decades>', 'scale the columns by powers of two', integerFrom(0, 300))
  .option('--precision <format>', 'round the entries to this format')
  .action((name: string, options: Options) => {
    const family = FAMILIES[name];
    const stray = Object.values(FAMILIES)
      .flatMap(({ takes }) => takes)
      .find((key) => options[key] !== undefined && !family.takes.includes(key));
    if (stray) throw new InputError(`The family ${name} does not take --${stray}. Leave it out.`);
    const random = new Random(options.seed);
    const scaled = withScaling(
      random,
      family.make(options, random),
      options.rowScaling ?? 0,
      options.columnScaling ?? 0,
    );
    const A = options.precision ? scaled.roundedTo(new Arithmetic(options.precision)) : scaled;
    writeMatrix(options.out, A);
    if (options.json) printJson({ file: options.out, rows: A.rows, columns: A.cols });
    else print(`Wrote a ${A.rows} x ${A.cols} matrix to ${options.out}.`);
  });
