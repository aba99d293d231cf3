/** Section 10: convergence histories on randsvd matrices of order 100. */
import { whenIterate } from '../../src/algorithms/refinement/refine.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { Oracle } from '../../src/reference/oracle.js';
import type { Real } from '../../src/reference/real.js';
import { showNumber } from '../../src/show-number.js';
import { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { forwardRate } from '../../src/verify/refinement-steps.js';
import {
  type Chart,
  type Comparison,
  type Reproduction,
  type Series,
  withinFactor,
  withinRange,
} from '../../src/verify/reproduction.js';
import { D, H, namesOf, Q, S } from '../common/formats.js';
import { type Precisions, refineOnLu, storedSystem } from '../common/refinement.js';
import { source } from './source.js';
import { HDQ, HSD, roundoffsOf, SDD, SDQ, withGmres } from './traces.js';

/** One row of a figure. */
interface Panel {
  readonly precisions: Precisions;
  readonly mode: 2 | 3;
  readonly kappa: number;
  /** The published GMRES iterations of each step, where the text gives them. */
  readonly iterations?: readonly number[];
  readonly diverges?: boolean;
  /** Default: the paper's τ. */
  readonly tolerance?: number;
  /** Why the forward error may stay above its limit. */
  readonly shortfall?: string;
}

interface History {
  readonly charts: readonly Chart[];
  readonly comparisons: readonly Comparison[];
  readonly row: readonly string[];
}

const STEPS = 15;

function paperTolerance(u: string): number {
  return u === H ? 1e-2 : u === S ? 1e-4 : 1e-6;
}

function seriesOf(name: string, values: readonly (Real | number)[], style?: Series['style']): Series {
  const points = values.map((value, step): [number, number] => [
    step,
    typeof value === 'number' ? value : value.toNumber(),
  ]);
  return { name, style, points: points.filter(([, y]) => y > 0) };
}

function historyOf(panel: Panel, seed: number): History {
  const { precisions, mode, kappa, tolerance = paperTolerance(precisions.u) } = panel;
  const random = new Random(seed);
  const input = storedSystem({
    ...precisions,
    A: randsvd(random, { rows: 100, kappa, mode }),
    b: normalVector(random, 100),
  });
  // Pairs of doubles cannot resolve u once κ nears 1 / u.
  const system = new MeasuredSystem(new Oracle(kappa < 1e13 ? 'enclosure' : 'integer'), input.A, input.b);
  const [u, cond] = [unitRoundoff(input.u), system.condAtSolution().toNumber()];
  const stopping = whenIterate((x) => system.forwardError(x).toNumber() <= 2 * u);
  const { x0, steps } = refineOnLu(input, new Machine(), STEPS, { tolerance, stopping });
  const iterates = [x0, ...steps.map(({ next }) => next)];
  const [forward, backward, componentwise] = (
    ['forwardError', 'backwardError', 'componentwiseBackwardError'] as const
  ).map((error) => iterates.map((x) => system[error](x).toNumber()));
  const rates = steps.map((step) => forwardRate(system, step, roundoffsOf(input).us));
  const method = input.ug ? 'GMRES-IR' : 'LU-IR';
  const title = `${method} (${namesOf(input.uf, input.u, input.ur)}), mode ${mode}, κ₂ = ${showNumber(kappa)}${panel.tolerance ? `, τ = ${tolerance}` : ''}`;
  const [least, x] = [Math.min(...forward), { label: 'refinement step', log: false }];
  const [level, range] =
    input.ur === input.u ? ['of order cond(A, x) u', [4 * u, cond * u * 4]] : ['of order u', [0, 4 * u]];
  const comparisons: Comparison[] = panel.diverges
    ? [withinRange(`${title}: least forward error`, 'no convergence', least, 4 * cond * u, Infinity)]
    : [
        {
          ...withinRange(`${title}: least forward error`, level, least, range[0], range[1]),
          explanation: panel.shortfall,
        },
        withinRange(`${title}: least backward error`, 'of order u', Math.min(...backward), 0, 4 * u),
      ];
  if (panel.iterations) {
    comparisons.push(
      withinFactor(`${title}: GMRES iterations of the first step`, panel.iterations[0], steps[0].iterations, 1.5),
    );
  }
  const errors = [
    seriesOf('forward', forward),
    seriesOf('normwise backward', backward),
    seriesOf('componentwise backward', componentwise),
  ];
  const names = { viaMu: '2 u_s κ(A) μ_i', viaCond: '2 u_s cond(A)', solver: 'u_s ‖E_i‖', phi: 'φ_i' };
  const terms = Object.entries(names).map(([term, name]) =>
    seriesOf(
      name,
      rates.map((rate) => rate[term as keyof typeof names]),
    ),
  );
  return {
    comparisons,
    charts: [
      {
        title,
        x,
        y: { label: 'error' },
        series: [
          ...errors,
          seriesOf(
            'u',
            iterates.map(() => u),
            'dashed',
          ),
        ],
      },
      {
        title: `${title}: the terms of φ_i`,
        x,
        y: { label: 'rate' },
        series: [
          ...terms,
          seriesOf(
            '1',
            rates.map(() => 1),
            'dashed',
          ),
        ],
      },
    ],
    row: [
      title,
      ...[system.kappa.toNumber(), cond, steps.length].map(showNumber),
      input.ug ? steps.map(({ iterations }) => iterations).join(', ') : '',
      panel.iterations?.join(', ') ?? '',
    ],
  };
}

function figure(number: string, title: string, panels: readonly Panel[], note = ''): Reproduction {
  return {
    id: `ir3/fig-${number}`,
    title,
    source,
    where: `Figure ${number}`,
    setup:
      `Our own randsvd matrices of order 100, with normal right-hand sides. Every format has an unbounded exponent. Refinement stops at a forward error of 2u, or after ${STEPS} steps. ${note}`.trim(),
    run({ random }) {
      const seed = random.uint32();
      const histories = panels.map((panel) => historyOf(panel, seed));
      const columns = ['run', 'κ∞(A)', 'cond(A, x)', 'steps', 'GMRES iterations', 'published'];
      return {
        comparisons: histories.flatMap(({ comparisons }) => comparisons),
        charts: histories.flatMap(({ charts }) => charts),
        tables: [{ title: 'The runs', columns, rows: histories.map(({ row }) => row) }],
      };
    },
  };
}

type Row = Omit<Panel, 'precisions' | 'mode'>;

const OUR_KAPPAS = 'Where the text does not give κ₂(A), we chose one that fits its description.';
const OUR_TOLERANCE = 'The run that names its τ is our addition.';

function luFigure(number: string, precisions: Precisions): Reproduction {
  const panels = [1e3, 1e7].map((kappa): Panel => ({ precisions, mode: 3, kappa }));
  return figure(number, `LU-IR in (${namesOf(precisions.uf, precisions.u, precisions.ur)})`, panels, OUR_KAPPAS);
}

function gmresFigure(number: string, triple: Precisions, mode: 2 | 3, ...rows: readonly Row[]): Reproduction {
  const panels = rows.map((row) => ({ ...row, precisions: withGmres(triple), mode }));
  return figure(
    number,
    `GMRES-IR in (${namesOf(triple.uf, triple.u, triple.ur)}), randsvd mode ${mode}`,
    panels,
    rows.some(({ tolerance }) => tolerance) ? OUR_TOLERANCE : OUR_KAPPAS,
  );
}

const LOOSE_TOLERANCE =
  'The analysis has GMRES run to full accuracy. With τ = 1e-6 and τ κ(Ã) far above 1, the last digits depend on the matrix; the run with a smaller τ reaches them.';

const first = { mode: 2, kappa: 1e9 } as const;

export const reproductions: Reproduction[] = [
  figure('10.1', 'GMRES-IR converges where LU-IR on the same factors does not', [
    { ...first, precisions: SDD, diverges: true },
    { ...first, precisions: SDQ, diverges: true },
    { ...first, precisions: { uf: D, u: D, ur: Q } },
    { ...first, precisions: withGmres(SDQ), iterations: [2, 3] },
  ]),
  luFigure('10.2', SDD),
  luFigure('10.3', SDQ),
  gmresFigure('10.4', { uf: H, u: H, ur: S }, 3, { kappa: 10 }, { kappa: 1e3 }),
  gmresFigure('10.5', { uf: S, u: S, ur: D }, 3, { kappa: 1e6, iterations: [2] }, { kappa: 1e7 }),
  gmresFigure('10.6', HSD, 3, { kappa: 10 }, { kappa: 1e7 }),
  gmresFigure('10.7', SDQ, 3, { kappa: 1e3, iterations: [2, 2] }, { kappa: 1e15 }),
  gmresFigure('10.8', HSD, 2, { kappa: 10, iterations: [2] }, { kappa: 1e6 }),
  gmresFigure('10.9', SDQ, 2, { kappa: 1e3 }, { kappa: 1e15 }),
  gmresFigure(
    '10.10',
    HDQ,
    3,
    { kappa: 10, iterations: [3, 3] },
    { kappa: 1e12, iterations: [100, 100], shortfall: LOOSE_TOLERANCE },
    { kappa: 1e12, tolerance: 1e-14 },
  ),
  gmresFigure(
    '10.11',
    HDQ,
    2,
    { kappa: 10, iterations: [3, 3] },
    { kappa: 1e12, iterations: [6, 8, 8], shortfall: LOOSE_TOLERANCE },
    { kappa: 1e12, tolerance: 1e-10 },
  ),
];
