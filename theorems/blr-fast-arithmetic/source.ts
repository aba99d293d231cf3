import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'C.-P. Jeannerod, T. Mary, C. Pernet and D. S. Roche',
  title: 'Improving the complexity of block low-rank factorizations with fast matrix arithmetic',
  version: '5 October 2019',
};
