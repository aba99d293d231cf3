import type { Claim } from '../../src/verify/claim.js';
import { equation7, equation18, equation22 } from './construction.js';
import { corollary31, equation25, equation26, theorem31 } from './norm-bounds.js';
import { theorem32, theorem33 } from './spectrum.js';
import { equation12, equation17 } from './sweeps.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation7,
  equation12,
  equation17,
  equation18,
  equation22,
  theorem31,
  corollary31,
  equation25,
  equation26,
  theorem32,
  theorem33,
];
