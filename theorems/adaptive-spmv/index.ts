import type { Claim } from '../../src/verify/claim.js';

export const claims: Claim[] = [];
