/** Line charts and bound-versus-observed plots, drawn by Observable Plot. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { range } from '../matrix/vector.js';
import type { Axis, Chart } from '../verify/reproduction.js';
import type { Point } from '../verify/results.js';
import { html, Markup } from './markup.js';
import { colourOf, type LegendItem, picture, WIDTH } from './svg.js';

const HEIGHT = 340;
const { document } = parseHTML('<html></html>');

/** Each series has a shape as well as a colour. There are 6 shapes and 7 colours, so 42 series differ. */
const SHAPES: readonly (readonly [number, number][])[] = [
  range(12).map((k) => [Math.cos((k * Math.PI) / 6), Math.sin((k * Math.PI) / 6)]),
  [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
  [
    [0, -1.3],
    [1.2, 0.9],
    [-1.2, 0.9],
  ],
  [
    [0, -1.35],
    [1.1, 0],
    [0, 1.35],
    [-1.1, 0],
  ],
  [
    [0, 1.3],
    [1.2, -0.9],
    [-1.2, -0.9],
  ],
  range(10).map((k) => [
    Math.sin((k * Math.PI) / 5) * (k % 2 ? 0.6 : 1.5),
    -Math.cos((k * Math.PI) / 5) * (k % 2 ? 0.6 : 1.5),
  ]),
];

function corners(k: number, radius: number): number[][] {
  return SHAPES[k % SHAPES.length].map((corner) => corner.map((x) => Number((x * radius).toFixed(1))));
}

function markers(points: readonly (readonly [number, number])[], k: number): Plot.Markish {
  const draw = (context: CanvasPath): void => {
    for (const [n, [x, y]] of corners(k, 3.2).entries()) context[n === 0 ? 'moveTo' : 'lineTo'](x, y);
    context.closePath();
  };
  return Plot.dot(points, { fill: colourOf(k), fillOpacity: 0.85, symbol: { draw } });
}

function seriesItem(label: string, k: number): LegendItem {
  return { label, swatch: html`<polygon points="${corners(k, 4.5).join(' ')}" fill="${colourOf(k)}"/>` };
}

function powerOfTen(x: number): string {
  const exponent = Math.round(Math.log10(x));
  return `10${String(exponent).replace(/./g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻')}`;
}

/** A logarithmic axis gets at most 8 labelled ticks: powers of ten, or 1, 2 and 5 where the range is short. */
function scaleOf({ label, log = true }: Axis, values: readonly number[]): Plot.ScaleOptions {
  const common = { label, grid: true, labelAnchor: 'center', labelArrow: 'none', inset: 8, tickSize: 4 } as const;
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  if (!log) {
    const whole = values.every(Number.isInteger) && most - least < 8;
    return { ...common, ticks: whole ? range(most - least + 1, least) : 7, tickFormat: String };
  }
  const domain = most < 4 * least ? [least / 2, most * 2] : [least, most];
  const [low, high] = [Math.floor(Math.log10(domain[0])), Math.ceil(Math.log10(domain[1]))];
  const step = Math.ceil((high - low) / 8);
  const short = domain[1] < 300 * domain[0];
  const exponents = range(high - low + 1, low).filter((e) => e % step === 0);
  const ticks = exponents
    .flatMap((e) => (short ? [1, 2, 5] : [1]).map((m) => Number(`${m}e${e}`)))
    .filter((t) => t >= domain[0] && t <= domain[1]);
  const plain = low >= -3 && high <= 5;
  const tickFormat = (t: number): string => {
    const [m, e] = t.toExponential().split('e');
    return plain ? String(t) : `${m === '1' ? '' : `${m}·`}${powerOfTen(Number(`1e${e}`))}`;
  };
  return { ...common, type: 'log', domain, ticks, tickFormat };
}

function drawable({ log = true }: Axis, value: number): boolean {
  return Math.abs(value) < 1e300 && (!log || value > 1e-300);
}

function plot(
  axes: Pick<Chart, 'title' | 'x' | 'y'>,
  points: readonly (readonly [number, number])[],
  marks: Plot.Markish[],
  items: readonly LegendItem[],
): Markup | undefined {
  if (points.length === 0) return undefined;
  const [x, y] = [axes.x, axes.y].map((axis, k) =>
    scaleOf(
      axis,
      points.map((point) => point[k]),
    ),
  );
  const margins = { marginLeft: 78, marginBottom: 44, marginTop: 10, marginRight: 18 };
  const drawn = Plot.plot({
    document,
    width: WIDTH,
    height: HEIGHT,
    ...margins,
    x,
    y,
    marks: [Plot.frame({ strokeOpacity: 0.4 }), ...marks],
  });
  drawn.querySelector('style')?.remove();
  const shortened = drawn.innerHTML.replace(/="[^"]*"/g, (attribute) => attribute.replace(/(\d\.\d\d)\d{4,}/g, '$1'));
  return picture(
    axes.title,
    html`<g fill="currentColor" text-anchor="middle">${new Markup(shortened)}</g>`,
    HEIGHT,
    items,
  );
}

/** Undefined if no point can be drawn, as zeros on a logarithmic axis cannot. */
export function chartSvg(chart: Chart): Markup | undefined {
  const names = [...new Set(chart.series.map(({ name }) => name))];
  const series = chart.series.map((one) => ({
    ...one,
    points: one.points.filter(([x, y]) => drawable(chart.x, x) && drawable(chart.y, y)),
  }));
  const marks = series.flatMap(({ name, points, style = 'line' }) => {
    const k = names.indexOf(name);
    const line = Plot.line(points, {
      stroke: colourOf(k),
      strokeWidth: 1.6,
      strokeDasharray: style === 'dashed' ? '6 4' : undefined,
    });
    return [style !== 'dots' ? line : null, style !== 'dashed' ? markers(points, k) : null];
  });
  const items = names.map((name, k): LegendItem => {
    const onlyDashed = series.every((one) => one.name !== name || one.style === 'dashed');
    return onlyDashed
      ? {
          label: name,
          swatch: html`<path d="M-9,0H9" stroke="${colourOf(k)}" stroke-width="2" stroke-dasharray="5 3"/>`,
        }
      : seriesItem(name, k);
  });
  return plot(
    chart,
    series.flatMap(({ points }) => points),
    marks,
    items,
  );
}

/** Each case is a marker at its observed value, joined to a dash at its bound. */
export function boundPlotSvg(title: string, axis: string, all: readonly Point[]): Markup | undefined {
  const [x, y] = [{ label: axis, log: all.every((point) => point.x > 0) }, { label: 'observed and bound' }];
  const points = all.filter((point) => drawable(x, point.x) && drawable(y, point.bound));
  const names = [...new Set(points.map(({ series }) => series))].sort();
  const seen = points.filter(({ observed }) => drawable(y, observed));
  const dash = { draw: (context: CanvasPath): void => context.rect(-5, -0.9, 10, 1.8) };
  const marks = names.flatMap((name, k) => {
    const [own, ownSeen] = [points, seen].map((some) => some.filter(({ series }) => series === name));
    return [
      Plot.ruleX(ownSeen, { x: 'x', y1: 'observed', y2: 'bound', stroke: colourOf(k), strokeOpacity: 0.3 }),
      Plot.dot(own, { x: 'x', y: 'bound', fill: colourOf(k), symbol: dash }),
      markers(
        ownSeen.map((point) => [point.x, point.observed]),
        k,
      ),
    ];
  });
  const key = [
    { label: 'bound', swatch: html`<path d="M-6,0H6" stroke="currentColor" stroke-width="2"/>` },
    { label: 'observed', swatch: html`<circle r="3.5" fill="currentColor"/>` },
  ];
  const extent = [
    ...points.map((point) => [point.x, point.bound] as const),
    ...seen.map((point) => [point.x, point.observed] as const),
  ];
  return plot({ title, x, y }, extent, marks, [...key, ...names.map(seriesItem)]);
}
