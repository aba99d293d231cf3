import { blockLu, blockProduct } from '../../src/algorithms/dense/block-fma.js';
import { luSolve } from '../../src/algorithms/dense/lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Random } from '../../src/arithmetic/random.js';
import { TensorCore } from '../../src/arithmetic/tensor-core.js';
import { randsvd, uniformMatrix } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import type { Real } from '../../src/reference/real.js';
import { showNumber } from '../../src/show-number.js';
import { Machine } from '../../src/verify/machine.js';
import {
  type Chart,
  type Comparison,
  type Reproduction,
  type Series,
  shape,
  withinFactor,
  withinRange,
} from '../../src/verify/reproduction.js';
import { H, S, storedIn } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import { luConstant, solveConstant, table41Constants } from './lu-bounds.js';
import { table31Constant, table33Constant } from './product-tables.js';
import { accumulation, build, labelOf, MODE_NAMES, MODES, sixUnits, source, withConversion } from './unit.js';

const PRODUCTS: Readonly<Record<string, (A: Matrix, B: Matrix) => Matrix>> = {
  fp16: (A, B) => storedIn('fp16', A).times(storedIn('fp16', B), new Arithmetic('fp16')),
  'TC16 (V100)': (A, B) => onVolta(A, B, 'fp16'),
  TC32: (A, B) => storedIn('fp16', A).times(storedIn('fp16', B), new Arithmetic('fp32')),
  'TC32 (V100)': (A, B) => onVolta(A, B, 'fp32'),
  fp32: (A, B) => A.times(B, new Arithmetic('fp32')),
};

function onVolta(A: Matrix, B: Matrix, output: string): Matrix {
  return blockProduct(A, B, {
    low: new Arithmetic('fp16'),
    working: new Arithmetic(output),
    unit: new TensorCore('v100', 'fp16', output),
  });
}

/** The errors of every variant against n, for entries uniform from `least` to `most`. */
function productErrors(
  random: Random,
  deep: boolean,
  least: number,
  most: number,
): { chart: Chart; error(name: string, at: number): number } {
  const sizes = (deep ? [10, 12, 14, 16, 18, 20] : [10, 12, 14, 16]).map((e) => 2 ** e);
  const rows = sizes.map((n) => {
    const [A, B] = [uniformMatrix(random, 4, n, least, most), uniformMatrix(random, n, 4, least, most)].map((M) =>
      storedIn('fp32', M),
    );
    const ref = new Oracle();
    const [exact, scale] = [ref.of(A).times(B), absProduct(ref, A, B)];
    return Object.values(PRODUCTS).map((product) => exact.minus(product(A, B)).largestRatioTo(scale).toNumber());
  });
  const names = Object.keys(PRODUCTS);
  const errors = names.map((name, k): Series => ({ name, points: sizes.map((n, i) => [n, rows[i][k]]) }));
  const bounds = (['fp16', 'TC32', 'fp32'] as const).map(
    (name): Series => ({
      name,
      style: 'dashed',
      points: sizes.map((n) => [n, Math.min(1, table33Constant(name, S, n))]),
    }),
  );
  return {
    chart: {
      title: 'Errors, and their bounds (dashed)',
      x: { label: 'n' },
      y: { label: 'max |Ĉ − C| / (|A||B|)' },
      series: [...errors, ...bounds],
    },
    error: (name, at) => (rows.at(at) as number[])[names.indexOf(name)],
  };
}

const SETUP =
  'A is 4 x n and B is n x 4, in fp32, with n up to 2¹⁶, or 2²⁰ in the deep profile; the paper has 8 x n, and n up to 2e7. fp16 has its real range. Our sums are sequential, and the published ones come from cuBLAS, so the trends are compared and not the abscissae.';

const figure31: Reproduction = {
  id: 'block-fma/fig-3.1',
  title: 'Product of positive data against n',
  source,
  where: 'Figure 3.1',
  setup: `Entries are uniform on [0, 1e-3]. ${SETUP}`,
  run({ random, deep }) {
    const { chart, error } = productErrors(random, deep, 0, 1e-3);
    const comparisons = [
      withinRange('fp16 error at the largest n', 'rises to 1', error('fp16', -1), 0.1, 1),
      withinRange('TC16 / fp16 at n = 1024', 'TC16 is the lower', error('TC16 (V100)', 0) / error('fp16', 0), 0, 1),
      withinRange(
        'TC32 / fp16 at the largest n',
        '1e-2 to 1e-5',
        error('TC32 (V100)', -1) / error('fp16', -1),
        1e-5,
        3e-2,
      ),
      withinRange(
        'fp32 / fp16 at the largest n',
        '1e-5 to 1e-7',
        error('fp32', -1) / error('fp16', -1),
        1e-7,
        deep ? 1e-3 : 1e-4,
      ),
      withinFactor('bound / error of TC32 at n = 1024', 100, table33Constant('TC32', S, 1024) / error('TC32', 0), 10),
    ];
    return { comparisons, charts: [chart] };
  },
};

