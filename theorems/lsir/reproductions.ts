import { thinQ } from '../../src/algorithms/dense/qr.js';
import {
  augmentedMatrix,
  blockDiagonalPreconditioner,
  leftPreconditioner,
  optimalAlpha,
} from '../../src/algorithms/least-squares/augmented.js';
import { splitOperator } from '../../src/algorithms/least-squares/corrections.js';
import { scaledQr, unscaledR } from '../../src/algorithms/least-squares/scaled-qr.js';
import type { Preconditioner } from '../../src/algorithms/refinement/solvers.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { hold } from '../../src/arithmetic/precision.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { type Reproduction, type Series, shape, withinFactor } from '../../src/verify/reproduction.js';
import { kappaOf, mapColumns, source, type Triple } from './problems.js';
import { type Count, compareCounts, countsFor, FAILS, METHOD_NAMES, medians, tableRow } from './step-counts.js';

/** A published row reads "steps" for LSIR and "steps/iterations" for the others, with "-" for a failure. */
function countsIn(row: string): Count[] {
  return row.split(' ').map((cell) => {
    const [steps, iterations = 0] = cell.split('/').map(Number);
    return cell === '-' ? FAILS : [steps, iterations];
  });
}

const TABLE_TITLE = 'Steps (inner iterations): ours [published]';
const STOPPING =
  'b is normal with unit norm, α comes from R, and a run ends when the true relative errors of x and r are at most 2u.';

function randsvdTable(
  number: string,
  triple: Triple,
  compared: number,
  published: Record<string, string>,
): Reproduction {
  return {
    id: `lsir/table-${number}`,
    title: `Steps of the four methods in (${triple.uf}, ${triple.u}, ${triple.ur})`,
    source,
    where: `Table ${number}`,
    setup: `randsvd matrices, 100 x 10, with geometric singular values. ${STOPPING} Our random numbers are not the paper's. Rows up to κ = ${compared.toExponential().replace('+', '')} are compared, as the median of nine runs. Beyond, the counts depend strongly on the matrix, and are only shown.`,
    run({ random, deep }) {
      const rows = Object.entries(published).map(([kappa, row]) => {
        const isCompared = Number(kappa) <= compared;
        const runs = range(isCompared || deep ? 9 : 1).map(() => {
          const A = randsvd(random, { rows: 100, cols: 10, kappa: Number(kappa) });
          return countsFor(A, triple, random, new Oracle('integer', { accuracy: 1e-20 }));
        });
        return { kappa, isCompared, theirs: countsIn(row), ours: medians(runs) };
      });
      return {
        comparisons: rows.flatMap((row) =>
          row.isCompared ? compareCounts(`κ = ${row.kappa}`, row.theirs, row.ours) : [],
        ),
        tables: [
          {
            title: TABLE_TITLE,
            columns: ['κ₂(A)', ...METHOD_NAMES],
            rows: rows.map(({ kappa, theirs, ours }) => tableRow(kappa, theirs, ours)),
          },
        ],
      };
    },
  };
}

const HALF_SINGLE_DOUBLE = { uf: 'fp16', u: 'fp32', ur: 'fp64' };

const table41 = randsvdTable('4.1', HALF_SINGLE_DOUBLE, 1e4, {
  '1e3': '11 2/12 2/23 2/25',
  '1e4': '- 2/20 2/37 2/62',
  '1e5': '- 2/80 2/41 4/259',
  '1e6': '- 5/292 3/91 -',
  '1e7': '- 12/724 3/105 -',
  '1e8': '- - 6/210 -',
});

const table43 = randsvdTable('4.3', { uf: 'fp16', u: 'fp64', ur: 'fp128' }, 1e4, {
  '1e2': '13 2/16 2/31 2/33',
  '1e4': '- 2/26 2/41 2/47',
  '1e7': '- 2/49 2/41 3/173',
  '1e9': '- 3/153 2/49 9/847',
  '1e10': '- 4/292 3/83 -',
  '1e11': '- 7/491 3/151 -',
  '1e12': '- - - -',
});

const table45 = randsvdTable('4.5', { uf: 'fp32', u: 'fp64', ur: 'fp128' }, 1e9, {
  '1e3': '3 1/3 2/14 1/8',
  '1e5': '5 2/8 2/22 2/20',
  '1e7': '19 2/13 2/27 2/28',
  '1e9': '- 2/21 2/39 3/91',
  '1e11': '- 3/101 2/41 5/274',
  '1e13': '- 3/168 2/41 -',
  '1e15': '- 7/629 3/61 -',
  '1e16': '- - - -',
});

const TABLE_48 = {
  divorce: '3 1/3 1/7 1/8',
  Cities: '4 1/4 1/11 1/12',
  ash219: '2 1/3 1/7 1/8',
  WorldCities: '4 1/5 1/11 1/12',
  ash331: '2 1/3 1/7 1/8',
  ash608: '2 1/3 1/7 1/8',
  ash958: '2 1/3 1/7 1/8',
  illc1033: '- 2/80 2/171 3/858',
  well1033: '- 2/16 2/39 2/39',
};

