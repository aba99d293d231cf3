import { writeFile } from '../io/files.js';
import { junitCasesOf, junitXml } from '../report/junit.js';
import { problemsOf } from '../verify/results.js';
import { defineCommand } from './options.js';
import { EXIT, printJson } from './output.js';
import { printResults, type RunOptions, runChecks, saveViolations, withRunOptions } from './run-checks.js';

export const command = withRunOptions(
  defineCommand('check', "Run the papers' claims as test suites.", 'check block-fma --mutants'),
)
  .argument('[patterns...]', "a paper's name, a claim's id or a glob; all claims by default")

  .option('--out <dir>', 'write results.json, and any violations, there')
  .action(async (patterns: string[], options: RunOptions) => {
    const results = await runChecks(patterns, options);
    if (options.json) printJson(results);
    else printResults(results);
    saveViolations(results, options);
    if (options.junit) writeFile(options.junit, junitXml(junitCasesOf(results)));
    process.exitCode ??= results.claims.flatMap(problemsOf).length > 0 ? EXIT.failed : EXIT.ok;
  });
