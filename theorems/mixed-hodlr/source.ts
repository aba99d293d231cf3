import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'E. Carson, X. Chen and X. Liu',
  title: 'Mixed precision HODLR matrices',
  version: 'preprint of 31 July 2024',
};
