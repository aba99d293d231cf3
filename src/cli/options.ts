/** Parsers and options that several commands share. */
import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';

/** A command that has `--json`, and whose help ends with an example. */
export function defineCommand(name: string, description: string, example: string): Command {
  return new Command(name)
    .description(description)
    .option('--json', 'print one JSON object')
    .addHelpText('after', `\nExample:\n  roundoff ${example}`);
}

export function integerFrom(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(
      `Give a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}.`,
    );
  };
}

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError('Give a positive number, such as 1e-8.');
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function seedOption(): Option {
  return new Option('--seed <n>', 'fixes every random choice').argParser(integerFrom(0)).default(1);
}

export function jobsOption(): Option {
  return new Option('--jobs <n>', 'worker threads')
    .argParser(integerFrom(1, 1024))
    .default(availableParallelism(), 'all cores');
}

export function profileOption(description: string): Option {
  return new Option('--profile <name>', description).choices(['quick', 'deep']).default('quick');
}

export function claimsOption(): Option {
  return new Option('--claims <file>', 'also load your own claims from this ES module; may be repeated').argParser(
    repeated,
  );
}
