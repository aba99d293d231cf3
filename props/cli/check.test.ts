import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { countEntries } from '../../src/verify/entries.js';
import { openCase } from '../../src/verify/saved-case.js';
import { DATA, hasData, roundoff, scratch, withoutTimes } from '../support.js';

const FEW = ['block-fma/thm-3.?', 'block-fma/lem-4.2', 'mixed-lowrank/thm-2.2'];

test('a broken algorithm is caught, shrunk to a handful of entries, saved and replayed', () => {
  const folder = scratch();
  writeFileSync(
    join(folder, 'broken.mjs'),
    `import { theorem31 } from '${pathToFileURL(resolve('dist/theorems/block-fma/product-bounds.js'))}';
     const run = ({ A, ...rest }, machine) => theorem31.run({ ...rest, A: A.map((a, i, j) => (j === 2 ? 0 : a)) }, machine);
     export const claims = [{ ...theorem31, id: 'mine/skips-a-term', errata: [], run }];`,
  );
  const checked = roundoff(['check', 'mine', '--claims', 'broken.mjs', '--junit', 'junit.xml'], folder);
  expect(checked.status).toBe(1);
  expect(readFileSync(join(folder, 'junit.xml'), 'utf8')).toMatch(/<failure message="violated/);
  const command = /roundoff (replay .*)/.exec(checked.stdout)[1].split(' ');
  expect(countEntries(openCase(JSON.parse(readFileSync(join(folder, command[1]), 'utf8'))).input)).toBe(6);
  const replayed = roundoff([...command, '--json'], folder);
  expect([replayed.status, replayed.json().outcome, replayed.json().oracle]).toEqual([1, 'violated', 'decimal']);
});

test('the results are the same for 1 job, 2 jobs and the union of 3 shards', () => {
  const claims = (...flags) =>
    withoutTimes(roundoff(['check', ...FEW, '--json', '--seed', '5', ...flags]).json().claims);
  const byId = (results) => results.toSorted((a, b) => a.id.localeCompare(b.id));
  const alone = claims('--jobs', '1');
  expect(alone).toHaveLength(4);
  expect(claims('--jobs', '2')).toEqual(alone);
  expect(byId([1, 2, 3].flatMap((index) => claims('--shard', `${index}/3`)))).toEqual(byId(alone));
});

test('decimal.js alone gives the same verdicts and counts on the headline claims', () => {
  const outcomes = (...flags) =>
    roundoff(['check', '--headline', '--json', ...flags])
      .json()
      .claims.map(({ id, verdict, checked, vacuous }) => [id, verdict, checked, vacuous]);
  expect(outcomes('--oracle', 'decimal')).toEqual(outcomes());
});

test.skipIf(!hasData)('claims run on a real matrix, or say why they cannot', () => {
  const check = (matrix) =>
    roundoff([
      'check',
      'gmres-ir5/eq-3.19',
      'block-fma/thm-3.2',
      '--json',
      '--matrix',
      join(DATA, 'matrices', matrix),
    ]).json().claims;
  expect(check('gre_115.mtx').map(({ verdict, checked }) => [verdict, checked > 0])).toEqual([
    ['holds', true],
    ['holds', true],
  ]);
  expect(check('ash219.mtx')[1]).toMatchObject({ verdict: 'untested', note: expect.stringContaining('not square') });
});

test.each([
  [['check', 'nothing'], /"nothing" matches nothing/],
  [['check', '--shard', '4/3'], /I from 1 to N/],
  [['check', '--matrix', 'absent.mtx'], /Cannot read absent.mtx/],
  [['round', '--format', 'fp16', '--', 'one'], /"one" is not a number/],
  [['generate', 'hilbert', '--n', '3', '--kappa', '5', '--out', 'A.npy'], /does not take --kappa/],
])('%j is a bad call, with one message and no stack', (args, message) => {
  const { status, stderr } = roundoff(args, scratch());
  expect([status, stderr.trim().split('\n').length]).toEqual([2, 1]);
  expect(stderr).toMatch(message);
});
