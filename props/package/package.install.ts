import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support.js';

const TYPED_USE = `
  import { expect, test } from 'vitest';
  import { loadClaims, type Validation, validateSolve } from 'roundoff';
  import { assertClaim } from 'roundoff/vitest';

  test('the library and the matchers', async () => {
    const validation: Validation = validateSolve({ a: [[2]], b: [1], result: [0.5] });
    expect(validation.verdict).toBe('pass');
    expect([6]).toBeProductOf([[2]], [3]);
    expect(await loadClaims('block-fma')).toHaveLength(13);
    await expect(assertClaim('block-fma/thm-3.2', () => [NaN])).rejects.toThrow();
  });`;

test('the packed package works in an empty folder', { timeout: 900_000 }, () => {
  const folder = scratch();
  const run = (line, cwd = folder) =>
    execFileSync(line.split(' ')[0], line.split(' ').slice(1), { cwd, encoding: 'utf8' });
  const [{ filename }] = JSON.parse(
    execFileSync('npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', folder], { encoding: 'utf8' }),
  );
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(`npm install --no-audit --no-fund --prefer-offline ./${filename} vitest@4 @types/node@20`);

  expect(run('npx roundoff check block-fma')).toContain('13 of 13 claims hold');
  run('npx roundoff generate normal --n 30 --out A.npy');
  run('npx roundoff simulate matmul --a A.npy --b A.npy --precision fp16 --out C.npy');
  expect(run('npx roundoff validate matmul --a A.npy --b A.npy --result C.npy --precision fp16')).toMatch(
    /verdict +pass/,
  );
  copyFileSync('examples/lu-conjecture.mjs', join(folder, 'mine.mjs'));
  run('npx roundoff report --only open-problem --only ir3/thm-3.2 --claims mine.mjs --out report');
  expect(existsSync(join(folder, 'report/claims/open-problem/lu-error-is-flat.svg'))).toBe(true);

  writeFileSync(join(folder, 'use.test.ts'), TYPED_USE);
  const tsc = [
    resolve('node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--skipLibCheck',
    'use.test.ts',
  ];
  execFileSync(process.execPath, tsc, { cwd: folder, stdio: 'inherit' });
  expect(run('npx vitest run')).toMatch(/1 passed/);
});
