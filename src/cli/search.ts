import { InputError } from '../errors.js';
import { requireWritableFolder, writeJson } from '../io/files.js';
import { replayCommand, showRatio } from '../report/text.js';
import { finite } from '../verify/results.js';
import { casePath, saveCase } from '../verify/saved-case.js';
import { type SearchOptions, searchClaim } from '../verify/search.js';
import { claimsOption, defineCommand, integerFrom, positiveNumber, seedOption } from './options.js';
import { EXIT, printJson, printTable, showProgress } from './output.js';
import { loadCatalogue, selectClaims } from './papers.js';

interface Options extends Omit<SearchOptions, 'erratum'> {
  readonly json?: boolean;
  readonly erratum?: string;
  readonly claims?: string[];
  readonly out: string;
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
  .option('--from-random', 'start from generated cases alone, without extremal inputs or earlier finds')
  .option('--erratum <name>', 'search against this printed statement, in place of the repaired one')
  .option('--out <dir>', 'where the best cases are saved', 'roundoff-cases')
  .addOption(claimsOption())
  .action(async (patterns: string[], options: Options) => {
    const claims = selectClaims(await loadCatalogue(patterns, options.claims), patterns);
    requireWritableFolder(options.out);
    const found = claims.map((claim, k) => {
      showProgress(k, claims.length);
      const erratum = claim.errata?.find(({ name }) => name === options.erratum);
      if (options.erratum && !erratum) {
        const names = claim.errata?.map(({ name }) => name).join(', ') || 'none';
        throw new InputError(`${claim.id} has no erratum "${options.erratum}". It has: ${names}.`);
      }
      const { best, evaluations } = searchClaim(claim, { ...options, erratum });
      const file = best && casePath(options.out, claim.id, erratum ? `.${erratum.name}` : '');
      if (best && file) writeJson(file, saveCase(claim.id, best.case, { erratum: erratum?.name }));
      const ratio = best?.judgement.worst?.ratio;
      return {
        id: claim.id,
        evaluations,
        worstRatio: ratio === undefined ? null : finite(ratio),
        outcome: best?.judgement.outcome,
        file,
      };
    });
    showProgress(1, 1);
    if (options.json) printJson({ seed: options.seed, claims: found });
    else {
      printTable(
        ['claim', 'cases', 'worst observed/bound', 'outcome', 'repeat with'],
        found.map(({ id, evaluations, worstRatio, outcome, file }) => [
          id,
          evaluations,
          showRatio(worstRatio),
          outcome ?? 'no case has a ratio',
          file ? replayCommand(file, options.claims) : '',
        ]),
      );
    }
    if (found.some(({ outcome }) => outcome === 'violated')) process.exitCode = EXIT.failed;
    else if (found.every(({ outcome }) => outcome === undefined)) process.exitCode = EXIT.noVerdict;
  });
