import { randsvd } from '../../src/generators/random-matrices.js';
import { range } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import type { Comparison, Reproduction } from '../../src/verify/reproduction.js';
import { figures } from './condition-figures.js';
import { source, type Triple } from './problems.js';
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
  'b is normal with unit norm, α comes from R, and a run ends when the true relative errors of x and r are at most 2u, where the text has u. We count a failure after 40 steps of LSIR, or 15 of the others.';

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
    setup: `randsvd matrices, 100 x 10, with geometric singular values. ${STOPPING} Our random numbers are not the paper's. Rows up to κ = ${compared.toExponential().replace('+', '')} are compared, as the median of nine runs. Beyond, the counts depend strongly on the matrix. They are only shown, and can differ from the paper's, even in which methods converge.`,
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

const KNOWN_DIFFERENCES = {
  'well1033, LSIR':
    'With κ₂(A) u_f = 0.08 our LSIR converges, in about 17 steps. The paper reports a failure, and does not give its limit on steps.',
  'GMRES-LSIR-BD: iterations':
    'On these long vectors GMRES in fp32 can stall just above the tolerance of 1e-6. That depends on b, and costs many iterations in one step.',
};

function explained(comparison: Comparison): Comparison {
  const known = Object.entries(KNOWN_DIFFERENCES).find(([part]) => comparison.quantity.includes(part));
  return comparison.agrees || !comparison.quantity.includes('1033')
    ? comparison
    : { ...comparison, explanation: known?.[1] };
}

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
      comparisons: rows.flatMap((row) => compareCounts(...row)).map(explained),
      tables: [{ title: TABLE_TITLE, columns: ['matrix', ...METHOD_NAMES], rows: rows.map((row) => tableRow(...row)) }],
    };
  },
};

export const reproductions = [figures, table41, table43, table45, table48];
