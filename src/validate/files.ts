/** Validates results that are in files, where the type and the printed digits have a say. */
import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { InputError } from '../errors.js';
import { readMatrix } from '../io/read-matrix.js';
import type { StoredMatrix } from '../io/stored-matrix.js';
import { storedValues } from '../matrix/sparse.js';
import { plainNorm } from '../matrix/vector.js';
import { type Declaration, declaredFormat } from './declaration.js';
import { type MatmulData, validateMatmulOnThreads } from './matmul.js';
import { OPERATIONS, type Operation } from './operations.js';
import { sentences, type Validation } from './validation.js';

/** `FILE` or `FILE:NAME` for each operand. */
export type OperandFiles = Readonly<Record<string, string | undefined>>;

/** The significant digits that bring every value of a format back. */
function digitsFor(format: string): number {
  return Math.ceil(formatOf(format).precision * Math.log10(2)) + 1;
}

/** The relative error that printing may have put into a file's entries; 0 if it holds them whole. */
function printingError(
  { matrix, format, exact, digits, decimals }: StoredMatrix,
  declared: string,
  entrywise = false,
): number {
  if (format || exact || digits === undefined) return 0;
  // An entry such as 0.3 is a short number, and no sign of short printing.
  const relative =
    digits >= digitsFor(declared) ? 0 : 5 * 10 ** -(decimals === undefined ? Math.max(digits, 4) : digits);
  if (decimals === undefined) return relative;
  const values = storedValues(matrix);
  const size = entrywise
    ? values.reduce((least, x) => Math.min(least, Math.abs(x) || Infinity), Infinity)
    : plainNorm(values) / Math.sqrt(values.length);
  const absolute = Math.min(1, (0.5 * 10 ** -decimals) / size);
  return absolute > unitRoundoff(declared) ? absolute : 0;
}

/** A result that is wrong by no more than its printing explains cannot be judged. */
function allowForPrinting(
  validation: Validation,
  operation: Operation,
  stored: Record<string, StoredMatrix>,
  formatFor: (name: string) => string,
): Validation {
  const { verdict, error, bound, measures } = validation;
  if (verdict === 'pass' || error === null) return validation;
  const excess = Math.max(error, measures.orthogonalityError ?? 0) - (bound ?? 0);
  const short = Object.keys(stored).filter((name) => {
    const lost =
      operation.operands[name].role === 'indices'
        ? 0
        : printingError(stored[name], formatFor(name), operation.entrywise);
    return lost > 0 && excess <= 4 * lost;
  });
  const advice = (name: string): string => {
    const needed = digitsFor(formatFor(name));
    const printed =
      stored[name].decimals === undefined
        ? `${stored[name].digits} significant digits`
        : `${stored[name].decimals} digits after the point`;
    return `--${name} is printed with ${printed}, and ${formatFor(name)} needs ${needed} significant digits. Save it with the format %.${needed}g, or as .npy or .mat.`;
  };
  const result = short.find((name) => operation.operands[name].role !== 'input');
  if (result)
    return {
      ...validation,
      verdict: 'inconclusive',
      diagnosis: `Printing alone could explain this error. ${advice(result)}`,
    };
  const input = short.find((name) => (stored[name].digits ?? 0) >= 6);
  return {
    ...validation,
    diagnosis: sentences(
      validation.diagnosis,
      input && `If the program had more digits than this file, that could explain the error: ${advice(input)}`,
    ),
  };
}

export function operationNamed(name: string): Operation {
  if (Object.hasOwn(OPERATIONS, name)) return OPERATIONS[name];
  throw new InputError(`Unknown operation "${name}". Use one of ${Object.keys(OPERATIONS).join(', ')}.`);
}

/** The precision defaults to the type of the result's file, and to fp64 for text. `jobs` threads share a large product. */
export async function validateFiles(
  name: string,
  files: OperandFiles,
  declaration: Declaration = {},
  jobs = 1,
): Promise<Validation> {
  const operation = operationNamed(name);
  const given = Object.entries(operation.operands).filter(([key, { optional }]) => {
    if (files[key] === undefined && !optional) throw new InputError(`${name} needs the file "${key}".`);
    return files[key] !== undefined;
  });
  const stored: Record<string, StoredMatrix> = {};
  const read = async (role: string, format?: string): Promise<void> => {
    for (const [key] of given.filter(([, operand]) => operand.role === role))
      stored[key] = await readMatrix(files[key] as string, { format: format && declaredFormat(format).name });
  };
  await read('result', declaration.output ?? declaration.precision);
  const types = Object.values(stored).map(({ format = 'fp64' }) => format);
  // Low-rank factors of two types are a mixed-precision form. Other factors are no better than the narrower one.
  const [finest, coarsest = finest] = [0, -1].map(
    (at) => types.toSorted((a, b) => unitRoundoff(a) - unitRoundoff(b)).at(at) as string,
  );
  const precision = declaration.precision ?? (name === 'lowrank' ? finest : coarsest);
  await read('input', declaration.input ?? precision);
  await read('trace');
  await read('indices');

  const data = Object.fromEntries(Object.entries(stored).map(([key, { matrix }]) => [key, matrix]));
  const declared = { ...declaration, precision };
  try {
    const validation =
      name === 'matmul'
        ? await validateMatmulOnThreads(data as MatmulData, declared, jobs)
        : operation.validate(data, declared);
    return allowForPrinting(
      validation,
      operation,
      stored,
      (key) => (operation.operands[key].role === 'input' ? declaration.input : declaration.output) ?? precision,
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message} (${given.map(([key]) => `${key}: ${files[key]}`).join(', ')})`);
  }
}
