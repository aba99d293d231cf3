import { type TensorCoreLuOptions, tensorCoreLu } from '../../src/algorithms/dense/tensor-core-lu.js';
import { hplAi } from '../../src/generators/hpl-ai.js';
import { Oracle } from '../../src/reference/oracle.js';
import { Machine } from '../../src/verify/machine.js';
import { type Comparison, type Reproduction, type Series, withinRange } from '../../src/verify/reproduction.js';
import { backwardError, solveForOnes } from './backward-error.js';
import { build, nameOf, source } from './factorizations.js';

const VARIANTS = {
  plain: { scheme: 'uniform-low' },
  right16: { scheme: 'right-low' },
  right32: { scheme: 'right-high' },
  left16: { scheme: 'left-low' },
  left32: { scheme: 'left-high' },
  nested16: { scheme: 'left-low', innerWidth: 8 },
  nested32: { scheme: 'left-high', innerWidth: 8 },
} as const satisfies Record<string, TensorCoreLuOptions>;
type Variant = keyof typeof VARIANTS;

function comparisonsOf(first: (name: Variant) => number, last: (name: Variant) => number): Comparison[] {
  const ratio = (figure: string, a: Variant, b: Variant, published: string, least: number, most: number): Comparison =>
    withinRange(
      `${figure}: ${nameOf(VARIANTS[a])} / ${nameOf(VARIANTS[b])}`,
      published,
      last(a) / last(b),
      least,
      most,
    );
  const gap = (error: typeof first): number => error('left32') / error('right32');
  return [
    ratio('1a', 'right16', 'right32', 'about 100', 30, 1000),
    ratio('1a', 'plain', 'right16', 'about 1', 0.1, 10),
    ratio('2a', 'right16', 'left16', 'up to about 10, at large n', 1, 30),
    ratio('2a', 'left16', 'right32', 'about 10 at large n; the bounds allow r / 2', 3, 300),
    ratio('3a', 'left16', 'left32', 'up to about 10', 1, 30),
    {
      ...ratio('3a', 'left32', 'right32', 'about 3', 1, 9),
      explanation:
        'Rounding the diagonal of U to fp16 costs about 1 / n, which hides the fp32 errors until n is near 4000. The deep profile goes that far.',
    },
    withinRange('3a: that ratio, largest n over smallest', 'small at large n', gap(last) / gap(first), 0, 0.7),
    ratio('4a', 'nested32', 'left32', 'about 1', 1 / 3, 3),
    ratio('4a', 'nested16', 'left16', 'about 1; the bounds allow s / r', 0.1, 3),
    ratio('4a', 'right16', 'nested16', 'well above 1', 2, Infinity),
  ];
}

const figures: Reproduction = {
  id: 'tensor-core-lu/fig-1a-4a',
  title: 'Backward errors of all the factorizations on HPL-AI matrices',
  source,
  where: 'Figures 1a, 2a, 3a and 4a',
  setup:
    'fp16 has its real range, s = 8, and the measure is (2.2). The published figures have r = 256 and n up to 50,000. We scale down to r = 32 and n up to 1792 (4096 in the deep profile), and compare ratios at the largest n, to within their order of magnitude.',
  run({ random, deep }) {
    const sizes = deep ? [256, 512, 1024, 2048, 4096] : [256, 512, 1024, 1792];
    const names = Object.keys(VARIANTS) as Variant[];
    const rows = sizes.map((n) => {
      const [A, ref] = [hplAi(random, n), new Oracle()];
      return names.map((name) => {
        const machine = new Machine();
        const factors = tensorCoreLu(A, build(machine, 'fp16', 'fp32'), { ...VARIANTS[name], panelWidth: 32 });
        return backwardError(A, solveForOnes(A, factors, machine), ref);
      });
    });
    const errorsIn = (row: readonly number[]) => (name: Variant) => row[names.indexOf(name)];
    const series = names.map(
      (name, k): Series => ({ name: nameOf(VARIANTS[name]), points: sizes.map((n, i) => [n, rows[i][k]]) }),
    );
    return {
      comparisons: comparisonsOf(errorsIn(rows[0]), errorsIn(rows[rows.length - 1])),
      charts: [{ title: 'Componentwise backward error', x: { label: 'n' }, y: { label: 'backward error' }, series }],
    };
  },
};

export const reproductions = [figures];
