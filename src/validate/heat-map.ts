import { range } from '../matrix/vector.js';
import type { HeatMap } from './validation.js';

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
