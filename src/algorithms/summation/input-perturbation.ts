/** Stochastic validation of an inner product in deterministic arithmetic: (3.2) to (3.5) of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { plainNorm, vectorOf } from '../../matrix/vector.js';
import { requireCount, requireSameLength } from '../arguments.js';
import { recursiveTree, treeSum } from './tree.js';

export interface PerturbationOptions {
  /** d, the number of perturbed copies of x. */
  readonly copies: number;
  /** δ, the relative size of the perturbations. Below u, the copies round back to x. */
  readonly delta: number;
  /** The next standard normal number ξ. */
  normal(): number;
}

export interface Estimate {
  readonly mean: number;
  /** ε, evaluated in fp64. */
  readonly standardError: number;
}

/** The mean of the representatives, in `fp`, and its standard error. */
export function estimateFrom(representatives: Float64Array, fp: Arithmetic): Estimate {
  const d = representatives.length;
  requireCount('The number of representatives', d, 2);
  const mean = fp.div(treeSum(representatives, recursiveTree(d), fp), d);
  return { mean, standardError: plainNorm(representatives.map((s) => s - mean)) / Math.sqrt(d * (d - 1)) };
}

export function perturbedDot(x: Float64Array, y: Float64Array, fp: Arithmetic, options: PerturbationOptions): Estimate {
  const { copies, delta, normal } = options;
  requireCount('The number of copies', copies, 2);
  requireSameLength(x, y);
  const perturbed = (): Float64Array => x.map((entry) => fp.mul(entry, 1 + delta * normal()));
  const representatives = vectorOf(copies, () => fp.dot(perturbed(), y));
  return estimateFrom(representatives, fp);
}
