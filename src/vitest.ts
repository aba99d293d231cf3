/** `roundoff/vitest`. Importing it adds the matchers to `expect`. */
import { expect } from 'vitest';
import { InputError } from './errors.js';
import { loadClaims } from './index.js';
import { Matrix } from './matrix/matrix.js';
import { showRatio } from './report/text.js';
import { validationText } from './report/validation-text.js';
import type { Declaration } from './validate/declaration.js';
import { denseOf, type MatrixLike, requireShape } from './validate/operands.js';
import { OPERATIONS } from './validate/operations.js';
import { type CheckOptions, checkClaim } from './verify/check-claim.js';
import type { Claim } from './verify/claim.js';
import { prepared } from './verify/entries.js';
import type { Machine } from './verify/machine.js';
import { type ClaimResult, problemsOf } from './verify/results.js';
import { mapFields } from './verify/saved-case.js';

export interface RoundoffMatchers<R = unknown> {
  toBeProductOf(a: MatrixLike, b: MatrixLike, declaration?: Declaration): R;
  toSolve(a: MatrixLike, b: MatrixLike, declaration?: Declaration): R;
  toSolveLeastSquares(a: MatrixLike, b: MatrixLike, declaration?: Declaration): R;
  /** For `{ l, u, perm? }`. */
  toBeLuOf(a: MatrixLike, declaration?: Declaration): R;
  toBeCholeskyOf(a: MatrixLike, declaration?: Declaration): R;
  /** For `{ q, r }`. */
  toBeQrOf(a: MatrixLike, declaration?: Declaration): R;
  /** For `{ x, y }`. */
  toBeLowRankOf(a: MatrixLike, declaration: Declaration & { epsilon: number }): R;
  /** For `{ iterates, residuals?, corrections? }`. */
  toBeRefinementOf(a: MatrixLike, b: MatrixLike, declaration?: Declaration): R;
}

declare module 'vitest' {
  interface Matchers<T> extends RoundoffMatchers<T> {}
}

type Fields = Record<string, MatrixLike>;

/** An inconclusive verdict throws, so that neither the matcher nor its negation passes on it. */
function judged(operation: string, data: Fields, declaration: Declaration = {}): { pass: boolean; message(): string } {
  const validation = OPERATIONS[operation].validate(data, declaration);
  if (validation.verdict === 'inconclusive') throw new Error(validationText(validation));
  return { pass: validation.verdict === 'pass', message: () => validationText(validation) };
}

const ofSystem = (operation: string) => (result: MatrixLike, a: MatrixLike, b: MatrixLike, declaration?: Declaration) =>
  judged(operation, { a, b, result }, declaration);
const ofFactors = (operation: string) => (factors: Fields, a: MatrixLike, declaration?: Declaration) =>
  judged(operation, { ...factors, a }, declaration);

expect.extend({
  toBeProductOf: ofSystem('matmul'),
  toSolve: ofSystem('solve'),
  toSolveLeastSquares: ofSystem('lstsq'),
  toBeLuOf: ofFactors('lu'),
  toBeCholeskyOf: (factor: MatrixLike, a: MatrixLike, declaration?: Declaration) =>
    judged('cholesky', { a, factor }, declaration),
  toBeQrOf: ofFactors('qr'),
  toBeLowRankOf: ofFactors('lowrank'),
  toBeRefinementOf: (run: Fields, a: MatrixLike, b: MatrixLike, declaration?: Declaration) =>
    judged('refinement', { ...run, a, b }, declaration),
});

/** Gives the user's nested and typed arrays the classes and shapes that our own run returned in their places. */
function shapedLike(ours: unknown, theirs: unknown): unknown {
  if (ours instanceof Float64Array) return denseOf('The result', theirs as MatrixLike).data;
  if (ours instanceof Matrix) {
    const M = denseOf('The result', theirs as MatrixLike);
    if (M.cols === 1 && M.rows === ours.data.length) return new Matrix(ours.rows, ours.cols, M.data);
    requireShape('The result', M, ours, 'that is the shape of ours');
    return M;
  }
  const isPlain = (x: unknown): x is Record<string, unknown> =>
    Array.isArray(x) || (x instanceof Object && x.constructor === Object);
  return isPlain(ours) && isPlain(theirs) ? mapFields(theirs, (field, key) => shapedLike(ours[key], field)) : theirs;
}

export interface AssertClaimOptions<Input> extends Pick<CheckOptions, 'seed' | 'profile'> {
  /** Fields that replace those of every input, such as the one arithmetic that your function has. */
  readonly fix?: Partial<Input>;
}

/**
 * Runs a claim's cases with your function in place of our algorithm. It throws with the shrunk input unless the claim
 * holds. `replay` a saved case, or read the claim's file, to see its input and output.
 */
export async function assertClaim<Input = Record<string, unknown>>(
  claim: string | Claim,
  implementation: (input: Input) => unknown,
  { fix, ...options }: AssertClaimOptions<Input> = {},
): Promise<ClaimResult> {
  const [original, ...others] = typeof claim === 'string' ? await loadClaims(claim) : [claim];
  if (others.length > 0) throw new InputError(`"${claim}" matches ${others.length + 1} claims. Give the id of one.`);
  const prepare = (input: unknown): unknown => prepared(original, fix ? { ...(input as object), ...fix } : input);
  // Our run also raises the flags that put a case outside the hypotheses.
  const run = (input: unknown, machine: Machine): unknown =>
    shapedLike(original.run(input, machine), implementation(input as Input));
  const result = checkClaim({ ...original, prepare, run, errata: [] }, options);
  const problems = problemsOf(result);
  if (problems.length === 0) return result;
  const { counterexample } = result;
  const shrunk = counterexample
    ? `\nobserved/bound is ${showRatio(counterexample.ratio)} on the shrunk input\n${JSON.stringify(counterexample.case?.input)}`
    : '';
  throw new Error(`${original.id} is ${problems.join('; ')}${shrunk}`, { cause: result });
}