const figure32: Reproduction = {
  id: 'block-fma/fig-3.2',
  title: 'Product of zero-mean data against n',
  source,
  where: 'Figure 3.2',
  setup: `Entries are uniform on [−1, 1]. ${SETUP}`,
  run({ random, deep }) {
    const { chart, error } = productErrors(random, deep, -1, 1);
    const comparisons = [
      withinRange('TC32 error, largest n over smallest', 'falls with n', error('TC32', -1) / error('TC32', 0), 0, 0.5),
      withinRange('fp16 error at the largest n', 'far below that on positive data', error('fp16', -1), 0, 1e-2),
      withinRange('fp32 error at the largest n', 'the smallest', error('fp32', -1) / error('TC32', -1), 0, 1),
    ];
    return { comparisons, charts: [chart] };
  },
};

const figure42: Reproduction = {
  id: 'block-fma/fig-4.2',
  title: 'Backward error of a solve against n',
  source,
  where: 'Figure 4.2',
  setup:
    'randsvd matrices with κ = 1e3, no pivoting, substitution in fp32. Our fp16 variant stores its factors in fp16, where the paper works in fp32, and TC16 is left out, since our model makes it equal to fp16. The published orders start at 1000, so only the ranking is compared. The gaps differ: the paper has TC32 10 to 100 times below fp16 and 10 to 30 times above fp32, while up to n = 256 ours is about 2 times below and 1000 times above.',
  run({ random, deep }) {
    const sizes = deep ? [64, 128, 256, 512, 1024] : [32, 64, 128, 256];
    const modes = ['fp16', 'TC32', 'fp32'] as const;
    const rows = sizes.map((n) => {
      const A = storedIn(S, randsvd(random, { rows: n, kappa: 1e3 }));
      const b = new Arithmetic(S).roundArray(vectorOf(n, () => random.normal()));
      return modes.map((mode) => {
        const [ref, factors] = [new Oracle(), blockLu(A, build(MODES[mode], new Machine()))];
        const x = luSolve(factors, b, new Arithmetic(S));
        const scale = absProduct(ref, A, x).plus(
          ref
            .of(factors.L)
            .abs()
            .times(absProduct(ref, factors.U, x)),
        );
        return ref.of(A).times(x).minus(b).largestRatioTo(scale).toNumber();
      });
    });
    const [half, tensor, single] = modes.map((_, k) =>
      Math.exp(rows.reduce((sum, row) => sum + Math.log(row[k]), 0) / rows.length),
    );
    const series = modes.map((name, k): Series => ({ name, points: sizes.map((n, i) => [n, rows[i][k]]) }));
    return {
      comparisons: [
        shape(
          'geometric means',
          'fp16 > TC32 > fp32',
          [half, tensor, single].map(showNumber).join(', '),
          half > tensor && tensor > single,
        ),
      ],
      charts: [{ title: 'Componentwise backward error', x: { label: 'n' }, y: { label: 'backward error' }, series }],
    };
  },
};

const tables: Reproduction = {
  id: 'block-fma/tables',
  title: "The tables' constants, from the theorems' bounds",
  source,
  where: 'Tables 3.1, 3.2, 3.3 and 4.1',
  setup:
    'n = 12 and b = 4, with fp16 and fp32. The theorems keep the second-order terms, which are below 1% here. The fp16 and fp32 columns of Table 4.1 are textbook bounds, and are left out.',
  run() {
    const [n, q] = [12, 3];
    const compare = (quantity: string, published: number, ours: Real): Comparison =>
      withinFactor(quantity, published, ours.toNumber(), 1.01);
    const products = sixUnits(H, S, 4).flatMap((unit) => [
      compare(`Table 3.1, ${labelOf(unit)}`, table31Constant(unit, n, q), accumulation(unit, q, n)),
      compare(
        `Table 3.2, ${labelOf(unit)}`,
        table31Constant(unit, n, q) + 2 ** -10,
        withConversion(unit, accumulation(unit, q, n)),
      ),
    ]);
    const modes = MODE_NAMES.flatMap((mode) => {
      const constant = accumulation(MODES[mode], q, n);
      return [
        compare(`Table 3.3, ${mode}, fp16 inputs`, table33Constant(mode, H, n), constant),
        compare(
          `Table 3.3, ${mode}, fp32 inputs`,
          table33Constant(mode, S, n),
          mode === 'fp32' ? constant : withConversion(MODES[mode], constant),
        ),
      ];
    });
    const factorizations = (['TC16', 'TC32'] as const).flatMap((mode) => [
      compare(`Table 4.1, ${mode}, LU`, table41Constants(mode, n).lu, luConstant(MODES[mode], n)),
      compare(`Table 4.1, ${mode}, solve`, table41Constants(mode, n).solve, solveConstant(MODES[mode], n)),
    ]);
    return { comparisons: [...products, ...modes, ...factorizations] };
  },
};

export const reproductions = [figure31, figure32, figure42, tables];
