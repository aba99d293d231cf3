import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { MAIN, roundoff, scratch } from '../support.js';

/** A folder whose config file loads three claims and two tables. The second of each runs `body`. */
function withSecondClaim(body) {
  const folder = scratch();
  writeFileSync(join(folder, 'roundoff.config.json'), '{ "claims": ["claims.mjs"] }');
  writeFileSync(
    join(folder, 'claims.mjs'),
    `import { theorem32 } from '${pathToFileURL(resolve('dist/theorems/block-fma/product-bounds.js'))}';
     const copy = (id) => ({ ...theorem32, id, cases: 4 });
     export const claims = [copy('mine/first'), { ...copy('mine/second'), run() { ${body} } }, copy('mine/third')];
     const table = (id, work) => ({ id, title: id, source: theorem32.source, where: 'Table 1', setup: '', run: () => (work(), { comparisons: [same] }) });
     const same = { quantity: 'x', published: '1', ours: '1', tolerance: 'exact', agrees: true };
     export const reproductions = [table('mine/first', () => {}), table('mine/second', () => { ${body} })];`,
  );
  return folder;
}

test.each([
  ['throws', 'throw new Error("oops")', /threw: oops/],
  ['kills its worker', 'process.exit(9)', /worker thread crashed/],
])("a claim that %s does not lose the others' results", (_, body, note) => {
  for (const jobs of ['1', '2']) {
    const run = roundoff(['check', 'mine', '--json', '--jobs', jobs], withSecondClaim(body));
    expect([run.status, ...run.json().claims.map(({ verdict }) => verdict)]).toEqual([1, 'holds', 'untested', 'holds']);
    expect(run.json().claims[1].note).toMatch(note);
  }
});

test.each(['throw new Error("oops")', 'process.exit(9)'])('search and reproduce outlive `%s`', (body) => {
  const folder = withSecondClaim(body);
  const search = roundoff(['search', 'mine', '--evaluations', '20', '--json'], folder);
  expect([search.status, ...search.json().claims.map(({ outcome }) => outcome)]).toEqual([
    3,
    'holds',
    undefined,
    'holds',
  ]);
  expect(search.json().claims[1].error).toMatch(/oops|code: 9/);
  expect(readdirSync(join(folder, 'roundoff-cases/mine'))).toEqual(['first.json', 'third.json']);
  const tables = roundoff(['reproduce', 'mine', '--json'], folder);
  expect([tables.status, ...tables.json().reproductions.map(({ verdict }) => verdict)]).toEqual([
    1,
    'agrees',
    'differs',
  ]);
});

test.each([
  [['search', '--evaluations', '20'], 'out/mine/first.json', /^Interrupted after 1 of 3 claims/],
  [['reproduce'], 'out/reproductions/mine/first.html', /^Interrupted after 1 of 2 tables and figures/],
])('Ctrl-C in %j keeps what was finished', (args, kept, message) => {
  const folder = withSecondClaim("process.kill(process.pid, 'SIGINT'); for (;;);");
  const run = roundoff([...args, 'mine', '--jobs', '1', '--out', 'out'], folder);
  expect(run).toMatchObject({ status: 130, stderr: expect.stringMatching(message) });
  expect(existsSync(join(folder, kept))).toBe(true);
});

test('Ctrl-C keeps what was finished, and leaves no half-written file', async () => {
  const folder = withSecondClaim('for (;;);');
  const child = spawn(process.execPath, [MAIN, 'check', 'mine', '--jobs', '1', '--out', 'out'], { cwd: folder });
  const stderr = child.stderr.toArray();
  while (!existsSync(join(folder, 'out/results.json'))) await setTimeout(20);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[0]).toBe(130);
  expect(String(await stderr)).toMatch(/^Interrupted after 1 of 3 claims/);
  expect(readdirSync(join(folder, 'out'))).toEqual(['results.json']);
  expect(JSON.parse(readFileSync(join(folder, 'out/results.json'), 'utf8'))).toMatchObject({
    complete: false,
    claims: [{ id: 'mine/first' }],
  });
  expect(roundoff(['report', 'out', '--out', 'site'], folder)).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('interrupted'),
  });
});

test('a closed pipe ends quietly', async () => {
  const child = spawn(process.execPath, [MAIN, 'list', 'block-fma']);
  const stderr = child.stderr.toArray();
  child.stdout.destroy();
  expect([(await once(child, 'exit'))[0], String(await stderr)]).toEqual([0, '']);
});

test('a folder that cannot be written is refused before the run', () => {
  const folder = withSecondClaim('for (;;);');
  for (const flags of [
    ['--out', 'claims.mjs/out'],
    ['--junit', 'claims.mjs/junit.xml'],
  ]) {
    expect(roundoff(['check', 'mine', ...flags], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: Cannot write to claims.mjs/),
    });
  }
});
