import type { Claim } from '../../src/verify/claim.js';
import { equation33, theorem32, theorem41 } from './step-bounds.js';

export const claims: Claim[] = [equation33, theorem32, theorem41];
