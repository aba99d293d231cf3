#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { packageVersion } from '../package-root.js';
import { EXIT } from './output.js';

/** Each is a file beside this one that exports `command`. Only the one that is called gets loaded. */
const COMMANDS = [
  'list',
  'check',
  'search',
  'replay',
  'report',
  'reproduce',
  'validate',
  'probe',
  'round',
  'info',
  'generate',
  'simulate',
  'advise',
];

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().showSuggestionAfterError();
  command.commands.forEach(throwInsteadOfExiting);
}

async function main(): Promise<void> {
  const program = new Command('roundoff')
    .description('Is this error within what the theory allows? A testbed for mixed-precision numerical linear algebra.')
    .version(packageVersion())
    .addHelpText('after', '\nExample:\n  roundoff check block-fma');
  for (const name of COMMANDS.includes(process.argv[2]) ? [process.argv[2]] : COMMANDS) {
    program.addCommand(((await import(`./${name}.js`)) as { command: Command }).command);
  }
  throwInsteadOfExiting(program);
  await program.parseAsync();
}

// A reader that stops early, such as `head`, must not change the verdict.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

try {
  await main();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badCall;
  else {
    const expected = error instanceof InputError;
    console.error(expected ? `error: ${error.message}` : `roundoff could not finish: ${messageOf(error)}`);
    if (process.env.ROUNDOFF_DEBUG) console.error(error);
    process.exitCode = expected ? EXIT.badCall : EXIT.noVerdict;
  }
}
