import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { loadClaims } from '../../dist/src/index.js';
import { typeset } from '../../dist/src/report/formula.js';
import { generatedFiles } from '../../scripts/generate.js';
import { roundoff, scratch } from '../support.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(
    (match) => match[1],
  );

test('the schemas and the catalogue are up to date; if not, run "npm run generate"', async () => {
  for (const [path, text] of Object.entries(await generatedFiles()))
    expect(readFileSync(path, 'utf8'), path).toBe(text);
});

test('every statement is TeX that can be typeset', async () => {
  for (const { id, statement, errata = [] } of await loadClaims()) {
    for (const tex of [statement, ...errata.map(({ stated }) => stated)]) expect(() => typeset(tex), id).not.toThrow();
  }
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const targets = [...readFileSync(page, 'utf8').matchAll(/(?<!\\\[[^\]]*)\]\((?!https:)([^)#]+)[^)]*\)/g)].map(
    (match) => match[1],
  );
  expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

test.each(PAGES.filter((page) => blocksOf(page, 'console').length > 0))(
  'the commands of %s print what it shows',
  (page) => {
    const folder = scratch();
    symlinkSync(resolve('examples'), join(folder, 'examples'));
    for (const exchange of blocksOf(page, 'console').flatMap((block) => block.split(/^\$ /m).slice(1))) {
      const [command, ...shown] = exchange.trimEnd().split('\n');
      const { status, stdout, stderr } = roundoff(command.replace(/^(npx )?roundoff /, '').split(' '), folder);
      expect([0, 1], `${command}: ${stderr}`).toContain(status);
      // A line of dots stands for lines that the page leaves out.
      for (const line of shown.filter((text) => text !== '...')) expect(stdout, command).toContain(line);
    }
  },
);

test.each(PAGES.filter((page) => blocksOf(page, 'js').length > 0))('the programs of %s run', (page) => {
  for (const program of blocksOf(page, 'js').filter(
    (text) => /from 'roundoff';/.test(text) && !text.includes('.npy'),
  )) {
    expect(spawnSync(process.execPath, ['--input-type=module'], { input: program, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  }
});

test("every command's help ends with an example of it, and docs/commands.md names its flags", () => {
  const manual = ['commands', 'validating'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join('');
  const visit = (words) => {
    const { stdout, status } = roundoff([...words, '--help']);
    expect([status, stdout.trim().split('\n').at(-1)]).toEqual([
      0,
      expect.stringContaining(['roundoff', ...words].join(' ')),
    ]);
    const flags = [...stdout.matchAll(/^ {2}(--[a-z-]+)/gm)].map((match) => match[1]);
    expect(flags.filter((flag) => !manual.includes(flag))).toEqual([]);
    const subcommands =
      stdout
        .split('Commands:')[1]
        ?.split('Example:')[0]
        .match(/(?<=^ {2})[a-z]+/gm) ?? [];
    for (const name of subcommands.filter((word) => word !== 'help')) visit([...words, name]);
  };
  visit([]);
});

test('the conjecture of examples/ holds on random matrices, and the search refutes it', () => {
  const [folder, own] = [scratch(), ['open-problem', '--json', '--claims', resolve('examples/lu-conjecture.mjs')]];
  expect(roundoff(['check', ...own, '--mutants'], folder).status).toBe(0);
  const { outcome, file } = roundoff(['search', ...own, '--evaluations', '200000', '--seconds', '280'], folder).json()
    .claims[0];
  expect([outcome, roundoff(['replay', file, ...own.slice(1)], folder).status]).toEqual(['violated', 1]);
});
