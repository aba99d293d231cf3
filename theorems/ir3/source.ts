import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'E. Carson and N. J. Higham',
  title: 'Accelerating the Solution of Linear Systems by Iterative Refinement in Three Precisions',
  version: 'SIAM J. Sci. Comput. 40(2), 2018',
};
