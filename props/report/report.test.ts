import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compareWithBaseline } from '../../dist/src/report/baseline.js';
import { csv } from '../../dist/src/report/figure.js';
import { prose } from '../../dist/src/report/page.js';
import { replayCommand } from '../../dist/src/report/text.js';
import { mergeResults } from '../../dist/src/verify/merge.js';
import { roundoff, scratch, withoutTimes } from '../support.js';

const CLAIMS = ['block-fma/thm-3.1', 'block-fma/thm-3.2', 'block-fma/eq-3.4'];
const RUN = {
  schemaVersion: 1,
  version: '0.1.0',
  seed: 1,
  profile: 'quick',
  oracle: 'enclosure',
  withMutants: false,
  complete: true,
  timeMs: 0,
};
const claim = (id, more = {}) => ({
  id,
  kind: 'rigorous',
  title: id,
  verdict: 'holds',
  checked: 1,
  violations: 0,
  outsideHypotheses: 0,
  vacuous: 0,
  reasons: {},
  worstRatio: 0.1,
  points: [],
  errata: [],
  timeMs: 0,
  ...more,
});

function filesOf(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'utf8')]));
}

test('the report of three merged shards equals that of one run, times aside, and its cases replay', () => {
  const folder = scratch();
  for (const index of [1, 2, 3])
    roundoff(['check', ...CLAIMS, '--shard', `${index}/3`, '--out', `shard${index}`], folder);
  expect(roundoff(['report', 'shard3', 'shard1/results.json', 'shard2', '--out', 'merged'], folder).status).toBe(0);
  expect(
    roundoff(
      [
        'report',
        ...CLAIMS.flatMap((id) => ['--only', id]),
        '--out',
        'whole',
        '--baseline',
        'merged/baseline.json',
        '--json',
      ],
      folder,
    ).json().changes,
  ).toEqual([]);
  roundoff(['report', 'whole', '--out', 'whole'], folder);
  const [merged, whole] = ['merged', 'whole'].map((name) => {
    const files = filesOf(join(folder, name));
    return { ...files, 'results.json': withoutTimes(JSON.parse(files['results.json'])) };
  });
  expect(merged).toEqual(whole);
  const replayed = ['worst', 'erratum-double-rounding'].map(
    (name) => roundoff(['replay', `merged/cases/block-fma/thm-3.1.${name}.json`], folder).status,
  );
  expect(replayed).toEqual([0, 1]);
});

describe('merging refuses', () => {
  const shard = (index, more = {}) => ({
    path: `s${index}`,
    results: { ...RUN, selection: ['a/1', 'a/2'], shard: { index, count: 2 }, claims: [claim(`a/${index}`)], ...more },
  });
  test.each([
    ['a missing shard', [shard(1)], /missing: 2/],
    ['a doubled shard', [shard(1), shard(2), shard(1)], /both shard 1 of 2/],
    ['another seed', [shard(1), shard(2, { seed: 9 })], /different runs: their seed/],
    ['other claims', [shard(1), shard(2, { selection: ['a/2'] })], /their selection/],
    ['an interrupted shard', [shard(1), shard(2, { complete: false })], /interrupted/],
  ])('%s', (_, files, message) => {
    expect(() => mergeResults(files)).toThrow(message);
  });
});

test('a baseline flags a changed verdict, a vanished claim and a clearly worse ratio', () => {
  const run = (claims) => ({ ...RUN, selection: claims.map(({ id }) => id), claims });
  const before = run([
    ...['a/same', 'a/broken', 'a/gone', 'a/worse'].map((id) => claim(id)),
    claim('a/mended', { verdict: 'violated' }),
  ]);
  const now = run([
    claim('a/same', { worstRatio: 0.11 }),
    claim('a/broken', { verdict: 'untested' }),
    claim('a/worse', { worstRatio: 0.2 }),
    claim('a/mended'),
    claim('a/new'),
  ]);
  expect(compareWithBaseline(now, before).map(({ id, kind, regression }) => [id, kind, regression])).toEqual([
    ['a/broken', 'verdict', true],
    ['a/gone', 'vanished', true],
    ['a/worse', 'ratio', true],
    ['a/mended', 'verdict', false],
  ]);
});

test("users' text stays text in pages, summaries, spreadsheets and commands", () => {
  const [folder, text] = [scratch(), '<img src=x onerror=alert(1)>|[a](b)'];
  const points = [{ series: text, x: 1, observed: 1, bound: 2 }];
  const results = {
    ...RUN,
    matrix: { name: text, sha256: '' },
    selection: ['a/b'],
    claims: [claim('a/b', { title: text, note: text, verdict: 'untested', reasons: { [text]: 1 }, points })],
  };
  writeFileSync(join(folder, 'results.json'), JSON.stringify(results));
  expect(roundoff(['report', 'results.json', '--out', 'site', '--junit', 'site/junit.xml'], folder).status).toBe(1);
  const shown = Object.entries(filesOf(join(folder, 'site'))).filter(([path]) => /\.(html|svg|md|xml)$/.test(path));
  expect(shown).toHaveLength(6);
  for (const [path, content] of shown) expect(content, path).not.toMatch(/(?<!\\)<img/);
  expect(csv([['=1+1', -1, 'a"b']])).toBe('\uFEFF"\'=1+1",-1,"a""b"\r\n');
  expect(replayCommand("-a b/it's.json")).toBe(String.raw`roundoff replay './-a b/it'\''s.json'`);
  expect(prose('u_f <b> gre_115 x_(i+1)').text).toBe('u<sub>f</sub> &lt;b&gt; gre_115 x<sub>i+1</sub>');

  writeFileSync(join(folder, 'results.json'), JSON.stringify({ ...results, claims: [claim('../../b')] }));
  expect(roundoff(['report', 'results.json', '--out', 'site'], folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/claims.0.id/),
  });
});

test('reproduce names a missing matrix, and where to get it', () => {
  expect(roundoff(['reproduce', 'spai/table-2'])).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/Missing matrices: orsirr_2.*SuiteSparse/),
  });
});
