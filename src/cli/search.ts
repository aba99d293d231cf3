import { InputError } from '../errors.js';
import { requireWritableFolder, writeJson } from '../io/files.js';
import { replayCommand, showRatio } from '../report/text.js';
import type { Claim } from '../verify/claim.js';
import { casePath } from '../verify/saved-case.js';
import { runSearches } from '../verify/suite.js';
import type { Find, NamedSearchOptions } from '../verify/worker.js';
import { interruptibly } from './interruption.js';
import { claimsOption, defineCommand, integerFrom, jobsOption, positiveNumber, seedOption } from './options.js';
import { EXIT, print, printJson, printTable, showProgress } from './output.js';
import { loadCatalogue, selectClaims } from './papers.js';

interface Options extends NamedSearchOptions {
  readonly json?: boolean;
  readonly jobs: number;
  readonly claims?: string[];
  readonly out: string;
}

function requireErratum({ id, errata = [] }: Claim, wanted: string): void {
  const names = errata.map(({ name }) => name);
  if (!names.includes(wanted))
    throw new InputError(`${id} has no erratum "${wanted}". It has: ${names.join(', ') || 'none'}.`);
}

export const command = defineCommand(
  'search',
  'Hunt for the input with the largest observed/bound, and save it.',
  'search block-fma/thm-3.1 --seconds 5',
)
  .argument('<patterns...>', "a paper's name, a claim's id or a glob")
  .option('--seconds <n>', 'time for each claim', positiveNumber, 10)
  .option('--evaluations <n>', 'stop after this many cases, so that the seed fixes the result', integerFrom(1))
  .addOption(seedOption())
  .addOption(jobsOption())
  .option('--from-random', 'start from generated cases alone, without extremal inputs or earlier finds')
  .option('--erratum <name>', 'search against this printed statement, in place of the repaired one')
  .option('--out <dir>', 'where the best cases are saved', 'roundoff-cases')
  .addOption(claimsOption())
  .action(async (patterns: string[], { json, jobs, claims: claimFiles, out, ...search }: Options) => {
    const catalogue = await loadCatalogue(patterns, claimFiles);
    const claims = selectClaims(catalogue, patterns);
    const { erratum } = search;
    if (erratum) for (const claim of claims) requireErratum(claim, erratum);
    requireWritableFolder(out);

    const files = new Map<string, string>();
    const onProgress = (finished: Find[]): void => {
      showProgress(finished.length, claims.length);
      for (const { id, best } of finished) {
        if (!best || files.has(id)) continue;
        const file = casePath(out, id, erratum ? `.${erratum}` : '');
        writeJson(file, best);
        files.set(id, file);
      }
    };
    const finds = await interruptibly({ total: claims.length, what: 'claims', keptIn: out }, (signal) =>
      runSearches(claims, search, { modules: catalogue.modules, jobs, signal, onProgress }),
    );

    const found = finds.map(({ best: _, ...find }) => ({ ...find, file: files.get(find.id) }));
    if (json) printJson({ seed: search.seed, claims: found });
    else {
      printTable(
        ['claim', 'cases', 'worst observed/bound', 'outcome', 'repeat with'],
        found.map(({ id, evaluations, worstRatio, outcome, error, file }) => [
          id,
          evaluations,
          showRatio(worstRatio),
          outcome ?? (error ? 'error' : 'no case has a ratio'),
          file ? replayCommand(file, claimFiles) : '',
        ]),
      );
      print(...found.flatMap(({ id, error }) => (error ? `${id}: the search stopped with an error: ${error}` : [])));
    }
    if (found.some(({ outcome }) => outcome === 'violated')) process.exitCode ??= EXIT.failed;
    else if (found.some(({ error }) => error) || found.every(({ outcome }) => outcome === undefined))
      process.exitCode ??= EXIT.noVerdict;
  });
