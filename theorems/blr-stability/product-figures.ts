/** Section 3 and the supplement: the errors of products. */
import { blrTimes, compressBlocks } from '../../src/algorithms/blr/blr-matrix.js';
import { strassen } from '../../src/algorithms/dense/strassen.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import type { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { compressByQr, lowRankOf, sliceSvd, truncationRank } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import { haar, spectrum, uniformMatrix } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { showNumber } from '../../src/show-number.js';
import { growthExponent } from '../../src/verify/checks.js';
import { type Reproduction, type Series, shape, withinRange } from '../../src/verify/reproduction.js';
import { D, H, namesOf, S } from '../common/formats.js';
import { source } from './source.js';

/** (3.9), as a function of the computed product. */
function errorOfProduct(A: Matrix, V: Matrix): (Z: Matrix) => number {
  const [exact, scale] = [new Oracle().of(A).times(V), plainNorm(A.data) * plainNorm(V.data)];
  return (Z) => exact.minus(Z).normF().toNumber() / scale;
}

const figure31: Reproduction = {
  id: 'blr-stability/fig-3.1',
  title: 'A low-rank product, in three precisions and with Strassen’s algorithm',
  source,
  where: 'Figure 3.1',
  setup:
    'A has order 256, or the published 1024 in the deep profile, with a geometric spectrum and κ = 1e16. V is uniform on [0, 1], with one column or 128. fp16 has an unbounded exponent, and Strassen’s recursion ends at order 8.',
  run({ deep, random }) {
    const b = deep ? 1024 : 256;
    const full = { U: haar(random, b), sigma: spectrum(random, b, 1e16, 3), V: haar(random, b) };
    const A = lowRankOf(full).toDense();
    const epsilons = [1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2];
    const blocks = epsilons.map((epsilon) =>
      lowRankOf(sliceSvd(full, 0, truncationRank(full.sigma, { epsilon, norm: 'frobenius', relativeTo: 'itself' }))),
    );
    const curve = (name: string, error: (block: LowRank) => number): Series => ({
      name,
      points: blocks.map((block, k) => [epsilons[k], error(block)]),
    });
    const at = ({ points }: Series, epsilon: number): number => points[epsilons.indexOf(epsilon)][1];

    const v = uniformMatrix(random, b, 1);
    const errorOfVector = errorOfProduct(A, v);
    const [double, single, half] = [D, S, H].map((format) => {
      const fp = new Arithmetic(format);
      return curve(namesOf(format), (block) => errorOfVector(block.roundedTo(fp).times(v.roundedTo(fp), fp)));
    });

    const fp = new Arithmetic(S);
    const V = uniformMatrix(random, b, 128).roundedTo(fp);
    const errorOfMatrix = errorOfProduct(A, V);
    const [classical, fast] = [Infinity, 8].map((cutoff) => {
      const times = (left: Matrix, right: Matrix): Matrix => strassen(left.roundedTo(fp), right, fp, cutoff);
      const [name, dense] = [cutoff === 8 ? 'Strassen' : 'classical', errorOfMatrix(times(A, V))];
      return {
        lowRank: curve(name, ({ X, Y }) => errorOfMatrix(times(X, times(Y.transpose(), V)))),
        dense: { ...curve(name, () => dense), style: 'dashed' } as const,
      };
    });
    const [x, y] = [{ label: 'ε' }, { label: '‖Ẑ − A V‖ / (‖A‖ ‖V‖)' }];
    return {
      comparisons: [
        withinRange(
          'exponent of the error in ε, fp64',
          'follows ε',
          growthExponent(
            epsilons,
            double.points.map(([, error]) => error),
          ),
          0.9,
          1.1,
        ),
        withinRange(
          'fp32 over fp64 at ε = 1e-6',
          'the same for ε ≫ 1e-8',
          at(single, 1e-6) / at(double, 1e-6),
          0.8,
          1.25,
        ),
        withinRange(
          'fp16 over fp64 at ε = 1e-2',
          'the same for ε ≫ 1e-4',
          at(half, 1e-2) / at(double, 1e-2),
          0.8,
          1.25,
        ),
        withinRange(
          'Strassen over classical, dense product',
          'about 10',
          at(fast.dense, 1e-2) / at(classical.dense, 1e-2),
          3,
          30,
        ),
        withinRange(
          'Strassen over classical at ε = 1e-4',
          'unaffected',
          at(fast.lowRank, 1e-4) / at(classical.lowRank, 1e-4),
          0.95,
          1.05,
        ),
      ],
      charts: [
        { title: 'Ã times a vector', x, y, series: [double, single, half] },
        {
          title: 'Ã times a matrix in fp32, and the dense product (dashed)',
          x,
          y,
          series: [classical.lowRank, fast.lowRank, classical.dense, fast.dense],
        },
      ],
    };
  },
};

const figure11: Reproduction = {
  id: 'blr-stability/fig-1.1',
  title: 'A BLR matrix times a vector, with local and global thresholds',
  source,
  where: 'Figure 1.1 of the supplement',
  setup:
    'Poisson root separators P16 to P40 with b = 64, or P32 to P64 with b = 256 in the deep profile, compressed by pivoted QR with ε = 1e-8. v is uniform on [0, 1].',
  run({ deep, random }) {
    const fp = new Arithmetic(D);
    const rows = (deep ? [32, 48, 64] : [16, 24, 32, 40]).map((k) => {
      const [A, v] = [poissonSeparator(k), uniformMatrix(random, k * k, 1)];
      const [error, normA] = [errorOfProduct(A, v), plainNorm(A.data)];
      const [local, global] = [false, true].map((isGlobal) => {
        const compress = (block: Matrix): LowRank | Matrix =>
          compressByQr(block, 1e-8 * (isGlobal ? normA : plainNorm(block.data)), fp);
        return error(blrTimes(compressBlocks(A, flatTree(A.rows, deep ? 256 : 64), compress), v, fp));
      });
      return { n: A.rows, local, global };
    });
    const ratios = rows.map(({ local, global }) => global / local);
    const widens =
      Math.min(...ratios) > 1 &&
      growthExponent(
        rows.map(({ n }) => n),
        ratios,
      ) > 0.25;
    const series = (['local', 'global'] as const).map(
      (name): Series => ({ name, points: rows.map((row) => [row.n, row[name]]) }),
    );
    return {
      comparisons: [
        shape('global over local error', 'above 1, and grows with n', ratios.map(showNumber).join(', '), widens),
      ],
      charts: [{ title: 'Error against the order', x: { label: 'n' }, y: { label: '‖ẑ − A v‖ / (‖A‖ ‖v‖)' }, series }],
    };
  },
};

export const productFigures = [figure31, figure11];
