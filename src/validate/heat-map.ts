import { Matrix } from '../matrix/matrix.js';
import { range } from '../matrix/vector.js';
import type { Enclosure } from '../reference/enclosure.js';
import type { Finding, HeatMap } from './validation.js';

const MOST_TILES = 64;

/** Collects the largest ratio of each tile. Its fields are plain data, so it can cross threads. */
export interface Tiles extends Omit<HeatMap, 'tiles'> {
  readonly across: number;
  readonly ratios: Float64Array;
}

export function emptyTiles(rows: number, cols: number): Tiles {
  const [tileRows, tileColumns] = [rows, cols].map((size) => Math.ceil(size / MOST_TILES));
  const across = Math.ceil(cols / tileColumns);
  return {
    rows,
    columns: cols,
    tileRows,
    tileColumns,
    across,
    ratios: new Float64Array(Math.ceil(rows / tileRows) * across),
  };
}

export function raiseTile({ tileRows, tileColumns, across, ratios }: Tiles, i: number, j: number, ratio: number): void {
  const at = Math.floor(i / tileRows) * across + Math.floor(j / tileColumns);
  if (ratio > ratios[at]) ratios[at] = ratio;
}

export function heatMapOf(parts: readonly Tiles[]): HeatMap {
  const [{ across, ratios, ...shape }] = parts;
  const largest = (at: number): number => Math.min(1e300, Math.max(...parts.map((part) => part.ratios[at])));
  const tiles = range(ratios.length / across).map((i) =>
    range(across).map((j) => Number(largest(i * across + j).toPrecision(3))),
  );
  return { ...shape, tiles };
}

/** The largest entry of a residual, and a map of its entries over an even share of the allowed Frobenius norm. */
export function locate(residual: Enclosure, allowedNorm: number): Pick<Finding, 'worst' | 'heatMap'> {
  const R = residual.approximate();
  return locateIn(R, () => allowedNorm / Math.sqrt(R.data.length));
}

export function locateIn(
  { rows, cols, data }: Matrix,
  allowed: (column: number) => number,
): Pick<Finding, 'worst' | 'heatMap'> {
  const [tiles, limits] = [emptyTiles(rows, cols), Matrix.build(1, cols, (_, j) => allowed(j)).data];
  let [worst, worstRatio] = [0, 0];
  for (let at = 0; at < data.length; at++) {
    const ratio = Math.abs(data[at]) / limits[at % cols];
    raiseTile(tiles, Math.floor(at / cols), at % cols, ratio);
    if (ratio > worstRatio) [worst, worstRatio] = [at, ratio];
  }
  return {
    worst: { row: Math.floor(worst / cols) + 1, column: (worst % cols) + 1, residual: data[worst] },
    heatMap: heatMapOf([tiles]),
  };
}
