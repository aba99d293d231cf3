/** Sections 4.1 and 4.2: the backward error of BLR LU. */
import { type BlockCompressor, type BlrFactors, svdCompressor } from '../../src/algorithms/blr/blr-lu.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { exactBlocks } from '../common/blr.js';
import {
  type BlrCase,
  blrCases,
  caseOf,
  droppedDiagonalUpdate,
  EPSILON,
  factorize,
  GLOBAL_FOR_LOCAL,
  HYPOTHESES,
  largeDiagonal,
  operationDepth,
  REPAIR,
  SCALED_THROUGHOUT,
  tailsEverywhere,
  withSettings,
  xi,
} from './factorizations.js';
import { ALLOWANCE, source } from './source.js';

/** (4.15) to (4.17). With `byBlock`, also the bound on each block, which is attained where their sum is not. */
function backwardError(input: BlrCase, factors: BlrFactors, ref: Oracle, byBlock = false): Check[] {
  const { clusters } = factors.L;
  const [A, L, U] = [ref.of(input.A), exactBlocks(ref, factors.L), exactBlocks(ref, factors.U)];
  const [p, u, normA] = [clusters.length, roundoffOf(input.format), A.normF()];
  const [gammaP, gammaC] = [gamma(p, u), gamma(operationDepth(input, factors), u)];
  const within = (label: string, error: Enclosure, truncation: Real, norm: Real, products: Real): Check => {
    const bound = Real.sum([truncation.times(input.epsilon), gammaP.times(norm), gammaC.times(products)]);
    return atMost(label, error.normF(), bound.times(gammaC.plus(1)), { trivial: normA, relativeTo: normA });
  };
  const [wholeL, wholeU] = [ref.fromBlocks(L), ref.fromBlocks(U)];
  const residual = A.minus(wholeL.times(wholeU));
  const whole = within('‖A − L̃Ũ‖', residual, xi(input, p).times(normA), normA, wholeL.normF().times(wholeU.normF()));
  if (!byBlock) return [whole];
  const [normsOfL, normsOfU] = [
    range(p).map((i) => range(i + 1).map((j) => L[i][j].normF())),
    range(p).map((k) => range(k + 1).map((j) => U[j][k].normF())),
  ];
  const blocks = clusters.flatMap((row, i) =>
    clusters.map((col, k) => {
      const [error, own] = [residual, A].map((M) => M.block(row.start, col.start, row.size, col.size));
      const norm = own.normF();
      const beta = i === k ? real(0) : input.threshold === 'global' ? normA : norm;
      const products = Real.sum(range(Math.min(i, k) + 1).map((j) => normsOfL[i][j].times(normsOfU[k][j])));
      return within(`‖(A − L̃Ũ)_ik‖, block (${i + 1}, ${k + 1})`, error, beta, norm, products);
    }),
  );
  return [whole, ...blocks];
}

const run = (input: BlrCase, machine: Machine): BlrFactors => factorize(input, machine);

const shared = {
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  statement: String.raw`\|A - \widetilde L \widetilde U\| \le (\xi_p \varepsilon + \gamma_p) \|A\| + \gamma_c \|\widetilde L\| \|\widetilde U\| + O(u \varepsilon), \quad c = b + 2 r^{3/2} + p`,
  run,
} as const;

const SCALED = 'The threshold is scaled: β_ik is divided by ‖Ũ_kk‖ in L, and by ‖L̃_ii‖ in U.';

const notScaled = withSettings('the threshold is not scaled', { scaled: false }, run);

export const corollary42 = defineClaim({
  ...shared,
  ...blrCases({ variant: 'UFC', recompress: false }),
  id: 'blr-stability/cor-4.2',
  title: 'BLR LU (update, factor, compress) with a scaled threshold is backward stable',
  where: 'Corollary 4.2',
  hypotheses: [
    SCALED,
    'There is no recompression, so ξ is 1 for a local threshold and p for a global one.',
    ...HYPOTHESES,
  ],
  extremal: () => [tailsEverywhere(12, { variant: 'UFC' }), largeDiagonal()],
  measure: (input, factors, ref) => backwardError(input, factors, ref),
  mutants: [notScaled, nextLowerFormat()],
});

