import type { Claim } from '../../src/verify/claim.js';
import { equation317, equation319 } from './convergence.js';

export const claims: Claim[] = [equation317, equation319];
