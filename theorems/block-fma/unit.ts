/** The block FMA units of the paper, as data, and the constants of its bounds. */
import type { BlockFmaMachine } from '../../src/algorithms/dense/block-fma.js';
import { BlockFma } from '../../src/arithmetic/block-fma.js';
import { unbounded, unitRoundoff } from '../../src/arithmetic/format.js';
import type { RoundingMode } from '../../src/arithmetic/rounding.js';
import type { Draw } from '../../src/generators/draw.js';
import { compounded, gamma, type Real, real } from '../../src/reference/real.js';
import type { Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { B, D, H, namesOf, S } from '../common/formats.js';

export const source: Source = {
  authors: 'P. Blanchard, N. J. Higham, F. Lopez, T. Mary and S. Pranesh',
  title: 'Mixed Precision Block Fused Multiply-Add: Error Analysis and Application to GPU Tensor Cores',
  version: '22 February 2020',
};

export interface Unit {
  /** u_low, of the operands. */
  readonly low: string;
  /** u_FMA, of a block's result. */
  readonly output: string;
  /** ū, inside a block; or `exact`. */
  readonly inner: string;
  /** u, of stored results. */
  readonly working: string;
  readonly b: number;
  readonly order?: 'addend-first' | 'products-first';
}

/** The six rows (u_FMA, ū) of Table 3.1, with results stored in u_high. */
export function sixUnits(low: string, high: string, b: number): Unit[] {
  return [low, high].flatMap((output) =>
    [low, high, 'exact'].map((inner) => ({ low, output, inner, working: high, b })),
  );
}

/** The four variants of the paper's experiments. */
export const MODES = {
  fp16: { low: H, output: H, inner: H, working: H, b: 4 },
  TC16: { low: H, output: H, inner: H, working: H, b: 4 },
  TC32: { low: H, output: S, inner: S, working: S, b: 4 },
  fp32: { low: S, output: S, inner: S, working: S, b: 4 },
} as const satisfies Record<string, Unit>;
export type Mode = keyof typeof MODES;
export const MODE_NAMES = Object.keys(MODES) as Mode[];

export function drawUnit(draw: Draw): Unit {
  const [low, high] = draw.pick([
    [H, S],
    [B, S],
    [unbounded('e4m3'), H],
    [S, D],
  ]);
  const unit = draw.pick(sixUnits(low, high, draw.pick([4, 1, 2, 3, 8, 32])));
  return { ...unit, working: draw.pick([high, high, low]) };
}

export function build(unit: Unit, machine: Machine, mode?: RoundingMode): BlockFmaMachine {
  const inner = unit.inner === 'exact' ? 'exact' : machine.arithmetic('ū', unit.inner, mode);
  const output = machine.arithmetic('u_FMA', unit.output, mode);
  return {
    low: machine.arithmetic('u_low', unit.low),
    unit: new BlockFma({ blockSize: unit.b, inner, output, order: unit.order }),
    working: machine.arithmetic('u', unit.working),
  };
}

export function labelOf({ output, inner }: Unit): string {
  return `u_FMA, ū = ${namesOf(output, inner)}`;
}

/** A plot's series: the coarsest format that a sum passes through, which sets the size of its error. */
export function coarsestOf({ output, inner, working }: Unit): string {
  const formats = inner === 'exact' ? [output, working] : [output, inner, working];
  return `sums in ${namesOf(formats.reduce((a, b) => (unitRoundoff(b) > unitRoundoff(a) ? b : a)))}`;
}

/** The unit roundoffs. They are powers of two, so doubles hold them exactly. */
export function roundoffsOf(unit: Unit): { low: number; fma: number; bar: number; u: number } {
  const [low, fma, u] = [unit.low, unit.output, unit.working].map((format) => unitRoundoff(format));
  return { low, fma, u, bar: unit.inner === 'exact' ? 0 : unitRoundoff(unit.inner) };
}

/** ũ of (3.3). The printed form leaves out one of two roundings where u > u_FMA > ū. */
export function effectiveRoundoff(unit: Unit, form: 'repaired' | 'printed' = 'repaired'): Real {
  const { fma, bar, u } = roundoffsOf(unit);
  if (u > fma) return fma > bar && form === 'repaired' ? compounded(u, fma) : real(u);
  return real(bar >= fma ? 0 : fma);
}

export const BOTH_ROUNDINGS = 'Where u > u_FMA > ū, both roundings are counted: ũ = u + u_FMA + u u_FMA.';

/** γ̃_q + γ̄_n + γ̃_q γ̄_n. */
export function accumulation(unit: Unit, q: number, n: number, form?: 'printed'): Real {
  return compounded(gamma(q, effectiveRoundoff(unit, form)), gamma(n, roundoffsOf(unit).bar));
}

/** 2 u_low + u_low² + c (1 + u_low)². */
export function withConversion(unit: Unit, c: Real): Real {
  const { low } = roundoffsOf(unit);
  return compounded(low, low, c);
}

export const STANDARD_HYPOTHESES = ['Rounding to nearest.', 'No underflow and no overflow.', 'Every γ_k exists.'];
