import { statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { requireWritableFolder } from '../io/files.js';
import { showNumber } from '../show-number.js';
import { select } from '../verify/catalogue.js';
import {
  type ReproduceOptions,
  type Reproduction,
  type ReproductionResult,
  reproduce,
  WHERE_TO_GET_MATRICES,
} from '../verify/reproduction.js';
import { claimsOption, defineCommand, profileOption, seedOption } from './options.js';
import { coloured, EXIT, print, printJson, printTable, showProgress } from './output.js';
import { loadCatalogue } from './papers.js';

function printReproduction({
  id,
  title,
  where,
  verdict,
  setup,
  comparisons,
  tables,
  missing,
  error,
}: ReproductionResult): void {
  print(`${id}: ${coloured(verdict)}`, `${where}. ${title}. ${setup}`, '');
  for (const table of tables) {
    print(table.title);
    printTable(
      table.columns,
      table.rows.map((row) => row.map((cell) => (typeof cell === 'number' ? showNumber(cell) : cell))),
    );
    print('');
  }
  const rows = comparisons.map((c) => [
    c.quantity,
    c.published,
    c.ours,
    c.tolerance,
    c.agrees ? 'agrees' : c.explanation ? `differs: ${c.explanation}` : 'differs',
  ]);
  if (rows.length > 0) printTable(['quantity', 'published', 'ours', 'tolerance', ''], rows);
  if (missing.length > 0) print(`Missing matrices: ${missing.join(', ')}. ${WHERE_TO_GET_MATRICES}`);
  print(...(error ? [`It stopped with an error: ${error}`] : []), '');
}

export async function runReproductions(
  selected: readonly Reproduction[],
  options: ReproduceOptions,
  onResult?: (result: ReproductionResult) => void,
): Promise<ReproductionResult[]> {
  if (options.data && !statSync(options.data, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`--data ${options.data} is not a folder. Name the one that holds the matrices.`);
  }
  const results: ReproductionResult[] = [];
  for (const reproduction of selected) {
    showProgress(results.length, selected.length);
    results.push(await reproduce(reproduction, options));
    showProgress(1, 1);
    onResult?.(results[results.length - 1]);
  }
  return results;
}

export const command = defineCommand(
  'reproduce',
  'Regenerate published tables and figures beside the published values.',
  'reproduce block-fma/fig-3.1',
)
  .argument('[patterns...]', "a paper's name, the id of a table or figure, or a glob")
  .option('--data <dir>', 'the folder with the real matrices')
  .addOption(seedOption())
  .addOption(profileOption('deep takes the published sizes and counts'))
  .addOption(claimsOption())
  .option('--out <dir>', 'write reproductions.html, with the plots, there')
  .action(
    async (patterns: string[], options: ReproduceOptions & { json?: boolean; claims?: string[]; out?: string }) => {
      const { reproductions } = await loadCatalogue(patterns, options.claims);
      const hint = `Give a paper's name${reproductions.length > 0 ? `, or one of ${reproductions.map(({ id }) => id).join(', ')}` : ''}.`;
      const selected = select(reproductions, patterns, hint);
      if (options.out) requireWritableFolder(options.out);
      const results = await runReproductions(selected, options, options.json ? undefined : printReproduction);
      if (options.out) (await import('../report/site.js')).writeReproductions(options.out, results);
      if (options.json) printJson({ seed: options.seed, profile: options.profile, reproductions: results });
      if (results.some(({ verdict }) => verdict === 'differs')) process.exitCode = EXIT.failed;
      else if (results.every(({ verdict }) => verdict === 'skipped')) process.exitCode = EXIT.noVerdict;
    },
  );
