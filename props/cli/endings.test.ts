import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { MAIN, roundoff, scratch } from '../support.js';

/** A folder whose config file loads three claims, the second of which runs `body`. */
function withSecondClaim(body) {
  const folder = scratch();
  writeFileSync(join(folder, 'roundoff.config.json'), '{ "claims": ["claims.mjs"] }');
  writeFileSync(
    join(folder, 'claims.mjs'),
    `import { theorem32 } from '${pathToFileURL(resolve('dist/theorems/block-fma/product-bounds.js'))}';
     const copy = (id) => ({ ...theorem32, id, cases: 4 });
     export const claims = [copy('mine/first'), { ...copy('mine/second'), run() { ${body} } }, copy('mine/third')];`,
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
