/** GMRES, BiCGStab and CG inside refinement: Algorithms 8.2 and 10.3 and sections 10.3 and 10.4 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import type { AnyMatrix } from '../../matrix/sparse.js';
import { allFinite } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { type BicgstabOptions, type BicgstabState, bicgstab, bicgstabIterates } from '../krylov/bicgstab.js';
import { type CgOptions, cg } from '../krylov/cg.js';
import type { LinearMap } from '../krylov/gmres.js';
import { type PreconditionedGmresOptions, preconditionedGmres, productIn } from '../krylov/preconditioned-gmres.js';
import type { CorrectionSolver } from './refine.js';

type Method<Options> = (
  A: LinearMap,
  r: Float64Array,
  fp: Arithmetic,
  options?: Options,
) => { x: Float64Array; iterations: number };

/** The method starts afresh on each residual, wholly in `fp` but for its preconditioner. */
function restarting<Options>(
  method: Method<Options>,
): (A: AnyMatrix, fp: Arithmetic, options?: Options) => CorrectionSolver {
  return (A, fp, options) => {
    const product = productIn(A, fp);
    return {
      input: fp,
      solve(r) {
        const { x, iterations } = method(product, r, fp, options);
        return { d: x, iterations };
      },
    };
  };
}

/** With `maxIterations` m, refinement on this solver is GMRES(m). */
export const innerGmres = restarting<Omit<PreconditionedGmresOptions, 'x0'>>(preconditionedGmres);
export const innerBicgstab = restarting<BicgstabOptions>(bicgstab);
export const innerCg = restarting<CgOptions>(cg);

/**
 * BiCGStab with flying restarts (Sleijpen and van der Vorst): each new residual replaces that of the recurrence, and
 * the search direction lives on. So one solver serves one run of refinement. The options apply to each stretch.
 */
export function flyingBicgstab(A: AnyMatrix, fp: Arithmetic, options: BicgstabOptions = {}): CorrectionSolver {
  const { tolerance = 0, maxIterations = 10 * A.rows, precondition } = options;
  requireCount('maxIterations', maxIterations);
  const product = productIn(A, fp);
  let running: { iterates: ReturnType<typeof bicgstabIterates>; size: number } | undefined;
  return {
    input: fp,
    solve(residual) {
      // Refinement rescales each residual by a power of two. This brings it back to the scale of the recurrence.
      const scale = running ? binadeOf((Math.SQRT2 * running.size) / fp.norm2(residual)) : 1;
      const r = residual.map((entry) => entry * scale);
      const iterates = running?.iterates ?? bicgstabIterates(product, r, fp, precondition);
      const target = tolerance * fp.norm2(r);
      let state: BicgstabState = { x: new Float64Array(r.length), r };
      let iterations = 0;
      do {
        const next = iterates.next(iterations === 0 ? state : undefined).value;
        iterations++;
        const size = fp.norm2(next.r);
        const sound = allFinite(next.x) && allFinite(next.r);
        if (sound) state = next;
        // After a breakdown, or once the squares of the residual leave the format, the next stretch starts afresh.
        running = sound && fp.mul(size, size) > 0 ? { iterates, size } : undefined;
      } while (running && running.size > target && iterations < maxIterations);
      return { d: state.x.map((entry) => entry / scale), iterations };
    },
  };
}
