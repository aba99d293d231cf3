/** The flags by which `validate` and `probe` declare an arithmetic. */
import { type Command, Option } from 'commander';
import { DEVICE_NAMES } from '../arithmetic/tensor-core.js';
import type { Declaration } from '../validate/declaration.js';
import type { Operation } from '../validate/operations.js';
import type { Verdict } from '../validate/validation.js';
import { positiveNumber } from './options.js';
import { EXIT } from './output.js';

export const VERDICT_EXITS: Readonly<Record<Verdict, number>> = {
  pass: EXIT.ok,
  suspect: EXIT.failed,
  fail: EXIT.failed,
  inconclusive: EXIT.noVerdict,
};

const OPTIONS: Readonly<Record<keyof Declaration, () => Option>> = {
  precision: () =>
    new Option('--precision <format>', "the declared arithmetic (default: the result file's type, fp64 for text)"),
  input: () => new Option('--input <format>', 'to which the operands are rounded'),
  accumulate: () => new Option('--accumulate <format>', 'of the sums'),
  output: () => new Option('--output <format>', 'to which the result is rounded'),
  device: () => new Option('--device <name>', `judge against the tensor core of ${DEVICE_NAMES.join(', ')}`),
  epsilon: () =>
    new Option('--epsilon <e>', 'the threshold or tolerance of an approximate method').argParser(positiveNumber),
  forward: () => new Option('--forward', 'also measure the true forward error and the condition number'),
  residualPrecision: () => new Option('--residual-precision <format>', 'in which residuals are computed'),
  solverPrecision: () => new Option('--solver-precision <format>', 'to which residuals are rounded for the solver'),
};

export function withDeclarationOptions(command: Command, { declares }: Operation): Command {
  for (const key of ['precision', ...declares] as const) command.addOption(OPTIONS[key]());
  return command;
}

export function declarationFrom(options: Declaration, { declares }: Operation): Declaration {
  return Object.fromEntries(
    (['precision', ...declares] as const).flatMap((key) => (options[key] === undefined ? [] : [[key, options[key]]])),
  );
}
