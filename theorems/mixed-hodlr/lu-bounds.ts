/** Section 4.4: the backward error of the LU factorization of an adaptive-precision HODLR matrix. */
import { negated } from '../../src/algorithms/hierarchical/algebra.js';
import type { HLuFactors } from '../../src/algorithms/hierarchical/factorizations.js';
import { type HMatrix, leafBlocks, mapLeaves, Subdivided } from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim, type Erratum, type Experiment, type Mutant } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactHMatrix, partOf, placeOf } from '../common/hodlr.js';
import { ADAPTIVE } from './adaptive.js';
import {
  adaptive,
  caseOfMatrix,
  drawCase,
  type HodlrCase,
  type Representation,
  represent,
  smallLeadingBlock,
  TREE_TREATMENT,
} from './cases.js';
import { factorize, normOf, productByBlock } from './factors.js';
import { assumeFineEnough, withWorkingPrecision } from './product.js';
import { IN_RANGE, TRUNCATED } from './representation.js';
import { source } from './source.js';

type Factored = Representation & HLuFactors;

function run(input: HodlrCase, machine: Machine, lu: typeof factorize = factorize): Factored {
  const result = represent(input, machine);
  return { ...result, ...lu(result.stored, input.epsilon, machine.arithmetic('u', input.working)) };
}

function replacing(name: string, lu: typeof factorize): Mutant<HodlrCase, Factored> {
  return { name, run: (input, machine) => run(input, machine, lu) };
}

/** H + share ‖H‖∞ I. */
function shifted(H: Matrix, share: number): Matrix {
  const shift = share * largestMagnitude(vectorOf(H.rows, (i) => H.row(i).reduce((sum, h) => sum + Math.abs(h), 0)));
  return H.map((h, i, j) => (i === j ? h + shift : h));
}

/** From diagonally dominant matrices to those with small pivots. */
function drawFactorable(draw: Draw, depth?: number): HodlrCase {
  const input = drawCase(draw);
  const H = shifted(input.H, draw.pick([2, 0.1, 1e-3, 0]));
  const epsilon = draw.logUniform(1e-3, 1e-10);
  return withWorkingPrecision(draw, { ...input, H, epsilon, depth: depth ?? input.depth });
}

const factorizations: Experiment<HodlrCase, Factored> = {
  ...adaptive,
  generate: (draw) => drawFactorable(draw),
  fromMatrix: (H) => [H, shifted(H, 2)].map((M) => caseOfMatrix(M, 1e-6)),
  matrixTreatment: `ε = 1e-6. There is no pivoting, so the matrix is factorized as it is, and again plus 2 ‖H‖∞ I. ${TREE_TREATMENT}`,
  run: (input, machine) => run(input, machine),
};

/** A dominant first entry keeps ‖L‖ ‖U‖ near √2 ‖H‖, and the entry beside it loses nearly all that its format allows. */
function orderTwo(): HodlrCase {
  const u = 2 ** -11;
  const H = Matrix.fromRows([
    [1, 1 + 0.999 * u],
    [0, 2 ** -6],
  ]);
  return { H, depth: 1, epsilon: 1.001 * u, working: D };
}

/** The update of the trailing block adds a second singular value of `share` ε, which the truncation drops if it can. */
function smallUpdate(share: number): HodlrCase {
  const [H, epsilon] = [Matrix.identity(8), 2 ** -20];
  H.set(4, 6, 1);
  H.set(5, 0, 1);
  H.set(0, 7, share * epsilon);
  return { H, depth: 2, epsilon, working: D };
}

/** A bound a ‖H‖ + c ‖L̂‖ ‖Û‖. */
type Constants = readonly [a: Real, c: Real];

function lemmaConstants({ H, depth, epsilon, working }: HodlrCase): Constants {
  const u = roundoffOf(working);
  const gammaB = gamma(Math.ceil(H.rows / 2 ** depth), u);
  return [u, rho(depth, epsilon, gammaB).times(2).plus(gammaB.times(3)).plus(u)];
}

function rho(level: number, epsilon: number, fu: Real): Real {
  return real(2 ** (2 - level))
    .sqrt()
    .plus(1)
    .times(epsilon)
    .plus(fu);
}

