/** MINRES (Paige and Saunders), for symmetric systems and from a zero guess. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { LinearMap } from './gmres.js';
import type { IterationOptions, IterationResult } from './iteration.js';

/** Solves B x = c by the Lanczos recurrence, with the QR factors of its tridiagonal matrix updated by rotations. */
export function minres(B: LinearMap, c: Float64Array, fp: Arithmetic, options: IterationOptions = {}): IterationResult {
  const { tolerance = 0, maxIterations = 10 * c.length } = options;
  const zero: Float64Array = new Float64Array(c.length);
  const x = new Float64Array(c.length);
  const residuals = [fp.norm2(c)];
  const ended = (stop: IterationResult['stop']): IterationResult => ({
    x,
    iterations: residuals.length - 1,
    stop,
    residuals,
  });
  if (residuals[0] === 0) return ended('converged');
  if (!Number.isFinite(residuals[0])) return ended('breakdown');

  let [previousV, v, beta] = [zero, fp.divided(c, residuals[0]), 0];
  let [olderW, oldW] = [zero, zero];
  let [older, old] = [
    { cosine: 1, sine: 0 },
    { cosine: 1, sine: 0 },
  ];
  let phi = residuals[0];
  for (let k = 0; k < maxIterations; k++) {
    const p = B(v);
    fp.axpy(p, -beta, previousV);
    const alpha = fp.dot(v, p);
    fp.axpy(p, -alpha, v);
    const nextBeta = fp.norm2(p);

    // The last two rotations turn the new column (β, α, β') into (ε, δ, γ̄, β'), and a third removes β'.
    const [epsilon, deltaBar] = [fp.mul(older.sine, beta), fp.mul(older.cosine, beta)];
    const delta = fp.add(fp.mul(old.cosine, deltaBar), fp.mul(old.sine, alpha));
    const gammaBar = fp.sub(fp.mul(old.cosine, alpha), fp.mul(old.sine, deltaBar));
    const gamma = fp.norm2(Float64Array.of(gammaBar, nextBeta));
    if (!(gamma > 0 && gamma < Infinity)) return ended('breakdown');
    [older, old] = [old, { cosine: fp.div(gammaBar, gamma), sine: fp.div(nextBeta, gamma) }];

    const direction = v.slice();
    fp.axpy(direction, -epsilon, olderW);
    fp.axpy(direction, -delta, oldW);
    [olderW, oldW] = [oldW, fp.divided(direction, gamma)];
    fp.axpy(x, fp.mul(old.cosine, phi), oldW);
    phi = fp.mul(-old.sine, phi);
    residuals.push(Math.abs(phi));
    if (Math.abs(phi) <= tolerance * residuals[0]) return ended('converged');
    [previousV, v, beta] = [v, fp.divided(p, nextBeta), nextBeta];
  }
  return ended('out-of-iterations');
}
