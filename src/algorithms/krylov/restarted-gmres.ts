/** GMRES(m), from a zero guess. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { requireCount } from '../arguments.js';
import { gmres, type LinearMap } from './gmres.js';
import type { IterationOptions, IterationResult } from './iteration.js';

export interface RestartOptions extends IterationOptions {
  /** m, the iterations between restarts. */
  readonly restart: number;
}

/** Solves B x = c. The residual is formed anew at each restart, and that one decides whether to stop. */
export function restartedGmres(
  B: LinearMap,
  c: Float64Array,
  fp: Arithmetic,
  options: RestartOptions,
): IterationResult {
  const { restart, tolerance = 0, maxIterations = 10 * c.length } = options;
  requireCount('restart', restart);
  const residuals = [fp.norm2(c)];
  const target = tolerance * residuals[0];
  let [x, r]: Float64Array[] = [new Float64Array(c.length), c];
  for (;;) {
    const [iterations, norm] = [residuals.length - 1, fp.norm2(r)];
    const ended = (stop: IterationResult['stop']): IterationResult => ({ x, iterations, stop, residuals });
    if (norm <= target && norm < Infinity) return ended('converged');
    if (iterations >= maxIterations) return ended('out-of-iterations');
    const cycle = gmres(B, r, fp, {
      tolerance: target / norm,
      maxIterations: Math.min(restart, maxIterations - iterations),
    });
    if (cycle.iterations === 0) return ended('breakdown');
    residuals.push(...cycle.residuals.slice(1));
    x = fp.sum(x, cycle.x);
    r = fp.sum(c, B(x), -1);
  }
}
