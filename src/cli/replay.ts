import { InputError, messageOf } from '../errors.js';
import { showRatio } from '../report/text.js';
import { showNumber } from '../show-number.js';
import { showCase } from '../verify/check-claim.js';
import { countEntries } from '../verify/entries.js';
import { type Judgement, judge, type Outcome } from '../verify/judge.js';
import { openCase, readSavedCase } from '../verify/saved-case.js';
import { claimsOption, defineCommand } from './options.js';
import { coloured, EXIT, print, printJson, printTable } from './output.js';
import { loadCatalogue } from './papers.js';

const EXITS: Readonly<Record<Outcome, number>> = {
  holds: EXIT.ok,
  violated: EXIT.failed,
  outside: EXIT.noVerdict,
  vacuous: EXIT.noVerdict,
};

/** The checks that are shown: those nearest to their bounds. */
const SHOWN_CHECKS = 12;

function printChecks({ checks }: Judgement): void {
  const shown = checks
    .toSorted((a, b) => Number(a.holds) - Number(b.holds) || (b.ratio ?? 0) - (a.ratio ?? 0))
    .slice(0, SHOWN_CHECKS);
  const side = (x: number | undefined): string => (x === undefined ? '–' : showNumber(x));
  if (shown.length === 0) return;
  printTable(
    ['check', 'observed', 'bound', 'ratio', ''],
    shown.map(({ label, observed, bound, ratio, holds, vacuous }) => [
      label,
      side(observed),
      side(bound),
      showRatio(ratio),
      holds ? (vacuous ? 'vacuous' : 'holds') : 'violated',
    ]),
  );
  print(...(checks.length > shown.length ? [`and ${checks.length - shown.length} more`] : []), '');
}

function named<T extends { name: string }>(
  items: readonly T[] = [],
  name: string | undefined,
  file: string,
): T | undefined {
  const found = items.find((item) => item.name === name);
  if (name === undefined || found) return found;
  throw new InputError(
    `${file} names "${name}", which its claim does not declare. Remove that field to judge the claim itself.`,
  );
}

export const command = defineCommand(
  'replay',
  'Run a saved case again, and show its hypotheses, error and bound.',
  'replay roundoff-cases/block-fma/thm-3.1.json',
)
  .argument('<file>', 'a case saved by check, search or report')
  .addOption(claimsOption())
  .action(async (file: string, options: { json?: boolean; claims?: string[] }) => {
    const saved = readSavedCase(file);
    const claim = (await loadCatalogue([saved.claim], options.claims)).claims.find(({ id }) => id === saved.claim);
    if (!claim)
      throw new InputError(
        `${file} is a case of ${saved.claim}, which is unknown. If it is your own, add --claims FILE.`,
      );
    const [mutant, erratum] = [named(claim.mutants, saved.mutant, file), named(claim.errata, saved.erratum, file)];
    const opened = openCase(saved);
    let judgement: Judgement;
    try {
      judgement = judge(claim, opened, { mutant, erratum, oracle: 'confirm' });
    } catch (error) {
      throw new InputError(`The input in ${file} does not fit ${claim.id}: ${messageOf(error)}. Save the case again.`);
    }
    const { outcome, reason } = judgement;
    process.exitCode = EXITS[outcome];
    if (options.json) {
      printJson({
        claim: claim.id,
        outcome,
        reason,
        hypotheses: claim.hypotheses,
        ...showCase(file, judgement),
        checks: judgement.checks,
      });
      return;
    }
    print(`${claim.id}: ${claim.title}`, `${claim.where} of ${claim.source.authors}, "${claim.source.title}"`, '');
    if (erratum) print(`Judged by the printed statement. ${erratum.explanation}`, '');
    print('Hypotheses:', ...claim.hypotheses.map((hypothesis) => `  ${hypothesis}`), '');
    printChecks(judgement);
    const measured = judgement.oracle ? `; measured by the ${judgement.oracle} oracle` : '';
    print(`${coloured(outcome)}${reason ? `: ${reason}` : ''} (${countEntries(opened.input)} entries${measured})`);
  });
