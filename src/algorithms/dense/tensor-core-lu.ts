/** The factorizations of Lopez and Mary, "Mixed Precision LU Factorization on GPU Tensor Cores". None pivots. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { BlockFma, type MatrixUnit } from '../../arithmetic/block-fma.js';
import { InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { requireCount } from '../arguments.js';
import { type LuFactors, unpackFactors } from './lu.js';
import {
  leftLooking,
  type MemoryMeter,
  type PanelFactor,
  rightLooking,
  type Updater,
  unblocked,
} from './panel-factors.js';

/**
 * - `uniform-low`, `uniform-high`: Algorithm 2.1, in one precision and with no tensor cores.
 * - `right-low`, `right-high`: Algorithm 3.1, with the matrix stored in that precision.
 * - `left-low`, `left-high`: Algorithms 4.1 and 5.1. The matrix is stored in the low precision, and the panels are
 *   factorized in the named one.
 */
export const LU_SCHEMES = ['uniform-low', 'uniform-high', 'right-low', 'right-high', 'left-low', 'left-high'] as const;
export type LuScheme = (typeof LU_SCHEMES)[number];

export interface TensorCoreMachine {
  /** u₁₆. */
  readonly low: Arithmetic;
  /** u₃₂. */
  readonly high: Arithmetic;
  /** The unit whose results are in `high`. Default: a block FMA of size 4 that computes in `high`. */
  readonly highUnit?: MatrixUnit;
  /** The unit whose results are in `low`. Default: the same, with the result of each block rounded to `low`. */
  readonly lowUnit?: MatrixUnit;
  readonly meter?: MemoryMeter;
}

export interface TensorCoreLuOptions {
  readonly scheme: LuScheme;
  /** r. Default: 256. */
  readonly panelWidth?: number;
  /** s. With it the factorization is Algorithm 5.2, and `scheme` is its PanelFactor. */
  readonly innerWidth?: number;
}

/** Updates on tensor cores, with results in the given precision. */
export function tensorUpdater(machine: TensorCoreMachine, results: 'low' | 'high'): Updater {
  const { low, high, meter } = machine;
  const output = machine[results];
  return { low, output, meter, unit: machine[`${results}Unit`] ?? new BlockFma({ blockSize: 4, inner: high, output }) };
}

/** Updates with every operation in one precision. */
export function uniformUpdater(fp: Arithmetic, meter?: MemoryMeter): Updater {
  return { low: fp, output: fp, meter, unit: new BlockFma({ blockSize: 1, inner: fp, output: fp }) };
}

/** A scheme with panels of the given width. */
export function panelFactorOf(scheme: LuScheme, width: number, machine: TensorCoreMachine): PanelFactor {
  if (!LU_SCHEMES.includes(scheme)) {
    throw new InputError(`Unknown LU scheme "${scheme}". Use one of ${LU_SCHEMES.join(', ')}.`);
  }
  requireCount("A panel's width", width);
  const precision = scheme.endsWith('low') ? 'low' : 'high';
  if (scheme.startsWith('uniform')) return rightLooking(width, uniformUpdater(machine[precision], machine.meter));
  if (scheme.startsWith('right')) return rightLooking(width, tensorUpdater(machine, precision));
  return leftLooking(width, unblocked(machine[precision]), tensorUpdater(machine, 'high'));
}

/** Rounds A to the precision that the method takes, and factorizes it as one panel. */
export function factorizeBy(method: PanelFactor, A: Matrix, meter?: MemoryMeter): LuFactors {
  if (A.rows !== A.cols) throw new InputError(`LU needs a square matrix, not ${A.rows} x ${A.cols}.`);
  const W = A.roundedTo(method.input);
  const release = meter?.allocate(W.data.length, method.input);
  method.factor(W, 0, W.rows);
  release?.();
  return unpackFactors(W);
}

/** A last panel may be narrower than the others. A zero pivot is a `Breakdown`. */
export function tensorCoreLu(A: Matrix, machine: TensorCoreMachine, options: TensorCoreLuOptions): LuFactors {
  const { scheme, panelWidth = 256, innerWidth } = options;
  const single = panelFactorOf(scheme, panelWidth, machine);
  const method =
    innerWidth === undefined
      ? single
      : leftLooking(panelWidth, panelFactorOf(scheme, innerWidth, machine), tensorUpdater(machine, 'high'));
  return factorizeBy(method, A, machine.meter);
}
