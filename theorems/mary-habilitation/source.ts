import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'T. Mary',
  title: 'Approximate Computing in Numerical Linear Algebra: Algorithms, Analysis, and Applications',
  version: 'habilitation thesis, defended 7 October 2025',
};
