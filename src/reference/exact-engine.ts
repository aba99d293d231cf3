import type { Decimal } from 'decimal.js';
import { Dyadic } from '../arithmetic/dyadic.js';
import { decimalOf } from './decimal.js';
import type { Engine } from './engine.js';
import { Real, real } from './real.js';
import { TooLarge } from './signals.js';

/** What decimal.js numbers and dyadic numbers have in common. */
interface ExactNumber<T> {
  plus(other: T): T;
  times(other: T): T;
  negated(): T;
  abs(): T;
  toNumber(): number;
}

export interface Ring<T> {
  of(x: number): T;
  sign(x: T): number;
  shortened(x: T): T;
  toReal(x: T): Real;
}

export const dyadicRing: Ring<Dyadic> = {
  of: Dyadic.of,
  sign: (x) => x.sign,
  shortened: (x) => x.truncated(400),
  toReal: real,
};

export const decimalRing: Ring<Decimal> = {
  of: decimalOf,
  sign: (x) => (x.isZero() ? 0 : x.s),
  shortened: (x) => x.toSignificantDigits(120),
  toReal: (x) => new Real(x),
};

/** An engine that never rounds. It throws `TooLarge` rather than exceed `budget` operations in all. */
export function exactEngine<T extends ExactNumber<T>>(ring: Ring<T>, budget: number): Engine<readonly T[]> {
  const zero = ring.of(0);
  let left = budget;
  const spend = (operations: number): void => {
    left -= operations;
    if (left < 0) throw new TooLarge('the case is too large to decide exactly');
  };
  const entrywise = (a: readonly T[], change: (x: T, k: number) => T): T[] => {
    spend(a.length / 4);
    return a.map(change);
  };
  const nonzerosByRow = (a: readonly T[], rows: number, cols: number): number[][] =>
    Array.from({ length: rows }, (_, i) => {
      const columns: number[] = [];
      for (let j = 0; j < cols; j++) if (ring.sign(a[i * cols + j]) !== 0) columns.push(j);
      return columns;
    });
  return {
    of({ data }) {
      spend(data.length);
      return Array.from(data, (x) => (x === 0 ? zero : ring.of(x)));
    },
    plus: (a, b) => ({ values: entrywise(a, (x, k) => x.plus(b[k])) }),
    times(a, b, m, k, n) {
      const [aRows, bRows] = [nonzerosByRow(a, m, k), nonzerosByRow(b, k, n)];
      spend(aRows.reduce((sum, row) => row.reduce((terms, l) => terms + bRows[l].length, sum), 0));
      const c = new Array<T>(m * n).fill(zero);
      for (let i = 0; i < m; i++) {
        for (const l of aRows[i])
          for (const j of bRows[l]) c[i * n + j] = c[i * n + j].plus(a[i * k + l].times(b[l * n + j]));
      }
      return { values: c };
    },
    entrywiseTimes: (a, b) => ({ values: entrywise(a, (x, k) => x.times(b[k])) }),
    negated: (a) => entrywise(a, (x) => x.negated()),
    abs: (a) => entrywise(a, (x) => x.abs()),
    gather: (a, sources) => Array.from(sources, (k) => (k < 0 ? zero : a[k])),
    shortened: (a) => entrywise(a, ring.shortened),
    approximate: (a) => Float64Array.from(a.map((x) => x.toNumber() || ring.sign(x) * Number.MIN_VALUE)),
    entry: (a, k) => ring.toReal(a[k]),
    sumOfSquares: (a) => ring.toReal(entrywise(a, (x) => x.times(x)).reduce((sum, x) => sum.plus(x), zero)),
    largestRowSum(a, cols) {
      let largest = zero;
      for (let start = 0; start < a.length; start += cols) {
        const sum = a.slice(start, start + cols).reduce((total, x) => total.plus(x.abs()), zero);
        if (ring.sign(sum.plus(largest.negated())) > 0) largest = sum;
      }
      return ring.toReal(largest);
    },
  };
}
