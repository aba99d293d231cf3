/**
 * The loops of Lopez and Mary, "Mixed Precision LU Factorization on GPU Tensor Cores". Each factorizes an L-shaped
 * panel by narrower ones, so they nest, and the whole matrix is the widest panel.
 */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { MatrixUnit } from '../../arithmetic/block-fma.js';
import type { Matrix } from '../../matrix/matrix.js';
import { partition } from '../../matrix/vector.js';
import { factorPanel } from './block-fma.js';

export interface PanelFactor {
  /** The precision in which it takes the panel. */
  readonly input: Arithmetic;
  /** Factorizes in place the `width` columns and rows of W that start at (k, k), without pivoting. */
  factor(W: Matrix, k: number, width: number): void;
}

/** The two-level memory of section 4.1: each step loads once every entry that its updates read. */
export class MemoryMeter {
  loadedBytes = 0;
  private readonly held = new Map<number, number>();
  private readonly peaks = new Map<number, number>();

  load(entries: number, fp: Arithmetic): void {
    this.loadedBytes += (entries * fp.format.bits) / 8;
  }

  /** Holds storage until the returned function is called. */
  allocate(entries: number, { format: { bits } }: Arithmetic): () => void {
    const change = (by: number): void => {
      const held = (this.held.get(bits) ?? 0) + by;
      this.held.set(bits, held);
      this.peaks.set(bits, Math.max(held, this.peakEntries(bits)));
    };
    change(entries);
    return () => change(-entries);
  }

  /** The most entries of this many bits that were held at once. */
  peakEntries(bits: number): number {
    return this.peaks.get(bits) ?? 0;
  }
}

/** How blocks are updated. */
export interface Updater {
  /** The precision of the unit's operands. */
  readonly low: Arithmetic;
  readonly unit: MatrixUnit;
  /** The precision of the unit's results. */
  readonly output: Arithmetic;
  readonly meter?: MemoryMeter;
}

type Part = readonly [row: number, col: number, rows: number, cols: number];

/** The block column of a panel, with the diagonal block, and the rest of its block row. */
function partsOf({ rows: n }: Matrix, k: number, width: number): Part[] {
  return [
    [k, k, n - k, width],
    [k, k + width, width, n - k - width],
  ];
}

export function unblocked(fp: Arithmetic): PanelFactor {
  return { input: fp, factor: (W, k, width) => factorPanel(W, k, width, fp) };
}

/** Algorithms 2.1 and 3.1. The matrix is stored, and its panels are factorized, in the unit's output precision. */
export function rightLooking(size: number, { low, unit, output, meter }: Updater): PanelFactor {
  return {
    input: output,
    factor(W, first, width) {
      for (const { start, size: b } of partition(width, size)) {
        const [k, next] = [first + start, first + start + b];
        factorPanel(W, k, b, output);
        if (next === first + width) return;
        meter?.load(2 * (W.rows - next) * b, low);
        for (const [row, col, rows, cols] of partsOf(W, next, first + width - next)) {
          const [L, U] = [W.block(row, k, rows, b), W.block(k, col, b, cols)];
          unit.accumulate(W.window(row, col, rows, cols), L.roundedTo(low), U.roundedTo(low), -1);
          meter?.load(rows * cols, output);
        }
      }
    },
  };
}

/**
 * Algorithms 2.2, 4.1, 5.1 and 5.2, in Crout's order. The matrix is stored in the precision of the unit's operands, and
 * each panel takes all its updates in a buffer, which is rounded to what `panel` takes.
 */
export function leftLooking(size: number, panel: PanelFactor, { low, unit, output, meter }: Updater): PanelFactor {
  return {
    input: low,
    factor(W, first, width) {
      for (const { start: done, size: b } of partition(width, size)) {
        const k = first + done;
        const parts = partsOf(W, k, b);
        meter?.load(2 * (W.rows - k) * done, low);
        const kept = parts.map(([row, col, rows, cols]) => {
          const release = meter?.allocate(rows * cols, output);
          const buffer = W.block(row, col, rows, cols);
          unit.accumulate(buffer, W.window(row, first, rows, done), W.window(first, col, done, cols), -1);
          W.setBlock(row, col, buffer.roundedTo(panel.input));
          release?.();
          // A panel that does not go back into the matrix needs both its parts at once.
          return panel.input === low ? undefined : meter?.allocate(rows * cols, panel.input);
        });
        panel.factor(W, k, b);
        for (const [row, col, rows, cols] of parts) W.setBlock(row, col, W.block(row, col, rows, cols).roundedTo(low));
        for (const release of kept) release?.();
      }
    },
  };
}
