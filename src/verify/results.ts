/** The results file. schemas/results.schema.json is generated from it. */
import { z } from 'zod';
import { CLAIM_KINDS, ID_PATTERN, NAME_PATTERN } from './claim.js';
import { savedCaseSchema } from './saved-case.js';

const count = z.number().int().nonnegative();

/** JSON has no infinity: a value beyond the doubles, such as the ratio to a zero bound, is the largest double. */
export function finite(x: number): number {
  return Number.isNaN(x) ? Number.MAX_VALUE : Math.max(-Number.MAX_VALUE, Math.min(x, Number.MAX_VALUE)) + 0;
}

const shownCaseSchema = z.object({
  origin: z.string(),
  check: z.string(),
  observed: z.number().optional(),
  bound: z.number().optional(),
  ratio: z.number().optional(),
  /** The oracle that measured it last: `decimal`, unless the case is too large for that. */
  oracle: z.string().optional(),
  /** Left out of a worst case with very many entries. */
  case: savedCaseSchema.optional(),
});
export type ShownCase = z.infer<typeof shownCaseSchema>;

const pointSchema = z.object({ series: z.string(), x: z.number(), observed: z.number(), bound: z.number() });
export type Point = z.infer<typeof pointSchema>;

export const claimResultSchema = z.object({
  id: z.string().regex(ID_PATTERN),
  kind: z.enum(CLAIM_KINDS),
  title: z.string(),
  verdict: z.enum(['holds', 'violated', 'untested']),
  /** Cases that held or were violated. */
  checked: count,
  violations: count,
  outsideHypotheses: count,
  vacuous: count,
  /** How often each reason put a case outside the hypotheses or made it vacuous. */
  reasons: z.record(z.string(), count),
  /** Why the claim is untested, or what was done to the user's matrix. */
  note: z.string().optional(),
  worstRatio: z.number().nullable(),
  worst: shownCaseSchema.optional(),
  /** The first violation, shrunk. */
  counterexample: shownCaseSchema.optional(),
  points: z.array(pointSchema),
  errata: z.array(
    z.object({
      name: z.string().regex(NAME_PATTERN),
      confirmed: z.boolean(),
      counterexample: shownCaseSchema.optional(),
    }),
  ),
  mutants: z.array(z.object({ name: z.string(), caught: z.boolean(), by: z.string().optional() })).optional(),
  /** The fewest bits that every precision must lose for a violation; null if no loss was detected. */
  fewestLostBits: count.nullable().optional(),
  timeMs: z.number(),
});
export type ClaimResult = z.infer<typeof claimResultSchema>;

export const resultsSchema = z.object({
  schemaVersion: z.literal(1),
  /** The version of roundoff. */
  version: z.string(),
  seed: z.number().int(),
  profile: z.enum(['quick', 'deep']),
  oracle: z.enum(['enclosure', 'decimal']),
  withMutants: z.boolean(),
  matrix: z.object({ name: z.string(), sha256: z.string() }).optional(),
  /** The ids of the whole run, over all its shards. */
  selection: z.array(z.string()),
  /** Claims that matched, but take no matrix. */
  leftOut: z.array(z.string()).optional(),
  shard: z.object({ index: count, count }).optional(),
  /** False if the run was interrupted; `claims` then holds those that had finished. */
  complete: z.boolean(),
  claims: z.array(claimResultSchema),
  timeMs: z.number(),
});
export type Results = z.infer<typeof resultsSchema>;

/** What makes a claim fail the run; empty if nothing does. */
export function problemsOf(result: ClaimResult): string[] {
  const { verdict, counterexample, note, errata, mutants = [] } = result;
  return [
    ...(verdict === 'violated' ? [`violated: ${counterexample?.check}`] : []),
    ...(verdict === 'untested' ? [`untested: ${note}`] : []),
    ...errata.filter(({ confirmed }) => !confirmed).map(({ name }) => `erratum not confirmed: ${name}`),
    ...mutants.filter(({ caught }) => !caught).map(({ name }) => `mutant survived: ${name}`),
  ];
}
