import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { HEADLINE_CLAIMS } from '../../theorems/index.js';
import { InputError } from '../errors.js';
import { requireWritableFolder, writeFile } from '../io/files.js';
import { compareWithBaseline } from '../report/baseline.js';
import { junitCasesOf, junitXml } from '../report/junit.js';
import { matches, paperOf } from '../verify/catalogue.js';
import { mergeResults, readResults } from '../verify/merge.js';
import { problemsOf, type Results } from '../verify/results.js';
import { defineCommand, repeated } from './options.js';
import { EXIT, print, printJson } from './output.js';
import { loadCatalogue } from './papers.js';
import { reproduceAll, requireDataFolder } from './reproduce.js';
import { printResults, type RunOptions, runChecks, saveViolations, withRunOptions } from './run-checks.js';

interface Options extends RunOptions {
  readonly out: string;
  readonly only?: string[];
  readonly baseline?: string;

  readonly reproduce?: boolean;
  readonly data?: string;
}

/** The flags that only a new run can obey. */
const RUN_FLAGS = ['seed', 'profile', 'headline', 'matrix', 'oracle', 'mutants', 'shard', 'only'];

function mergedResults(paths: readonly string[], command: Command): Results {
  const idle = RUN_FLAGS.find((flag) => command.getOptionValueSource(flag) === 'cli');
  if (idle)
    throw new InputError(
      `--${idle} has no effect on results files, which are already made. Leave it out, or leave them out.`,
    );
  const files = paths.map((path) =>
    statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, 'results.json') : path,
  );
  return mergeResults(files.map((path) => ({ path, results: readResults(path) })));
}

export const command = withRunOptions(
  defineCommand(
    'report',
    'Write a static site, a Markdown summary and the results.',
    'report --only block-fma --out report',
  ),
)
  .argument('[results...]', 'results files, or their folders, to merge; with none, the suites are run first')
  .requiredOption('--out <dir>', 'where index.html, summary.md, results.json and baseline.json go')
  .option('--only <pattern>', 'run only these claims; may be repeated', repeated)
  .option('--baseline <file>', 'earlier results to compare with')

  .option('--reproduce', "also regenerate the papers' tables and figures")
  .option('--data <dir>', 'the folder with the real matrices, for --reproduce')
  .action(async (paths: string[], options: Options) => {
    const { out, only = [] } = options;
    requireDataFolder(options.data);
    // It is read first, since the run may write over it.
    const baseline = options.baseline ? readResults(options.baseline) : undefined;
    const results = paths.length > 0 ? mergedResults(paths, command) : await runChecks(only, options);
    if (process.exitCode === EXIT.interrupted) return;
    requireWritableFolder(out);
    const patterns = [...(options.headline ? HEADLINE_CLAIMS : []), ...only];
    const asked = ({ id }: { id: string }): boolean =>
      patterns.length === 0 || patterns.some((pattern) => matches(pattern, id));
    const changes = baseline && compareWithBaseline(results, { ...baseline, claims: baseline.claims.filter(asked) });
    const papers = [...new Set(results.selection.map(paperOf))];
    const catalogue = await loadCatalogue(papers, options.claims);
    const reproductions = options.reproduce
      ? await reproduceAll(
          catalogue.reproductions.filter(({ id }) => papers.includes(paperOf(id))),
          catalogue,
          { ...options, seed: results.seed, profile: results.profile },
        )
      : undefined;

    const { writeReport } = await import('../report/site.js');
    writeReport(out, {
      results,
      claims: catalogue.claims,
      claimFiles: options.claims?.map((file) => resolve(file)),
      changes,
      reproductions,
    });
    if (options.junit) writeFile(options.junit, junitXml(junitCasesOf(results)));
    if (options.json) printJson({ ...results, changes, report: join(out, 'index.html') });
    else printResults(results);
    saveViolations(results, options);
    if (!options.json)
      print(...(changes ?? []).map(({ id, what }) => `${id}: ${what}`), `The report is ${join(out, 'index.html')}`);
    const failed =
      results.claims.flatMap(problemsOf).length > 0 ||
      changes?.some(({ regression }) => regression) ||
      reproductions?.some(({ verdict }) => verdict === 'differs');
    process.exitCode ??= failed ? EXIT.failed : results.complete ? EXIT.ok : EXIT.noVerdict;
  });