const table48: Reproduction = {
  id: 'lsir/table-4.8',
  title: 'Steps of the four methods on SuiteSparse matrices',
  source,
  where: 'Table 4.8',
  setup: `(fp16, fp32, fp64). ${STOPPING} A step has at most 400 inner iterations. illc1033 is run in the deep profile only, and the two matrices on which every method fails are left out.`,
  async run({ random, matrix, deep }) {
    const rows: [name: string, published: Count[], ours: Count[]][] = [];
    for (const [name, row] of Object.entries(TABLE_48)) {
      const A = deep || name !== 'illc1033' ? await matrix(name) : undefined;
      if (A) rows.push([name, countsIn(row), countsFor(A, HALF_SINGLE_DOUBLE, random, new Oracle())]);
    }
    return {
      comparisons: rows.flatMap((row) => compareCounts(...row)),
      tables: [{ title: TABLE_TITLE, columns: ['matrix', ...METHOD_NAMES], rows: rows.map((row) => tableRow(...row)) }],
    };
  },
};

/** κ∞ of A, of K, and of K with each preconditioner, for an fp16 factorization. */
function conditionNumbers(A: Matrix): Record<'A' | 'K' | 'left' | 'diagonalLeft' | 'split', number> {
  const [low, fp64, ref] = [new Arithmetic('fp16'), new Arithmetic('fp64'), new Oracle()];
  const qr = scaledQr(A, low);
  const [R, alpha] = [unscaledR(qr, fp64), optimalAlpha(A)];
  const [K, sides] = [augmentedMatrix(A, alpha), blockDiagonalPreconditioner(R, alpha)];
  const inverse = leftPreconditioner(thinQ(qr, low), R, alpha);
  const conditionOf = (operator: Preconditioner): number =>
    ref
      .of(mapColumns(Matrix.identity(K.rows), (e) => operator(hold(fp64, e)).approximate()))
      .condition()
      .toNumber();
  return {
    A: kappaOf(A, ref.of(K)).toNumber(),
    K: ref.of(K).condition().toNumber(),
    left: conditionOf((v) => inverse(v.multipliedBy(K))),
    diagonalLeft: conditionOf((v) => sides.right(sides.left(v.multipliedBy(K)))),
    split: conditionOf(splitOperator(K, sides)),
  };
}

const figures: Reproduction = {
  id: 'lsir/fig-3.1-3.2',
  title: 'Condition numbers of the augmented matrix, with and without preconditioning',
  source,
  where: 'Figures 3.1 and 3.2, and Table 4.2',
  setup:
    'randsvd matrices, 100 x 10, with an fp16 QR, the computed Q̂₁, and α from A. The split column of Table 4.2 is not compared. In Table 4.6 that column exceeds 1000 where R is accurate and (3.10) allows about 290, so it measures another matrix.',
  run({ random }) {
    const rows = range(7, 1).map((e) => conditionNumbers(randsvd(random, { rows: 100, cols: 10, kappa: 10 ** e })));
    const curve = (name: string, y: (row: (typeof rows)[number]) => number): Series => ({
      name,
      points: rows.map((row) => [row.A, y(row)]),
    });
    const published = [
      [3, 3.6e4, 23],
      [4, 3.89e5, 1.57e3],
      [5, 6.49e6, 9e4],
    ];
    const holdsOn = (
      quantity: string,
      statement: string,
      part: typeof rows,
      test: (row: (typeof rows)[number]) => boolean,
    ) => shape(quantity, statement, `on ${part.filter(test).length} of ${part.length} matrices`, part.every(test));
    return {
      comparisons: [
        ...published.flatMap(([e, plain, left]) => [
          withinFactor(`κ∞(Ã) at κ₂(A) = 1e${e}`, plain, rows[e - 1].K, 3),
          withinFactor(`κ∞(M⁻¹Ã) at κ₂(A) = 1e${e}`, left, rows[e - 1].left, 10),
        ]),
        holdsOn('left preconditioner, κ₂(A) ≤ 1e5', 'better than Ã', rows.slice(0, 5), (row) => row.left < row.K),
        holdsOn(
          'block diagonal on the left, κ₂(A) ≥ 1e3',
          'worse than Ã',
          rows.slice(2),
          (row) => row.diagonalLeft > row.K,
        ),
        holdsOn('block diagonal, split', 'better than on the left', rows, (row) => row.split < row.diagonalLeft),
      ],
      charts: [
        {
          title: 'Condition numbers',
          x: { label: 'κ∞(A)' },
          y: { label: 'κ∞' },
          series: [
            curve('Ã', (row) => row.K),
            curve('M⁻¹Ã', (row) => row.left),
            { ...curve('M⁻¹Ã', (row) => (1 + 2 ** -11 * row.A) ** 2), style: 'dashed' },
            curve('M₂⁻¹M₁⁻¹Ã', (row) => row.diagonalLeft),
            curve('M₁⁻¹ÃM₂⁻¹', (row) => row.split),
          ],
        },
      ],
    };
  },
};

export const reproductions = [figures, table41, table43, table45, table48];
