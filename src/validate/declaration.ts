/** What the user says about the arithmetic of a result. */
import { z } from 'zod';
import { Arithmetic } from '../arithmetic/arithmetic.js';
import { type Format, fitsDouble, formatOf } from '../arithmetic/format.js';
import { InputError } from '../errors.js';
import { formatOfArray, type MatrixLike } from './operands.js';

export const declarationSchema = z.strictObject({
  /** Default: the type of the result's array, or fp64. For a product it sets each role that is not given. */
  precision: z.string().optional(),
  /** Products only: the formats of the operands, of the sums and of the result, and the GPU that did the sums. */
  input: z.string().optional(),
  accumulate: z.string().optional(),
  output: z.string().optional(),
  device: z.string().optional(),
  /** The threshold or tolerance of an approximate method. */
  epsilon: z.number().positive().optional(),
  /** Solves only: also measure the forward error and the condition number, which costs O(n³). */
  forward: z.boolean().optional(),
  /** Refinement only: the format in which residuals are computed, and that to which they are rounded. */
  residualPrecision: z.string().optional(),
  solverPrecision: z.string().optional(),
});
export type Declaration = z.infer<typeof declarationSchema>;

/** Checks the fields, and fills in the precision. */
export function declarationOf(given: Declaration, result: MatrixLike): Declaration & { precision: string } {
  const parsed = declarationSchema.safeParse(given);
  if (!parsed.success) throw new InputError(`The declaration is not valid: ${z.prettifyError(parsed.error)}`);
  const precision = parsed.data.precision ?? formatOfArray(result) ?? 'fp64';
  return { ...parsed.data, precision: declaredFormat(precision).name };
}

export function declaredFormat(name: string): Format {
  const format = formatOf(name);
  if (fitsDouble(format)) return format;
  throw new InputError(
    `Results are read as doubles, so ${format.name} cannot be judged. Declare fp64, which it must also meet.`,
  );
}

/** The formats that a faulty program may have used, from the widest. */
export const COMMON_FORMATS: readonly string[] = ['fp32', 'tf32', 'fp16', 'bf16', 'e4m3', 'e5m2'];

export function narrowerThan(format: string): string[] {
  return COMMON_FORMATS.filter((name) => formatOf(name).precision < formatOf(format).precision);
}

export function allIn(format: string, values: Float64Array): boolean {
  const fp = new Arithmetic(format);
  return values.every((x) => fp.round(x) === x);
}
