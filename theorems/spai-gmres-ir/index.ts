import type { Claim } from '../../src/verify/claim.js';
import { equation310 } from './application.js';
import { equation31, equation32, equation34, equation35 } from './construction.js';
import { equation314, theorem21, theorem22 } from './convergence.js';
import { equation312, equation313 } from './corrections.js';
import { equation36, equation37, equation39 } from './quality.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  theorem21,
  theorem22,
  equation31,
  equation32,
  equation34,
  equation35,
  equation36,
  equation37,
  equation39,
  equation310,
  equation312,
  equation313,
  equation314,
];
