import { Option } from 'commander';
import { formatOf } from '../arithmetic/format.js';
import { exactDecimal, roundLiteral } from '../arithmetic/literal.js';
import { Random } from '../arithmetic/random.js';
import { ROUNDING_MODES, type RoundingMode } from '../arithmetic/rounding.js';
import { SoftFloat } from '../arithmetic/soft-float.js';
import { defineCommand, seedOption } from './options.js';
import { print, printJson } from './output.js';

interface Options {
  readonly json?: boolean;
  readonly format: string;
  readonly mode: RoundingMode;
  readonly saturate?: boolean;
  readonly seed: number;
}

export const command = defineCommand(
  'round',
  'Round each literal once, from its exact value.',
  'round --format e4m3 -- 0.1 -465',
)
  .argument('<values...>', 'decimal or hexadecimal literals')
  .requiredOption('--format <format>', 'such as fp16, bf16, e4m3, or a custom one: e6m9, p20:emin=-30:emax=31')
  .addOption(new Option('--mode <mode>', 'rounding mode').choices(ROUNDING_MODES).default('nearest-even'))
  .option('--saturate', 'overflow gives the largest finite value')
  .addOption(seedOption())
  .action((literals: string[], { json, format, mode, saturate, seed }: Options) => {
    const target = new SoftFloat(saturate ? `${format}:saturate` : format, { mode, random: new Random(seed) });
    const values = literals.map((literal) => exactDecimal(roundLiteral(literal, target)));
    const { underflow, overflow } = target.flags;
    if (json) printJson({ format: formatOf(format).name, mode, values, underflow, overflow });
    else print(...values);
  });
