/** The run of a suite that `check` and `report` share, and its table. */

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { HEADLINE_CLAIMS } from '../../theorems/index.js';
import { InputError } from '../errors.js';
import { requireWritableFolder, writeJson } from '../io/files.js';
import { readMatrix } from '../io/read-matrix.js';
import type { Matrix } from '../matrix/matrix.js';
import { toDense } from '../matrix/sparse.js';
import { allFinite } from '../matrix/vector.js';
import { packageVersion } from '../package-root.js';
import { headline, replayCommand, showRatio } from '../report/text.js';
import type { Profile } from '../verify/cases.js';
import type { Claim } from '../verify/claim.js';
import { type ClaimResult, problemsOf, type Results } from '../verify/results.js';
import { casePath } from '../verify/saved-case.js';
import { runSuite, shardOf } from '../verify/suite.js';
import { interruptibly } from './interruption.js';
import { claimsOption, jobsOption, profileOption, seedOption } from './options.js';
import { print, printTable, showProgress, warn } from './output.js';
import { loadCatalogue, selectClaims } from './papers.js';

export interface RunOptions {
  readonly json?: boolean;
  readonly seed: number;
  readonly profile: Profile;
  readonly jobs: number;
  readonly oracle: 'enclosure' | 'decimal';
  readonly headline?: boolean;
  readonly shard?: { index: number; count: number };
  readonly matrix?: string;
  readonly mutants?: boolean;
  readonly claims?: string[];
  readonly out?: string;
  readonly junit?: string;
}

function parseShard(text: string): RunOptions['shard'] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Write it as I/N with I from 1 to N, such as 2/3.');
}

export function withRunOptions(command: Command): Command {
  return command
    .addOption(seedOption())
    .addOption(profileOption('deep has ten times the cases, and larger ones'))
    .addOption(jobsOption())
    .option('--headline', 'the headline claims')
    .option('--matrix <file>', 'your matrix, in place of generated ones')
    .addOption(
      new Option('--oracle <name>', 'decimal measures everything in decimal.js')
        .choices(['enclosure', 'decimal'])
        .default('enclosure'),
    )
    .option('--mutants', 'also show that each check catches its planted bugs')
    .option('--shard <i/n>', 'run part i of n, counted from 1', parseShard)
    .option('--junit <file>', 'write JUnit XML')
    .addOption(claimsOption());
}

async function userMatrix(argument: string): Promise<{ matrix: Matrix; about: Results['matrix'] }> {
  const matrix = toDense((await readMatrix(argument)).matrix);
  if (matrix.data.length === 0 || !allFinite(matrix.data)) {
    throw new InputError(`${argument} is empty, or has an entry that is not finite. The claims need a finite matrix.`);
  }
  const sha256 = createHash('sha256').update(`${matrix.rows} ${matrix.cols}`).update(matrix.data).digest('hex');
  return { matrix, about: { name: basename(argument), sha256 } };
}

/** A claim whose cases are never made from a matrix is left out of a run on one, unless it was asked for by its id. */
function applicable(
  claims: Claim[],
  patterns: readonly string[],
  { matrix }: RunOptions,
): { selected: Claim[]; leftOut?: string[] } {
  const selected = claims.filter(({ id, fromMatrix }) => !matrix || fromMatrix || patterns.includes(id));
  if (selected.length === 0 || selected.length === claims.length) return { selected: claims };
  return { selected, leftOut: claims.filter((claim) => !selected.includes(claim)).map(({ id }) => id) };
}

/** With `--out`, results.json is kept up to date, so even a killed run leaves what it had finished. */
export async function runChecks(given: readonly string[], options: RunOptions): Promise<Results> {
  const { seed, profile, oracle, jobs, shard, mutants = false, out } = options;
  const start = performance.now();
  const patterns = options.headline ? [...HEADLINE_CLAIMS, ...given] : given;
  const catalogue = await loadCatalogue(patterns, options.claims);
  const { selected, leftOut } = applicable(selectClaims(catalogue, patterns), patterns, options);
  const claims = shard ? shardOf(selected, shard) : selected;
  const { matrix, about } = options.matrix ? await userMatrix(options.matrix) : {};
  if (out) requireWritableFolder(out);
  if (options.junit && !existsSync(options.junit)) requireWritableFolder(dirname(options.junit));

  const resultsOf = (finished: ClaimResult[]): Results => ({
    ...{ schemaVersion: 1, version: packageVersion(), seed, profile, oracle, withMutants: mutants, matrix: about },
    ...{ selection: selected.map(({ id }) => id), leftOut, shard, complete: finished.length === claims.length },
    claims: finished,
    timeMs: Math.round(performance.now() - start),
  });
  const save = (finished: ClaimResult[]): void =>
    void (out && writeJson(join(out, 'results.json'), resultsOf(finished)));
  let savedAt = -Infinity;
  const onProgress = (finished: ClaimResult[]): void => {
    showProgress(finished.length, claims.length);
    if (performance.now() - savedAt < 1000) return;
    save(finished);
    savedAt = performance.now();
  };

  const finished = await interruptibly({ total: claims.length, what: 'claims', keptIn: out }, (signal) =>
    runSuite(
      claims,
      { seed, profile, oracle, mutants, matrix },
      { modules: catalogue.modules, jobs, signal, onProgress },
    ),
  );
  save(finished);
  return resultsOf(finished);
}

function mutantSummary({ mutants = [], fewestLostBits }: ClaimResult): string[] {
  const lost = fewestLostBits === undefined ? '' : (fewestLostBits ?? 'none');
  return [`${mutants.filter(({ caught }) => caught).length}/${mutants.length}`, String(lost)];
}

export function printResults(results: Results): void {
  const { claims, withMutants, matrix } = results;
  printTable(
    ['claim', 'cases', 'worst observed/bound', 'verdict', ...(withMutants ? ['mutants caught', 'lost bits seen'] : [])],
    claims.map((result) => [
      result.id,
      result.checked,
      showRatio(result.worstRatio),
      result.verdict,
      ...(withMutants ? mutantSummary(result) : []),
    ]),
  );
  const errata = claims.flatMap((result) => result.errata).filter(({ confirmed }) => confirmed);
  print('', `${headline(results)}. Errata confirmed: ${errata.length}.`);
  if (results.leftOut)
    print(`Left out, since their cases are not made from a single matrix: ${results.leftOut.join(', ')}.`);
  for (const result of claims) {
    const notes = matrix && result.verdict !== 'untested' && result.note ? [result.note] : [];
    print(...[...problemsOf(result), ...notes].map((line) => `${result.id}: ${line}`));
  }
}

/** Saves each shrunk violation, and says how to repeat it. */
export function saveViolations({ claims }: Results, options: Pick<RunOptions, 'out' | 'json' | 'claims'>): void {
  for (const { id, counterexample } of claims) {
    if (!counterexample?.case) continue;
    const path = casePath(options.out ? join(options.out, 'cases') : 'roundoff-cases', id);
    writeJson(path, counterexample.case);
    (options.json ? warn : print)(`${id}: repeat the violation with: ${replayCommand(path, options.claims)}`);
  }
}
