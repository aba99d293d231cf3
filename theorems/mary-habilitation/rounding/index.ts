import type { Claim } from '../../../src/verify/claim.js';
import type { Reproduction } from '../../../src/verify/reproduction.js';

export const claims: Claim[] = [];
export const reproductions: Reproduction[] = [];
