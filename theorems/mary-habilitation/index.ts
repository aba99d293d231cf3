import * as compression from './compression/index.js';
import * as rounding from './rounding/index.js';
import * as solvers from './solvers/index.js';

const parts = [rounding, solvers, compression];

export const claims = parts.flatMap((part) => part.claims);
export const reproductions = parts.flatMap((part) => part.reproductions);
