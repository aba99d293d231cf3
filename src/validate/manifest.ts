/** Many validations in one JSON file. schemas/manifest.schema.json is generated from this. */
import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { readJson } from '../io/files.js';
import { type Declaration, declarationSchema } from './declaration.js';
import { type OperandFiles, validateFiles } from './files.js';
import { OPERATIONS } from './operations.js';
import type { Validation } from './validation.js';

const [firstCase, ...otherCases] = Object.entries(OPERATIONS).map(([name, { operands, declares }]) =>
  z.strictObject({
    name: z.string().optional(),
    operation: z.literal(name),
    ...Object.fromEntries(
      Object.entries(operands).map(([key, { optional }]) => [key, optional ? z.string().optional() : z.string()]),
    ),
    ...Object.fromEntries((['precision', ...declares] as const).map((key) => [key, declarationSchema.shape[key]])),
  }),
);

export const manifestSchema = z.strictObject({
  $schema: z.string().optional(),
  schemaVersion: z.literal(1).default(1),
  cases: z.array(z.discriminatedUnion('operation', [firstCase, ...otherCases])).min(1),
});

/** A case whose files cannot be read has a `problem` in place of a validation. */
export interface ManifestResult {
  readonly name: string;
  readonly operation: string;
  readonly validation?: Validation;
  readonly problem?: string;
  readonly timeMs: number;
}

/** Paths are relative to the manifest. One unreadable case does not lose the others. */
export async function validateManifest(
  path: string,
  jobs: number,
  onProgress: (done: number, total: number) => void,
): Promise<ManifestResult[]> {
  const { cases } = readJson(path, manifestSchema, 'a manifest');
  const results: ManifestResult[] = [];
  for (const { name = `case ${results.length + 1}`, operation, ...fields } of cases) {
    onProgress(results.length, cases.length);
    const start = performance.now();
    const isFile = ([key]: [string, unknown]): boolean => key in OPERATIONS[operation].operands;
    const located = (file: string): string => (isAbsolute(file) ? file : join(dirname(path), file));
    const files: OperandFiles = Object.fromEntries(
      Object.entries(fields)
        .filter(isFile)
        .map(([key, file]) => [key, located(String(file))]),
    );
    const declaration: Declaration = Object.fromEntries(Object.entries(fields).filter((field) => !isFile(field)));
    const outcome = await validateFiles(operation, files, declaration, jobs).then(
      (validation) => ({ validation }),
      (error) => {
        if (error instanceof InputError) return { problem: error.message };
        throw error;
      },
    );
    results.push({ name, operation, ...outcome, timeMs: Math.round(performance.now() - start) });
  }
  onProgress(1, 1);
  return results;
}
