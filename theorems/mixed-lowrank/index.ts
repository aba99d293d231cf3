import type { Claim } from '../../src/verify/claim.js';
import { theorem22 } from './svd-bounds.js';

export const claims: Claim[] = [theorem22];
