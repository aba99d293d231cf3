import type { Claim } from '../../src/verify/claim.js';
import { theorem32 } from './step-bounds.js';

export const claims: Claim[] = [theorem32];
