import type { Claim } from '../../../src/verify/claim.js';
import { equation132, equation134 } from './butterfly.js';
import { theorem151, theorem152 } from './inference.js';
import { equation1511 } from './inference-cost.js';
import { theorem65 } from './rank-one.js';
import { theorem141 } from './tensor-networks.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [theorem65, equation132, equation134, theorem141, theorem151, theorem152, equation1511];