/** (4.22) for a diagonal block of the given level. */
function theoremConstants({ H, epsilon, working }: HodlrCase, depth: number, level = 0): Constants {
  const [u, count] = [roundoffOf(working), 2 ** (depth - level) - 1];
  const gammaN = gamma(Math.ceil(H.rows / 2 ** level), u);
  const c = rho(level, epsilon, gammaN).times(2).plus(gammaN.times(2)).plus(epsilon);
  return [u.plus(2 * epsilon).times(count), c.times(count)];
}

export function corollaryConstants(epsilon: number, depth: number): Constants {
  const scale = real(epsilon).times(2 ** depth - 1);
  return [scale.times(2), scale.times(11)];
}

/** The global bound, and each block of L̂ Û − Ĥ against its own truncations. */
function residuals(input: HodlrCase, { stored, formats, L, U }: Factored, ref: Oracle, [a, c]: Constants): Check[] {
  const [norm, factors] = [ref.of(input.H).normF(), normOf(ref, L).times(normOf(ref, U))];
  const [leaves, products] = [leafBlocks(stored), productByBlock(ref, L, U)];
  const options = { trivial: norm, relativeTo: norm };
  const [aOfU, cOfU] = theoremConstants({ ...input, epsilon: 0 }, formats.length);
  const rounding = aOfU.times(norm).plus(cOfU.times(factors));
  const byBlock = leaves.map((leaf, k) => {
    const [{ product, updates }, block] = [products[k], exactHMatrix(ref, leaf.block)];
    const truncated = leaf.block instanceof LowRank && updates.length > 0 ? [block, ...updates] : [];
    const growth = real(input.epsilon).plus(1).pow(updates.length).minus(1);
    const bound = growth.times(Real.sum(truncated.map((term) => term.normF()))).plus(rounding);
    return atMost(`‖L̂ Û − Ĥ‖, block of ${placeOf(leaf)}`, product.minus(block).normF(), bound, options);
  });
  const error = Real.sum(leaves.map((leaf, k) => products[k].product.minus(partOf(input.H, leaf)).sumOfSquares()));
  return [atMost('‖L̂ Û − H‖', error.sqrt(), a.times(norm).plus(c.times(factors)), options), ...byBlock];
}

/** A local bound, on the leading block of level 1. No Schur update reaches that block. */
function localErratum(stated: string, constants: (input: HodlrCase) => Constants): Erratum<HodlrCase, Factored> {
  return {
    name: 'local-norm',
    stated,
    explanation:
      '(4.15) takes the storage error of a block relative to that block, but (4.6) gives it relative to the whole matrix. In diag(B, 1024 I) with ℓ = 2 and ε = 1e-6, the blocks of B are stored in fp16, and its factors are no more accurate.',
    repair: 'State the bound for the whole matrix only, or choose the precisions within each diagonal block.',
    counterexample: smallLeadingBlock,
    measure(input, { L, U }, ref) {
      const [L11, U11] = [L, U].map((T) => exactHMatrix(ref, T instanceof Subdivided ? T.sons[0][0] : T));
      const [H11, [a, c]] = [ref.of(input.H.block(0, 0, L11.rows, L11.rows)), constants(input)];
      const bound = a.times(H11.normF()).plus(c.times(L11.normF(), U11.normF()));
      return [atMost('‖L̂₁₁ Û₁₁ − H₁₁‖', L11.times(U11).minus(H11).normF(), bound)];
    },
  };
}

const HYPOTHESES = [
  TRUNCATED,
  ADAPTIVE,
  'Algorithm 4.4 runs to completion without pivoting, and truncates each block of a Schur complement to ε.',
  'The unknown constants of Assumptions 4.9 and 4.10 are taken as for dense matrices: f(m) u = h(m) u = γ_m.',
  IN_RANGE,
];

const ALLOWANCE =
  'None is taken for the terms of second order. Each block of L̂ Û − Ĥ is checked too, against a bound of ours: (1 + ε)^m − 1 times the norms of the block and of the m updates that were truncated in it, plus the terms in u of Theorem 4.12.';

function withLowerBlocksNegated(A: HMatrix): HMatrix {
  return mapLeaves(A, (block, { row, col }) => (block instanceof LowRank && row > col ? negated(block) : block));
}

