/** The library. Every export is a promise to users, so it holds only what they need. */
import { paperModules } from '../theorems/index.js';
import { loadPapers, select } from './verify/catalogue.js';
import type { Claim } from './verify/claim.js';

export { type LuFactors, type LuOptions, lu, luSolve } from './algorithms/dense/lu.js';
export { type ProductArithmetic, simulateProduct } from './algorithms/dense/simulate-product.js';
export { Arithmetic } from './arithmetic/arithmetic.js';
export { BlockFma } from './arithmetic/block-fma.js';
export { type Format, formatOf, unitRoundoff } from './arithmetic/format.js';
export { Random } from './arithmetic/random.js';
export type { RoundingMode } from './arithmetic/rounding.js';
export { TensorCore } from './arithmetic/tensor-core.js';
export { Breakdown, InputError } from './errors.js';
export { arbitraryOf } from './generators/arbitrary.js';
export type { Draw } from './generators/draw.js';
export { drawEntries, drawSquare } from './generators/families.js';
export { type RandsvdOptions, randsvd } from './generators/random-matrices.js';
export { readMatrix } from './io/read-matrix.js';
export { writeMatrix } from './io/write-matrix.js';
export { Matrix } from './matrix/matrix.js';
export { SparseMatrix } from './matrix/sparse.js';
export type { Enclosure } from './reference/enclosure.js';
export { Oracle } from './reference/oracle.js';
export { gamma, Real, real, roundoffOf } from './reference/real.js';
export { type Advice, type AdviceOptions, advise } from './simulate/advise.js';
export type { PlanOptions } from './simulate/plan.js';
export { Unsolvable } from './simulate/problem.js';
export { type SolveSimulation, simulateSolve } from './simulate/solve.js';
export type { Declaration } from './validate/declaration.js';
export { validateFiles } from './validate/files.js';
export { validateLowRank } from './validate/lowrank.js';
export { validateLstsq } from './validate/lstsq.js';
export { validateMatmul } from './validate/matmul.js';
export type { MatrixLike } from './validate/operands.js';
export { validateQr } from './validate/qr.js';
export { validateRefinement } from './validate/refinement.js';
export { validateSolve } from './validate/solve.js';
export { validateCholesky, validateLu } from './validate/triangular-factors.js';
export type { Validation, Verdict } from './validate/validation.js';
export { type CheckOptions, checkClaim } from './verify/check-claim.js';
export { assume, atMost, type Check, entrywise, equal, failureRate, growsLike, satisfied } from './verify/checks.js';
export { type Claim, defineClaim } from './verify/claim.js';
export type { Machine } from './verify/machine.js';
export { losesBits, nextLowerFormat, runsIn, truncates } from './verify/mutants.js';
export type { ClaimResult } from './verify/results.js';
export { type SearchOptions, searchClaim } from './verify/search.js';

/** The claims that match any pattern (a paper's name, an id or a glob); all of them if there is none. */
export async function loadClaims(...patterns: readonly string[]): Promise<Claim[]> {
  return select((await loadPapers(paperModules(patterns))).claims, patterns, 'Run "roundoff list" to see the claims.');
}
