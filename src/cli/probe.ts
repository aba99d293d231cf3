import { Command } from 'commander';
import { validationText } from '../report/validation-text.js';
import type { Declaration } from '../validate/declaration.js';
import { OPERATIONS } from '../validate/operations.js';
import type { ProbedOperation } from '../validate/probe/inputs.js';
import { type ProbeOptions, type ProbeResult, probe } from '../validate/probe/probe.js';
import { declarationFrom, VERDICT_EXITS, withDeclarationOptions } from './declaration-options.js';
import { defineCommand, integerFrom, positiveNumber, seedOption } from './options.js';
import { coloured, EXIT, print, printJson, showProgress, warn } from './output.js';

const EXAMPLE = '--precision fp32 -- python3 kernel.py {a} {b} {result}';

function printProbe({
  verdict,
  failure,
  diagnosis,
  passed,
  inconclusive,
  counterexample,
  validation,
}: ProbeResult): void {
  print(
    `${coloured(verdict)}${failure ? ` (${failure})` : ''}: ${passed} cases passed${inconclusive > 0 ? `, and ${inconclusive} could not be judged` : ''}.`,
  );
  if (validation) print('', validationText({ ...validation, diagnosis }, coloured));
  else if (diagnosis) print(diagnosis);
  if (!counterexample) return;
  const { a, b, shape } = counterexample;
  print(
    '',
    `The smallest failing input is saved: A (${shape[0]} x ${shape[1]}) in ${a}, and b (${shape[1]} x ${shape[2]}) in ${b}.`,
  );
}

function operationCommand(name: ProbedOperation): Command {
  const operation = { ...OPERATIONS[name], declares: OPERATIONS[name].declares.filter((key) => key !== 'forward') };
  return withDeclarationOptions(
    defineCommand(
      name,
      `Drive a program that computes ${name === 'matmul' ? 'A B' : 'the solution of A x = b'}.`,
      `probe ${name} ${EXAMPLE}`,
    ),
    operation,
  )
    .argument('<command...>', 'after --; {a}, {b} and {result} become the paths of .npy files')
    .option('--cases <n>', 'how many inputs to try', integerFrom(1), 40)
    .addOption(seedOption())
    .option('--timeout <seconds>', 'for one case', positiveNumber, 30)
    .option(
      '--serve',
      'start the program once; it reads {"a","b","result"} as a JSON line for each case, and prints "done"',
    )
    .option('--out <dir>', 'where a counterexample is saved', 'roundoff-cases/probe')
    .action(async (words: string[], options: Declaration & Omit<ProbeOptions, 'declaration'> & { json?: boolean }) => {
      for (const signal of ['SIGINT', 'SIGTERM']) {
        process.once(signal, () => {
          warn('Interrupted.');
          process.exit(EXIT.interrupted);
        });
      }
      const result = await probe(name, words, {
        ...options,
        declaration: declarationFrom(options, operation),
        onProgress: showProgress,
      });
      showProgress(1, 1);
      if (options.json)
        printJson({
          ...result,
          seed: options.seed,
          validation: result.validation && { ...result.validation, heatMap: undefined },
        });
      else printProbe(result);
      process.exitCode = VERDICT_EXITS[result.verdict];
    });
}

export const command = new Command('probe')
  .description('Drive any program with generated inputs, validate each result, and shrink a failure.')
  .addCommand(operationCommand('matmul'))
  .addCommand(operationCommand('solve'))
  .addHelpText('after', `\nExample:\n  roundoff probe matmul ${EXAMPLE}`);
