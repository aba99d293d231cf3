import type { Source } from '../../src/verify/claim.js';

export const source: Source = {
  authors: 'S. Massei, L. Robol and D. Kressner',
  title: 'hm-toolbox: MATLAB software for HODLR and HSS matrices',
  version: 'SIAM J. Sci. Comput. 42 (2020), C43–C68',
};
