import { Command, Option } from 'commander';
import { writeFile } from '../io/files.js';
import { type JunitCase, junitXml } from '../report/junit.js';
import { validationText } from '../report/validation-text.js';
import { showNumber } from '../show-number.js';
import type { Declaration } from '../validate/declaration.js';
import { type OperandFiles, validateFiles } from '../validate/files.js';
import { type ManifestResult, validateManifest } from '../validate/manifest.js';
import { OPERATIONS, type Operation } from '../validate/operations.js';
import { worstVerdict } from '../validate/validation.js';
import { declarationFrom, VERDICT_EXITS, withDeclarationOptions } from './declaration-options.js';
import { defineCommand, jobsOption } from './options.js';
import { coloured, EXIT, print, printJson, printTable, showProgress, warn } from './output.js';

interface Outputs {
  readonly json?: boolean;
  readonly jobs: number;
  readonly junit?: string;
  readonly html?: string;
}

function withOutputs(command: Command): Command {
  return command
    .addOption(jobsOption())
    .option('--junit <file>', 'write JUnit XML')
    .option('--html <file>', 'write a page with a heat map of error/bound');
}

function junitCase({ name, operation, validation, problem, timeMs }: ManifestResult): JunitCase {
  const verdict = validation?.verdict;
  const kind = verdict === 'fail' || verdict === 'suspect' ? 'failure' : 'error';
  const message = problem ?? `${verdict}: ${validation?.diagnosis}`;
  return {
    suite: operation,
    name,
    timeMs,
    problem: verdict === 'pass' ? undefined : { kind, message },
    output: validation ? validationText(validation) : '',
  };
}

async function writeOutputs(results: readonly ManifestResult[], { junit, html }: Outputs): Promise<void> {
  if (junit) writeFile(junit, junitXml(results.map(junitCase)));
  if (html) writeFile(html, (await import('../report/validation-page.js')).validationPage(results));
}

function operationCommand([name, operation]: [string, Operation]): Command {
  const required = Object.keys(operation.operands).filter((key) => !operation.operands[key].optional);
  const flags = required
    .map((key) => `--${key} ${key === 'result' ? (name === 'matmul' ? 'C' : 'x') : key}.npy`)
    .join(' ');
  const command = defineCommand(
    name,
    operation.about,
    `validate ${name} ${flags}${name === 'lowrank' ? ' --epsilon 1e-8' : ''}`,
  );
  for (const [key, { about, optional }] of Object.entries(operation.operands)) {
    command.addOption(new Option(`--${key} <file>`, about).makeOptionMandatory(!optional));
  }
  return withOutputs(withDeclarationOptions(command, operation)).action(
    async (options: Outputs & Declaration & OperandFiles) => {
      const start = performance.now();
      const validation = await validateFiles(name, options, declarationFrom(options, operation), options.jobs);
      if (options.json) printJson({ ...validation, heatMap: undefined });
      else print(validationText(validation, coloured));
      const files = required.map((key) => options[key]).join(', ');
      await writeOutputs(
        [{ name: files, operation: name, validation, timeMs: Math.round(performance.now() - start) }],
        options,
      );
      process.exitCode = VERDICT_EXITS[validation.verdict];
    },
  );
}

const manifest = withOutputs(
  defineCommand('manifest', 'Many cases, listed in a JSON file.', 'validate manifest cases.json --junit results.xml'),
)
  .argument('<file>', 'the manifest; its paths are relative to it')
  .action(async (file: string, options: Outputs) => {
    const results = await validateManifest(file, options.jobs, showProgress);
    const verdict = worstVerdict(results.map(({ validation }) => validation?.verdict ?? 'inconclusive'));
    if (options.json)
      printJson({
        verdict,
        cases: results.map(({ validation, ...rest }) => ({ ...rest, ...validation, heatMap: undefined })),
      });
    else {
      const shown = (x: number | null | undefined): string => (typeof x === 'number' ? showNumber(x) : '–');
      printTable(
        ['case', 'verdict', 'error', 'bound', 'diagnosis'],
        results.map(({ name, validation }) => [
          name,
          validation?.verdict ?? 'unreadable',
          shown(validation?.error),
          shown(validation?.bound),
          validation?.diagnosis ?? '',
        ]),
      );
    }
    const unreadable = results.filter(({ problem }) => problem);
    for (const { name, problem } of unreadable) warn(`error: ${name}: ${problem}`);
    await writeOutputs(results, options);
    process.exitCode = unreadable.length > 0 ? EXIT.badCall : VERDICT_EXITS[verdict];
  });

export const command = new Command('validate')
  .description("Judge another program's result against the arithmetic that it declares.")
  .addHelpText(
    'after',
    '\nExample:\n  roundoff validate matmul --a A.npy --b B.npy --result C.npy --input bf16 --accumulate fp32 --output bf16',
  );
for (const subcommand of [...Object.entries(OPERATIONS).map(operationCommand), manifest])
  command.addCommand(subcommand);
