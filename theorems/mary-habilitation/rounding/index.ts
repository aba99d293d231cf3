import type { Claim } from '../../../src/verify/claim.js';
import { equation411, theorem43 } from './blocked-sums.js';
import { section24, theorem23, theorem24, theorem25 } from './classical-bounds.js';
import { theorem44 } from './condensation.js';
import { theorem71, theorem73, theorem74 } from './direct-methods.js';
import { theorem22, theorem31 } from './error-products.js';
import { table51, theorem52 } from './modular.js';
import { equation52, theorem51 } from './multiword.js';
import { theorem42 } from './narrow-range.js';
import { theorem33 } from './random-data.js';
import { theorem21 } from './standard-model.js';
import { theorem32 } from './stochastic-rounding.js';
import { theorem34 } from './stochastic-validation.js';
import { theorem72 } from './substitution.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  theorem21,
  theorem22,
  theorem23,
  theorem24,
  theorem25,
  section24,
  theorem31,
  theorem32,
  theorem33,
  theorem34,
  theorem42,
  equation411,
  theorem43,
  theorem44,
  equation52,
  theorem51,
  theorem52,
  table51,
  theorem71,
  theorem72,
  theorem73,
  theorem74,
];
