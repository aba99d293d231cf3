import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'Mario Bebendorf',
  title: 'Hierarchical Matrices: A Means to Efficiently Solve Elliptic Boundary Value Problems',
  version: 'Lecture Notes in Computational Science and Engineering 63, Springer, 2008',
};
