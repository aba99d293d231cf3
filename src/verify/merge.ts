import { InputError } from '../errors.js';
import { readJson } from '../io/files.js';
import { range } from '../matrix/vector.js';
import { type Results, resultsSchema } from './results.js';

export function readResults(path: string): Results {
  return readJson(path, resultsSchema, 'a results file');
}

/** What all shards of one run share. */
const RUN_FIELDS = ['version', 'seed', 'profile', 'oracle', 'withMutants', 'matrix', 'selection'] as const;

/** Joins the shards of one run into the results that one process would have given, but for the times. */
export function mergeResults(files: readonly { readonly path: string; readonly results: Results }[]): Results {
  const [{ path: firstPath, results: first }] = files;
  const count = first.shard?.count ?? 1;
  const pathOfShard = new Map<number, string>();
  for (const { path, results } of files) {
    const { index, count: own } = results.shard ?? { index: 1, count: 1 };
    const differing =
      own !== count
        ? 'number of shards'
        : RUN_FIELDS.find((field) => JSON.stringify(results[field]) !== JSON.stringify(first[field]));
    if (differing)
      throw new InputError(
        `${path} and ${firstPath} are from different runs: their ${differing} differs. Give the shards of one run.`,
      );
    if (pathOfShard.has(index))
      throw new InputError(
        `${path} and ${pathOfShard.get(index)} are both shard ${index} of ${count}. Give each once.`,
      );
    if (!results.complete && count > 1)
      throw new InputError(`${path} is from a shard that was interrupted. Run --shard ${index}/${count} again.`);
    pathOfShard.set(index, path);
  }
  const missing = range(Math.min(count, files.length + 20), 1).filter((index) => !pathOfShard.has(index));
  if (missing.length > 0)
    throw new InputError(
      `Of ${count} shards, these are missing: ${missing.join(', ')}. Run them, and give every results file.`,
    );
  const byId = new Map(files.flatMap(({ results }) => results.claims).map((result) => [result.id, result]));
  const absent = first.complete && first.selection.find((id) => !byId.has(id));
  if (absent) throw new InputError(`No results file holds ${absent}, which the run selected. Run its shard again.`);
  const timeMs = files.reduce((sum, { results }) => sum + results.timeMs, 0);
  return { ...first, shard: undefined, claims: first.selection.flatMap((id) => byId.get(id) ?? []), timeMs };
}
