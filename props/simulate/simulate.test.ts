import { join } from 'node:path';
import { expect, test } from 'vitest';
import { poissonSeparator } from '../../dist/src/generators/poisson.js';
import { withScaling } from '../../dist/src/generators/random-matrices.js';
import { advise, Matrix, Random, randsvd, simulateSolve } from '../../dist/src/index.js';
import { isSingular } from '../../dist/src/reference/singularity.js';
import { DATA, hasData, roundoff } from '../support.js';

test.each([
  {},
  { solver: 'lu-ir', factorization: 'fp16', scaling: 'equilibrate' },
  { factorization: 'bf16', gmres: 'fp32', products: 'fp64' },
  { factorization: 'fp16', working: 'fp32', scaling: 'symmetric' },
  { solver: 'lu-ir', staticPivoting: 1e-6, blr: 1e-4 },
  { preconditioner: 'tensor-core-lu', solver: 'lu-ir' },
  { preconditioner: 'ilu', epsilon: 1e-2, lowRankCorrection: true },
  { preconditioner: 'spai', factorization: 'fp16' },
  { solver: 'adaptive-gmres-ir' },
])('%j converges on a well-conditioned system', (options) => {
  const { converged, summary, steps, limits } = simulateSolve({ a: poissonSeparator(6) }, options);
  expect(converged, summary).toBe(true);
  expect(steps.at(-1).forward).toBeLessThan(Math.min(steps[0].forward, 4 * limits.forward));
});

test.each(['lsir', 'gmres-lsir', 'gmres-lsir-bd', 'minres-lsir-bd'])('%s solves a least-squares problem', (solver) => {
  const a = randsvd(new Random(1), { rows: 20, cols: 5, kappa: 100 });
  const { converged, summary } = simulateSolve({ a, b: Array.from({ length: 20 }, (_, i) => Math.sin(i)) }, { solver });
  expect(converged, summary).toBe(true);
});

test('running out of steps, and a breakdown, are said plainly', () => {
  const d = 3 * 2 ** -24;
  const system = {
    a: [
      [1, 1],
      [1, 1 + d],
    ],
    b: [0, d],
  };
  expect(simulateSolve(system, { solver: 'lu-ir', maxSteps: 3 })).toMatchObject({
    converged: false,
    summary: expect.stringMatching(/^Not converged: it ran out of steps/),
  });
  expect(simulateSolve(system, { factorization: 'fp16' })).toMatchObject({ converged: false, stop: 'breakdown' });
  expect(() => simulateSolve(system, { solver: 'lu-ir', gmres: 'fp32' })).toThrow(/--gmres has no effect/);
});

test('exact singularity is told from extreme conditioning', () => {
  const nearly = (t) =>
    isSingular(
      Matrix.fromRows([
        [0.1, 0.2, 0],
        [0.3, 0.6, t],
        [0, t, 1e300],
      ]),
    );
  expect([nearly(0), nearly(5e-324)]).toEqual([true, false]);
  expect(() =>
    advise({
      a: [
        [1, 2],
        [2, 4],
      ],
    }),
  ).toThrow(/singular/);
});

test('advice scales a matrix into fp16, and each piece of it can be repeated', () => {
  const random = new Random(1);
  const a = withScaling(random, randsvd(random, { rows: 20, kappa: 100 }), 14, 0);
  const { advice } = advise({ a });
  expect(advice.find(({ options }) => options.factorization === 'fp16').options.scaling).toBe('equilibrate');
  for (const { options } of advice) expect(simulateSolve({ a }, options).steps.at(-1).forward).toBeLessThan(1e-14);
});

test('advice that theory gives and simulation refutes is listed as that', () => {
  // κ is about 1e3, but the bf16 factors are far nearer to singular than the matrix.
  const t = 2 ** -40;
  const { advice, refuted } = advise({
    a: [
      [1, 1, 0],
      [1, 1 + 2 ** -8, t],
      [0, t, 1],
    ],
  });
  expect(refuted.map(({ options }) => options.factorization)).toContain('bf16');
  expect(advice.every(({ confirmed }) => confirmed)).toBe(true);
});

test.skipIf(!hasData)('advise on real matrices', () => {
  const run = (name) => roundoff(['advise', '--json', '--a', join(DATA, 'matrices', `${name}.mtx`)]);
  for (const name of ['steam1', 'lund_a', 'west0132']) expect(run(name).json().advice.length).toBeGreaterThanOrEqual(3);
  expect(run('saylr3').json().singular).toBe(true);
});
