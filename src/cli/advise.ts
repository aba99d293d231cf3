import { Option } from 'commander';
import { shellWord } from '../report/text.js';
import { showNumber } from '../show-number.js';
import { type Advice, type AdviceOptions, advise, type Candidate } from '../simulate/advise.js';
import { defineCommand, positiveNumber } from './options.js';
import { EXIT, print, printJson, printTable } from './output.js';
import { type SystemFiles, withSystem } from './system-files.js';

const COLUMNS = ['solver', 'factors', 'working', 'residual', 'GMRES', 'products', 'scaling', 'error'];

function cellsOf({
  options: { solver, factorization, working, residual, gmres, products, scaling },
  error,
}: Candidate): string[] {
  return [
    ...[solver, factorization, working, residual, gmres, products, scaling].map((cell) => cell ?? '–'),
    error === null ? 'breakdown' : showNumber(error),
  ];
}

function commandOf({ options }: Candidate, { a, b }: SystemFiles): string {
  const flags = Object.entries({ a, b, ...options }).flatMap(([key, value]) =>
    value === undefined ? [] : [`--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`, String(value)],
  );
  return ['roundoff', 'simulate', 'solve', ...flags].map(shellWord).join(' ');
}

function printAdvice(found: Advice, files: SystemFiles): void {
  const { advice, refuted, order, smallestNonzero, largest, conditionNumber, scaledConditionNumber, target, error } =
    found;
  print(
    `Order ${order}, with magnitudes from ${showNumber(smallestNonzero)} to ${showNumber(largest)}.`,
    `κ∞ is ${showNumber(conditionNumber)}, and ${showNumber(scaledConditionNumber)} after equilibration.`,
    '',
  );
  if (advice.length === 0)
    print(`No combination reached a ${error} error of ${target}. Try a looser --target, or --error backward.`);
  else {
    print(`Confirmed by simulation to reach a ${error} error of ${target}, the cheapest first:`);
    printTable(
      [...COLUMNS, 'steps', 'iterations', 'cost', 'theory'],
      advice.map((one) => [
        ...cellsOf(one),
        one.steps,
        one.iterations,
        showNumber(one.cost),
        one.predicted ? 'predicts it' : 'does not promise it',
      ]),
    );
    print(
      '',
      'The cost is a model: operations weighted by their bits, over those of a dense LU solve in fp64. To see the first:',
      commandOf(advice[0], files),
    );
  }
  if (refuted.length === 0) return;
  print('', 'Predicted by theory, but refuted by simulation:');
  printTable(COLUMNS, refuted.map(cellsOf));
}

export const command = defineCommand(
  'advise',
  'The cheapest precisions that solve a system to a target, each confirmed by simulation.',
  'advise --a A.mtx --target 1e-12',
)
  .requiredOption('--a <file>', 'the matrix')
  .option('--b <file>', 'the right-hand side (default: both A times ones and a random one)')
  .option('--target <e>', 'the accuracy that is wanted', positiveNumber, 1e-14)
  .addOption(
    new Option('--error <kind>', 'which error must reach it').choices(['forward', 'backward']).default('forward'),
  )
  .action((options: SystemFiles & AdviceOptions) =>
    withSystem(options, (system) => {
      const found = advise(system, options);
      if (options.json) printJson({ singular: false, ...found });
      else printAdvice(found, options);
      process.exitCode = found.advice.length > 0 ? EXIT.ok : EXIT.failed;
    }),
  );