export const lemma411 = defineClaim({
  id: 'mixed-hodlr/lem-4.11',
  title: 'Backward error of the LU factorization with one level',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Lemma 4.11',
  statement: String.raw`\|\widehat L \widehat U - H\|_F \lesssim u \|H\|_F + \bigl(2\gamma_b + (1 + h(b)) u + 2\rho\bigr) \|\widehat L\|_F \|\widehat U\|_F, \quad \rho = (2^{1-\ell/2} + 1) \varepsilon + f(b) u, \quad b = \lceil n / 2^\ell \rceil`,
  hypotheses: ['ℓ = 1: the block is compressed as a matrix of its own.', ...HYPOTHESES],
  repair: 'The lemma is restricted to ℓ = 1.',
  ...factorizations,
  generate: (draw) => drawFactorable(draw, 1),
  fromMatrix(H) {
    const n = Math.min(256, caseOfMatrix(H).H.rows);
    const leading = H.block(0, 0, n, n);
    return [leading, shifted(leading, 2)].map((M) => ({ ...caseOfMatrix(M, 1e-6), depth: 1 }));
  },
  matrixTreatment: 'The leading block of order at most 256, as it is and plus 2 ‖H‖∞ I, with ε = 1e-6.',
  extremal: () => [orderTwo()],
  measure(input, result, ref) {
    assume(input.depth === 1, 'the tree has more than one level');
    return residuals(input, result, ref, lemmaConstants(input));
  },
  mutants: [
    replacing('the Schur update is added', (stored, epsilon, fp) => {
      const factors = factorize(withLowerBlocksNegated(stored), epsilon, fp);
      return { ...factors, L: withLowerBlocksNegated(factors.L) };
    }),
  ],
  errata: [
    localErratum(
      String.raw`\|\Delta H_{ii}^{(\ell-1)}\|_F \lesssim u \|H_{ii}^{(\ell-1)}\|_F + c_1 \|\widehat L_{ii}^{(\ell-1)}\|_F \|\widehat U_{ii}^{(\ell-1)}\|_F \text{ for every } \ell`,
      lemmaConstants,
    ),
  ],
});

export const theorem412 = defineClaim({
  id: 'mixed-hodlr/thm-4.12',
  title: 'Backward error of the HODLR LU factorization',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.12',
  statement: String.raw`\|\widehat L \widehat U - H\|_F \lesssim (2^\ell - 1) \bigl((2\varepsilon + u) \|H\|_F + (7\varepsilon + \gamma_n + 2 f(n) u + h(n) u) \|\widehat L\|_F \|\widehat U\|_F\bigr)`,
  hypotheses: HYPOTHESES,
  repair: 'Only the bound for the whole matrix is kept.',
  ...factorizations,
  extremal: () => [orderTwo(), smallUpdate(0.999), smallUpdate(1.1)],
  measure: (input, result, ref) => residuals(input, result, ref, theoremConstants(input, result.formats.length)),
  mutants: [
    replacing('the update reaches only the leaves of H₂₂', (stored, epsilon, fp) =>
      factorize(stored, epsilon, fp, ([block]) => block),
    ),
    replacing('Schur complements are truncated to 2 ε', (stored, epsilon, fp) => factorize(stored, 2 * epsilon, fp)),
  ],
  errata: [
    localErratum(
      String.raw`\|\Delta H_{ii}^{(m)}\|_F \lesssim (2^{\ell-m} - 1)(2\varepsilon + u) \|H_{ii}^{(m)}\|_F + c_2 \|\widehat L_{ii}^{(m)}\|_F \|\widehat U_{ii}^{(m)}\|_F \text{ for } m \ge 1`,
      (input) => theoremConstants(input, input.depth, 1),
    ),
  ],
});

export const corollary413 = defineClaim({
  id: 'mixed-hodlr/cor-4.13',
  title: 'With u ≤ ε / n the backward error of LU depends on ε alone',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Corollary 4.13',
  statement: String.raw`\|\widehat L \widehat U - H\|_F \lesssim (2^\ell - 1)\, \varepsilon \bigl(2 \|H\|_F + 11 \|\widehat L\|_F \|\widehat U\|_F\bigr)`,
  hypotheses: ['u ≤ ε / n.', ...HYPOTHESES],
  ...factorizations,
  extremal: theorem412.extremal,
  measure(input, result, ref) {
    assumeFineEnough(input);
    return residuals(input, result, ref, corollaryConstants(input.epsilon, result.formats.length));
  },
  mutants: [
    replacing('Schur complements are truncated to the fixed rank 2', (stored, epsilon, fp) =>
      factorize(stored, epsilon, fp, truncationToRank(2, fp)),
    ),
  ],
});