/** Truncates relative to the norm of what it is given, at the sites that `strikes` picks. */
function againstOwnNorm(input: BlrCase, strikes: (isMiddle: boolean) => boolean): BlockCompressor {
  return (B, limit, fp, site) =>
    svdCompressor(B, strikes(site?.j !== undefined) ? input.epsilon * plainNorm(B.data) : limit, fp);
}

/** A small first pivot block makes the middle matrix 1024 times larger than A. */
function largeMiddleMatrix(): BlrCase {
  const B = Matrix.diagonal([1, Math.sqrt(0.9 * EPSILON)]);
  const A = Matrix.fromBlocks([
    [Matrix.diagonal([2 ** -10, 2 ** -10]), B],
    [B, Matrix.identity(2)],
  ]);
  return caseOf(A, 2, { variant: 'UFC', recompress: true });
}

export const theorem43 = defineClaim({
  ...shared,
  ...blrCases({ variant: 'UFC' }),
  id: 'blr-stability/thm-4.3',
  title: 'BLR LU (update, factor, compress) stays backward stable with recompression',
  where: 'Theorem 4.3',
  hypotheses: [SCALED, SCALED_THROUGHOUT, ...HYPOTHESES],
  repair: REPAIR,
  extremal: () => [
    tailsEverywhere(12, { variant: 'UFC' }),
    droppedDiagonalUpdate({ variant: 'UFC' }),
    largeMiddleMatrix(),
    largeDiagonal(),
  ],
  measure: (input, factors, ref) => backwardError(input, factors, ref),
  mutants: [
    {
      name: 'the middle matrix is recompressed against its own norm',
      run: (input, machine) =>
        factorize(
          input,
          machine,
          againstOwnNorm(input, (isMiddle) => isMiddle),
        ),
    },
    notScaled,
    nextLowerFormat(),
  ],
});

/** A small pivot fills block (3, 2) with an entry of 1024, far above anything in the input. */
function largeFillIn(): BlrCase {
  const A = Matrix.identity(6);
  for (const [i, j, a] of [
    [0, 0, 2 ** -10],
    [0, 2, 1],
    [0, 4, 1],
    [3, 5, 0.999 * 2 ** -10],
  ]) {
    A.set(i, j, a);
    A.set(j, i, a);
  }
  return caseOf(A, 2, { threshold: 'local' });
}

export const theorem44 = defineClaim({
  ...shared,
  ...blrCases({ variant: 'UCF' }),
  id: 'blr-stability/thm-4.4',
  title: 'BLR LU (update, compress, factor) is backward stable to the threshold ε',
  where: 'Theorem 4.4',
  hypotheses: [...HYPOTHESES, 'Without recompression, each block is also held to its own bound from the proof.'],
  repair: REPAIR,
  extremal: () => [
    tailsEverywhere(6),
    tailsEverywhere(3, { threshold: 'local' }),
    droppedDiagonalUpdate(),
    { ...tailsEverywhere(2), epsilon: EPSILON / 1.9 },
    largeFillIn(),
  ],
  measure: (input, factors, ref) => backwardError(input, factors, ref, !input.recompress),
  mutants: [
    withSettings(GLOBAL_FOR_LOCAL, { threshold: 'global' }, run),
    {
      name: 'a local threshold takes the norm of the updated block',
      run: (input, machine) =>
        factorize(
          input,
          machine,
          againstOwnNorm(input, (isMiddle) => !isMiddle && input.threshold === 'local'),
        ),
    },
    {
      name: 'a threshold twice as large',
      run: (input, machine) => run({ ...input, epsilon: 2 * input.epsilon }, machine),
    },
    nextLowerFormat(),
  ],
});
