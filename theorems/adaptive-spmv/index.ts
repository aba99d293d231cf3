import type { Claim } from '../../src/verify/claim.js';
import { equation31, equation37, equation313 } from './any-partition.js';
import { equation41 } from './gmres.js';
import { equation310, equation321 } from './rules.js';
import { equation318, theorem31 } from './target.js';
import { equation22, equation23, equation26 } from './uniform.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation22,
  equation23,
  equation26,
  equation31,
  equation37,
  equation310,
  equation313,
  theorem31,
  equation318,
  equation321,
  equation41,
];
