import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'N. J. Higham and T. Mary',
  title: 'Solving block low-rank linear systems by LU factorization is numerically stable',
  version: 'MIMS EPrint 2019.15, 9 September 2019',
};

export const IN_RANGE = 'Norms are Frobenius norms. No underflow and no overflow.';

export const ALLOWANCE = 'The bound is multiplied by 1 + γ_c, which covers the O(u ε) and O(u²) terms of the proofs.';
