import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../dist/src/index.js';
import { roundoff, scratch } from '../support.js';

function folderWith(files) {
  const folder = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const SYSTEM = {
  'a.txt': '3 0\n0 7\n',
  'b.txt': '1\n1\n',
  'x.txt': `${1 / 3}\n${1 / 7}\n`,
  'short.txt': '0.333333\n0.142857\n',
  'wrong.txt': '0.343333\n0.142857\n',
};

test('exit codes follow the verdict, and too few digits are inconclusive only where they explain the error', () => {
  const folder = folderWith(SYSTEM);
  const run = (result) => roundoff(['validate', 'solve', '--a', 'a.txt', '--b', 'b.txt', '--result', result], folder);
  expect(['x.txt', 'wrong.txt', 'a.txt'].map((result) => run(result).status)).toEqual([0, 1, 2]);
  expect(run('short.txt')).toMatchObject({ status: 3, stdout: expect.stringMatching(/6 digits.*%\.17g/) });
});

test('a manifest validates many cases, and an unreadable one does not lose the others', () => {
  const cases = ['x.txt', 'wrong.txt', 'absent.txt'].map((result) => ({
    name: `<${result}>`,
    operation: 'solve',
    a: 'a.txt',
    b: 'b.txt',
    result,
  }));
  const folder = folderWith({
    ...SYSTEM,
    'cases.json': JSON.stringify({ cases }),
    'typo.json': JSON.stringify({ cases: [{ ...cases[0], epsilom: 1 }] }),
  });
  const run = roundoff([
    'validate',
    'manifest',
    join(folder, 'cases.json'),
    '--json',
    '--junit',
    join(folder, 'junit.xml'),
  ]);
  expect([run.status, ...run.json().cases.map(({ verdict }) => verdict)]).toEqual([2, 'pass', 'fail', undefined]);
  expect(readFileSync(join(folder, 'junit.xml'), 'utf8')).toMatch(
    /tests="3" failures="1" errors="1"[\s\S]*name="&lt;x.txt&gt;"/,
  );
  expect(roundoff(['validate', 'manifest', 'typo.json'], folder).stderr).toMatch(/cases.0.*epsilom/);
});

describe('probe', () => {
  const server = (body) => `
    import { createInterface } from 'node:readline';
    import { Arithmetic, lu, luSolve, Matrix, readMatrix, writeMatrix } from '${pathToFileURL(resolve('dist/src/index.js'))}';
    const fp = new Arithmetic('fp32');
    for await (const line of createInterface({ input: process.stdin })) {
      const files = JSON.parse(line);
      const [{ matrix: A }, { matrix: B }] = [await readMatrix(files.a), await readMatrix(files.b)];
      writeMatrix(files.result, ${body});
      console.log('chatter\\ndone');
    }`;
  const probeServer = (operation, body) =>
    roundoff(
      ['probe', operation, '--precision', 'fp32', '--serve', '--json', '--', process.execPath, 'server.mjs'],
      folderWith({ 'server.mjs': server(body) }),
    ).json();
  const probeScript = (script, ...flags) =>
    roundoff(
      [
        'probe',
        'matmul',
        '--precision',
        'fp32',
        '--json',
        ...flags,
        '--',
        process.execPath,
        '-e',
        script,
        '{a}',
        '{b}',
        '{result}',
        '$(echo x); y',
      ],
      scratch(),
    );

  test('passes correct programs', () => {
    expect(probeServer('matmul', 'A.times(B, fp)')).toMatchObject({ verdict: 'pass', passed: 40 });
    expect(probeServer('solve', 'Matrix.column(luSolve(lu(A, fp), B.data, fp))')).toMatchObject({
      verdict: 'pass',
      passed: 40,
    });
  });

  test('shrinks a kernel that drops the last term of an odd k above 1', async () => {
    const { verdict, counterexample } = probeServer(
      'matmul',
      'A.map((a, _, k) => (k > 0 && k % 2 === 0 && k === A.cols - 1 ? 0 : a)).times(B, fp)',
    );
    expect([verdict, (await readMatrix(counterexample.a)).matrix.toRows()]).toEqual(['fail', [[1, 1, 1]]]);
  });

  test('finds that a solver does not pivot', () => {
    const found = probeServer(
      'solve',
      "Matrix.column(luSolve(lu(A, fp, { pivoting: 'none', replacePivot: (p) => p || 1e-30 }), B.data, fp))",
    );
    expect(found).toMatchObject({ verdict: 'fail', failure: 'wrong-result', counterexample: { shape: [2, 2, 1] } });
  });

  test('reports a crash, a hang and a missing result as that, and uses no shell', () => {
    expect(probeScript('console.error(process.argv.at(-1)); process.exit(7)').json()).toMatchObject({
      failure: 'crash',
      diagnosis: 'The program exited with code 7. $(echo x); y',
    });
    expect(probeScript('setInterval(() => 0, 1000)', '--timeout', '0.3').json().failure).toBe('hang');
    expect(probeScript('0').json().failure).toBe('missing-result');
    expect(roundoff(['probe', 'matmul', '--', './absent', '{a}', '{b}', '{result}'], scratch())).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Cannot start/),
    });
  });

  const works = (...command) => spawnSync(command[0], command.slice(1)).status === 0;
  const probeExample = (operation, precision, ...rest) =>
    roundoff(['probe', operation, '--precision', precision, '--json', ...rest], scratch()).json();

  test.skipIf(!works('python3', '-c', 'import numpy'))('the Python example', () => {
    expect(probeExample('matmul', 'fp32', '--serve', '--', 'python3', resolve('examples/kernel.py')).verdict).toBe(
      'pass',
    );
  });

  test.skipIf(!works('cc', '--version'))('the C example, with and without its bug', () => {
    const verdicts = [[], ['-DFORGET_REMAINDER']].map((flags) => {
      const program = join(scratch(), 'kernel');
      spawnSync('cc', ['-O2', ...flags, 'examples/kernel.c', '-o', program]);
      return probeExample('matmul', 'fp32', '--', program, '{a}', '{b}', '{result}').verdict;
    });
    expect(verdicts).toEqual(['pass', 'fail']);
  });

  test.skipIf(!works('octave', '--version'))('the Octave example', () => {
    expect(
      probeExample(
        'solve',
        'fp64',
        '--cases',
        '8',
        '--',
        'octave',
        '--quiet',
        '--no-history',
        resolve('examples/solver.m'),
        '{a}',
        '{b}',
        '{result}',
      ).verdict,
    ).toBe('pass');
  });
});
