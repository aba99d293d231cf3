import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: "P. Amestoy, O. Boiteau, A. Buttari, M. Gerest, F. Jézéquel, J.-Y. L'Excellent and T. Mary",
  title: 'Mixed precision low rank approximations and their application to block low rank LU factorization',
  version: 'preprint of 8 June 2021',
};
