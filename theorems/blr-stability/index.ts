import type { Claim } from '../../src/verify/claim.js';
import { theorem44, theorem46 } from './lu-bounds.js';

export const claims: Claim[] = [theorem44, theorem46];
