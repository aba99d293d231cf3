/** Section 4.1 and Table 1: data movement and storage, counted as the factorizations run. */
import { MemoryMeter } from '../../src/algorithms/dense/panel-factors.js';
import { type LuScheme, tensorCoreLu } from '../../src/algorithms/dense/tensor-core-lu.js';
import { Random } from '../../src/arithmetic/random.js';
import { hplAi } from '../../src/generators/hpl-ai.js';
import { range } from '../../src/matrix/vector.js';
import { Real, real } from '../../src/reference/real.js';
import { atMost, type Check, equal } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { runsIn } from '../../src/verify/mutants.js';
import { build, nameOf, source } from './factorizations.js';

/** q panels of width r. The counts do not depend on the entries. */
interface Shape {
  readonly scheme: LuScheme;
  readonly q: number;
  readonly r: number;
}

function metered({ scheme, q, r }: Shape, machine: Machine): MemoryMeter {
  const meter = new MemoryMeter();
  tensorCoreLu(hplAi(new Random(1), q * r), { ...build(machine), meter }, { scheme, panelWidth: r });
  return meter;
}

function shapes(...schemes: readonly LuScheme[]): Experiment<Shape, MemoryMeter> & { extremal(): Shape[] } {
  return {
    cases: 15,
    generate: (draw) => ({ scheme: draw.pick(schemes), q: draw.size(10), r: draw.pick([4, 8]) }),
    run: metered,
    plot: { axis: 'panels q', x: ({ q }) => q, series: nameOf },
    extremal: () => schemes.map((scheme) => ({ scheme, q: 32, r: 4 })),
  };
}

const MEMORY_MODEL = [
  'r divides n, and q = n / r.',
  'Each step loads once every entry that its updates read. Stores are not counted.',
];

/** The paper's sum leaves out 2 n (n − r) bytes: the fp16 blocks that a step keeps in fast memory. */
function loads({ q, r }: Shape, { loadedBytes }: MemoryMeter, term: (k: number) => number, thirds: number): Check[] {
  const n = q * r;
  const sum = Real.sum(range(q, 1).map(term)).times(4 * r * r);
  return [
    equal("the paper's sum, with the blocks of the panel", loadedBytes, sum.plus(2 * n * (n - r))),
    atMost('3 × bytes loaded', 3 * loadedBytes, real(thirds).times(q, n, n)),
  ];
}

export const equation44 = defineClaim({
  id: 'tensor-core-lu/eq-4.4',
  title: 'Bytes loaded by right-looking LU with the matrix in fp32',
  kind: 'cost',
  source,
  where: '(4.4)',
  statement: String.raw`4 r^2 \sum_{k=1}^q (q - k)^2 + O(n^2) = \tfrac43 q n^2 + O(n^2)`,
  hypotheses: MEMORY_MODEL,
  ...shapes('right-high'),
  measure: (shape, meter) => loads(shape, meter, (k) => (shape.q - k) ** 2, 4),
  mutants: [runsIn('fp16', 'u_32'), runsIn('fp64', 'u_32')],
});

export const equation45 = defineClaim({
  id: 'tensor-core-lu/eq-4.5',
  title: 'Left-looking LU with the matrix in fp16 loads half as many bytes',
  kind: 'cost',
  source,
  where: '(4.5)',
  statement: String.raw`4 r^2 \sum_{k=1}^q (q - k)(k - 1) + O(n^2) = \tfrac23 q n^2 + O(n^2)`,
  hypotheses: MEMORY_MODEL,
  repair: 'The left side has the factor r², the entries of a block, as in (4.4).',
  ...shapes('left-low', 'left-high'),
  measure: (shape, meter) => loads(shape, meter, (k) => (shape.q - k) * (k - 1), 2),
  mutants: [runsIn('fp32', 'u_16')],
});

export const table1 = defineClaim({
  id: 'tensor-core-lu/table-1',
  title: 'Entries that are held in fp32',
  kind: 'cost',
  source,
  where: 'Table 1',
  statement: String.raw`\begin{array}{c|ccc} & \text{3.1, fp32} & \text{3.1, fp16} & \text{4.1} \\ \hline \text{fp32 entries} & n^2 & 0 & n r \end{array}`,
  hypotheses: ['r divides n.', "The panel's block column and block row take turns in one buffer."],
  ...shapes('left-low', 'right-high', 'right-low'),
  measure({ scheme, q, r }, meter) {
    const [n, held] = [q * r, meter.peakEntries(32)];
    const entries = scheme === 'left-low' ? n * r : scheme === 'right-high' ? n * n : 0;
    return [atMost('most fp32 entries at once', held, entries), equal('that many are needed', held, entries)];
  },
  mutants: [
    {
      name: 'one buffer takes the whole trailing matrix',
      run: ({ scheme, q, r }, machine) => metered({ scheme, q: 1, r: q * r }, machine),
    },
    {
      name: 'both parts of a panel stay in fp32',
      run: (shape, machine) =>
        metered(shape.scheme === 'left-low' ? { ...shape, scheme: 'left-high' } : shape, machine),
    },
  ],
});
