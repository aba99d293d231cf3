/** The operations that can be validated. The command line, manifests and the matchers are all built from this table. */
import type { Declaration } from './declaration.js';
import { validateLowRank } from './lowrank.js';
import { validateLstsq } from './lstsq.js';
import { validateMatmul } from './matmul.js';
import type { MatrixLike } from './operands.js';
import { validateQr } from './qr.js';
import { validateRefinement } from './refinement.js';
import { validateSolve } from './solve.js';
import { validateCholesky, validateLu } from './triangular-factors.js';
import type { Validation } from './validation.js';

export interface Operand {
  readonly about: string;
  /** Results set the default precision, and must be printed with enough digits. Indices are never rounded. */
  readonly role: 'input' | 'result' | 'indices' | 'trace';
  readonly optional?: boolean;
}

export interface Operation {
  readonly about: string;
  /** What `error` is. */
  readonly measure: string;
  readonly entrywise?: boolean;
  readonly operands: Readonly<Record<string, Operand>>;
  /** The fields of a declaration that it reads, beside `precision`. */
  readonly declares: readonly (keyof Declaration)[];
  validate(data: Readonly<Record<string, MatrixLike | undefined>>, declaration: Declaration): Validation;
}

const input = (about: string): Operand => ({ about, role: 'input' });
const result = (about: string): Operand => ({ about, role: 'result' });
const SYSTEM = {
  a: input('the matrix'),
  b: input('the right-hand sides, one to a column'),
  result: result('the solutions'),
};

export const OPERATIONS = {
  matmul: {
    about: 'A matrix product.',
    measure: 'largest |AB − C| / (|A| |B|)',
    entrywise: true,
    operands: { a: input('the left factor'), b: input('the right factor'), result: result('the computed product') },
    declares: ['input', 'accumulate', 'output', 'device'],
    validate: validateMatmul,
  },
  solve: {
    about: 'A solution of A x = b. A may be sparse.',
    measure: '‖b − Ax‖∞ / (‖A‖∞ ‖x‖∞ + ‖b‖∞)',
    operands: SYSTEM,
    declares: ['epsilon', 'forward'],
    validate: validateSolve,
  },
  lstsq: {
    about: 'A least-squares solution.',
    measure: 'normwise backward error',
    operands: SYSTEM,
    declares: ['epsilon'],
    validate: validateLstsq,
  },
  lu: {
    about: 'An LU factorization.',
    measure: 'largest |A[perm, :] − LU| / (|L| |U|)',
    entrywise: true,
    operands: {
      a: input('the matrix'),
      l: result('the lower factor'),
      u: result('the upper factor'),
      perm: { about: 'row indices from 0 or from 1, or a permutation matrix', role: 'indices', optional: true },
    },
    declares: [],
    validate: validateLu,
  },
  cholesky: {
    about: 'A Cholesky factorization.',
    measure: 'largest |A − RᵀR| / (|Rᵀ| |R|)',
    entrywise: true,
    operands: { a: input('the matrix'), factor: result('the factor, upper or lower') },
    declares: [],
    validate: validateCholesky,
  },
  qr: {
    about: 'A QR factorization, its orthogonality included.',
    measure: '‖A − QR‖F / ‖A‖F',
    operands: {
      a: input('the matrix'),
      q: result('the orthonormal factor, thin or square'),
      r: result('the triangular factor'),
    },
    declares: [],
    validate: validateQr,
  },
  lowrank: {
    about: 'A low-rank approximation X Yᵀ.',
    measure: '‖A − XYᵀ‖F / ‖A‖F',
    operands: { a: input('the matrix'), x: result('the left factor'), y: result('the right factor') },
    declares: ['epsilon'],
    validate: validateLowRank,
  },
  refinement: {
    about: 'The iterates of an iterative refinement.',
    measure: '‖x − x̂‖∞ / ‖x‖∞ of the last iterate',
    operands: {
      a: input('the matrix'),
      b: input('the right-hand side'),
      iterates: result('x₀, x₁, ..., one to a column'),
      residuals: { about: 'the residual that each step gave its solver', role: 'trace', optional: true },
      corrections: { about: 'the correction that each step added', role: 'trace', optional: true },
    },
    declares: ['residualPrecision', 'solverPrecision'],
    validate: validateRefinement,
  },
} as Readonly<Record<string, Operation>>;
