import type { Claim } from '../../src/verify/claim.js';
import { equation44, equation421, equation423, theorem41 } from './convergence.js';
import { equation46, equation424 } from './factorization-model.js';
import { equation413, equation415 } from './gmres-solves.js';
import { equation49 } from './growth.js';
import { equation410, equation411 } from './lu-solves.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation44,
  equation46,
  equation49,
  equation410,
  equation411,
  equation413,
  equation415,
  theorem41,
  equation421,
  equation423,
  equation424,
];
