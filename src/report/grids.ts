/** Pictures of a matrix: its blocks by category, and its tiles by error/bound. */
import type { HeatMap } from '../validate/validation.js';
import type { BlockMap } from '../verify/reproduction.js';
import { html, type Markup } from './markup.js';
import { colourOf, picture, squareSwatch, WIDTH } from './svg.js';

const SIDE = 400;
const [LEFT, TOP] = [(WIDTH - SIDE) / 2, 42];

type Cell = Omit<BlockMap['blocks'][number], 'category'> & { readonly fill: string; readonly note: string };

function grid(
  title: string,
  cells: readonly Cell[],
  legend: readonly (readonly [label: string, fill: string])[],
  outlined: boolean,
): Markup {
  const rows = cells.reduce((most, cell) => Math.max(most, cell.row + cell.rows), 1);
  const cols = cells.reduce((most, cell) => Math.max(most, cell.col + cell.cols), 1);
  const [width, height] = [cols, rows].map((size) => Math.max(60, (SIDE * size) / Math.max(rows, cols)));
  const at = (x: number): number => Number(x.toFixed(2));
  const rectangles = cells.map(({ row, col, fill, note, ...size }) => {
    const box = html`x="${at((col * width) / cols)}" y="${at((row * height) / rows)}" width="${at((size.cols * width) / cols)}" height="${at((size.rows * height) / rows)}"`;
    return html`<rect ${box} fill="${fill}"><title>${note}</title></rect>`;
  });
  const drawing = html`<g transform="translate(${at(LEFT + (SIDE - width) / 2)},${TOP})" fill="currentColor">
<g ${outlined ? html`stroke="#808080" stroke-width="0.4"` : html`shape-rendering="crispEdges"`}>${rectangles}</g><rect width="${width}" height="${height}" fill="none" stroke="currentColor" stroke-opacity="0.4"/>
<text y="-6">1</text><text x="${width}" y="-6" text-anchor="end">${cols}</text><text x="${width / 2}" y="-22" text-anchor="middle">column</text>
<g text-anchor="end"><text x="-6" y="11">1</text><text x="-6" y="${height}">${rows}</text><text x="-6" y="${height / 2 + 5}">row</text></g></g>`;
  return picture(
    title,
    drawing,
    TOP + height + 10,
    legend.map(([label, fill]) => ({ label, swatch: squareSwatch(fill) })),
  );
}

export function blockMapSvg({ title, categories, blocks }: BlockMap): Markup {
  const cells = blocks.map((block) => ({
    ...block,
    fill: colourOf(categories.indexOf(block.category)),
    note: block.category,
  }));
  return grid(
    title,
    cells,
    categories.map((category, k) => [category, colourOf(k)]),
    true,
  );
}

/** Blues that darken up to the bound, and orange beyond it. */
const LEVELS: readonly (readonly [most: number, label: string, fill: string])[] = [
  [1e-4, 'to 10⁻⁴', '#eef4fa'],
  [1e-3, 'to 10⁻³', '#c6dbef'],
  [1e-2, 'to 0.01', '#8bbfdd'],
  [1e-1, 'to 0.1', '#4292c6'],
  [1, 'to 1', '#0b559f'],
  [Infinity, 'above 1', '#f5821f'],
];

export function heatMapSvg({ rows, columns, tileRows, tileColumns, tiles }: HeatMap): Markup {
  const cells = tiles.flatMap((line, i) =>
    line.map((ratio, j): Cell => {
      const [row, col] = [i * tileRows, j * tileColumns];
      const fill = LEVELS[LEVELS.findIndex(([most]) => ratio <= most)][2];
      return {
        row,
        col,
        rows: Math.min(tileRows, rows - row),
        cols: Math.min(tileColumns, columns - col),
        fill,
        note: `(${row + 1}, ${col + 1}): ${ratio}`,
      };
    }),
  );
  return grid(
    'Error over bound',
    cells,
    LEVELS.map(([, label, fill]) => [label, fill]),
    false,
  );
}
