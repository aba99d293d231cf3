import type { Claim } from '../../src/verify/claim.js';
import { equation22 } from './backward-error.js';
import { equation44, equation45, table1 } from './costs.js';
import { table2, theorem4 } from './doubly-partitioned.js';
import { lemma1, theorem2, theorem3 } from './left-looking.js';
import { equation32, equation33, theorem1 } from './right-looking.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation22,
  theorem1,
  equation32,
  equation33,
  equation44,
  equation45,
  lemma1,
  theorem2,
  table1,
  theorem3,
  theorem4,
  table2,
];
