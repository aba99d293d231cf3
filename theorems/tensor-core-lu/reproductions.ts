import { type TensorCoreLuOptions, tensorCoreLu } from '../../src/algorithms/dense/tensor-core-lu.js';
import { hplAi } from '../../src/generators/hpl-ai.js';
import { Oracle } from '../../src/reference/oracle.js';
import { showNumber } from '../../src/show-number.js';
import { Machine } from '../../src/verify/machine.js';
import { type Comparison, type Reproduction, type Series, shape, withinRange } from '../../src/verify/reproduction.js';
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

type Errors = Readonly<Record<Variant, number>>;

function ratioIn(errors: Errors, a: Variant, b: Variant, published: string, least: number, most: number): Comparison {
  return withinRange(`${nameOf(VARIANTS[a])} / ${nameOf(VARIANTS[b])}`, published, errors[a] / errors[b], least, most);
}

/** What shows at any size. */
function trends(rows: readonly Errors[]): Comparison[] {
  const last = rows[rows.length - 1];
  const order = ['plain', 'right16', 'left16', 'left32', 'right32'] as const;
  const means = order.map((name) => Math.exp(rows.reduce((sum, row) => sum + Math.log(row[name]), 0) / rows.length));
  return [
    shape(
      'geometric means over n',
      '2.1 in fp16 ≥ 3.1 in fp16 > 4.1 > 5.1 > 3.1 in fp32',
      means.map(showNumber).join(', '),
      means.every((mean, k) => k === 0 || mean < means[k - 1]),
    ),
    ratioIn(last, 'right16', 'right32', 'about 100 (Figure 1a)', 30, 1000),
    ratioIn(last, 'left16', 'left32', 'up to about 10 (Figure 3a)', 1, 30),
    ratioIn(last, 'nested32', 'left32', 'about 1 (Figure 4a)', 1 / 3, 3),
    ratioIn(last, 'nested16', 'left16', 'about 1, though the bounds allow s / r (Figure 4a)', 0.1, 3),
  ];
}

/** What shows only once four updates together, of about 1 / n, are lost in an fp16 entry. */
function atLargeOrder(errors: Errors): Comparison[] {
  return [
    ratioIn(errors, 'plain', 'right16', 'about 1 (Figure 1a)', 0.1, 10),
    ratioIn(errors, 'right16', 'left16', 'about 10 (Figure 2a)', 1, 100),
    ratioIn(errors, 'left16', 'right32', 'about 10 (Figure 2a)', 1, 100),
    ratioIn(errors, 'left32', 'right32', 'about 3 (Figure 3a)', 1, 9),
  ];
}

const figures: Reproduction = {
  id: 'tensor-core-lu/fig-1a-4a',
  title: 'Backward errors of all the factorizations on HPL-AI matrices',
  source,
  where: 'Figures 1a, 2a, 3a and 4a',
  setup:
    'fp16 has its real range, s = 8, and the measure is (2.2). The published figures have r = 256 and n up to 50,000; we take r = 32 and n up to 1024. Four published ratios emerge only near n = 4000, and are compared in the deep profile, which goes to 4096.',
  run({ random, deep }) {
    const sizes = deep ? [128, 256, 512, 1024, 2048, 4096] : [128, 256, 512, 1024];
    const names = Object.keys(VARIANTS) as Variant[];
    const rows = sizes.map((n) => {
      const A = hplAi(random, n);
      const errorOf = (name: Variant): number => {
        const machine = new Machine();
        const factors = tensorCoreLu(A, build(machine, 'fp16', 'fp32'), { ...VARIANTS[name], panelWidth: 32 });
        return backwardError(A, solveForOnes(A, factors, machine), new Oracle());
      };
      return Object.fromEntries(names.map((name) => [name, errorOf(name)])) as Errors;
    });
    const series = names.map(
      (name): Series => ({ name: nameOf(VARIANTS[name]), points: sizes.map((n, i) => [n, rows[i][name]]) }),
    );
    return {
      comparisons: [...trends(rows), ...(deep ? atLargeOrder(rows[rows.length - 1]) : [])],
      charts: [{ title: 'Componentwise backward error', x: { label: 'n' }, y: { label: 'backward error' }, series }],
    };
  },
};

export const reproductions = [figures];
