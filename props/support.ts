import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const MAIN = resolve('dist/src/cli/main.js');

/** Real matrices and recorded outputs, which are not part of the project. Tests that need them are skipped without. */
export const DATA = resolve(process.env.ROUNDOFF_TEST_DATA ?? '../shared/data');
export const hasData = existsSync(DATA);

/** A new folder that is removed after the test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'roundoff-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the built command line. */
export function roundoff(args, cwd = undefined) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}

/** A JSON value without its times, the only part that the seed does not fix. */
export function withoutTimes(value) {
  return JSON.parse(JSON.stringify(value, (key, field) => (key.endsWith('Ms') ? undefined : field)));
}
