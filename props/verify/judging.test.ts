import { describe, expect, test } from 'vitest';
import { Matrix } from '../../src/matrix/matrix.js';
import { gamma, real } from '../../src/reference/real.js';
import { planCases } from '../../src/verify/cases.js';
import { checkClaim } from '../../src/verify/check-claim.js';
import { assume, atMost, failureRate } from '../../src/verify/checks.js';
import { judge } from '../../src/verify/judge.js';
import { problemsOf } from '../../src/verify/results.js';
import { openCase, saveCase } from '../../src/verify/saved-case.js';
import { searchClaim } from '../../src/verify/search.js';
import { theorem31 } from '../../theorems/block-fma/product-bounds.js';

const square = {
  ...theorem31,
  id: 'toy/square',
  prepare: undefined,
  errata: [],
  extremal: () => [],
  generate: (draw) => ({ x: draw.uniform(1, 2) }),
  run: ({ x }, machine) => Float64Array.of(machine.arithmetic('u', 'fp16').mul(x, x)),
  measure: ({ x }, y, ref) => [
    atMost(
      'error',
      ref.of(y).entry(0).minus(real(x).pow(2)).abs(),
      real(x)
        .pow(2)
        .times(2 ** -11),
    ),
  ],
  plot: { axis: 'x', x: ({ x }) => x, series: () => 'fp16' },
};
const outcome = (changes, x = 1.1) => judge({ ...square, ...changes }, { input: { x }, seed: 0 }).outcome;

describe('the four outcomes', () => {
  test('holds, and violated', () => {
    expect([outcome({}), outcome({ run: () => Float64Array.of(1.25) })]).toEqual(['holds', 'violated']);
  });

  test('underflow, overflow and an unmet assumption are outside the hypotheses', () => {
    expect([outcome({}, 1e-4), outcome({}, 300), outcome({ measure: () => assume(false, 'no') })]).toEqual([
      'outside',
      'outside',
      'outside',
    ]);
  });

  test('an undefined γ, a trivial bound and no check at all are vacuous', () => {
    const measures = [() => [atMost('', 0, gamma(2, 0.5))], () => [atMost('', 0, 2, { trivial: 1 })], () => []];
    expect(measures.map((measure) => outcome({ measure }))).toEqual(['vacuous', 'vacuous', 'vacuous']);
  });

  test('NaN never passes, and neither does a tie that cannot be decided', () => {
    expect(outcome({ run: () => Float64Array.of(NaN) })).toBe('violated');
    expect(outcome({ measure: () => [atMost('', real(2).sqrt().pow(2), 2)] })).toBe('outside');
  });
});

test('too few passes, a throwing claim, a surviving mutant and an unconfirmed erratum each fail the run', () => {
  const problems = (changes, options) => problemsOf(checkClaim({ ...square, ...changes }, options)).join();
  expect(problems({})).toBe('');
  expect(problems({ generate: () => ({ x: 300 }) })).toMatch(/untested: 0 of .*overflow/);
  expect(problems({ run: () => null.x })).toMatch(/untested: generated 1 threw/);
  expect(problems({ mutants: [{ name: 'harmless', run: square.run }] }, { mutants: true })).toBe(
    'mutant survived: harmless',
  );
  expect(problems({ errata: [{ name: 'true', counterexample: () => ({ x: 1 }), measure: square.measure }] })).toBe(
    'erratum not confirmed: true',
  );
});

test('a mutant that only one generated case catches is caught under every seed', () => {
  const rare = planCases(square, {})[5].make().input.x;
  const mutants = [
    { name: 'rare', run: (input, machine) => (input.x === rare ? Float64Array.of(0) : square.run(input, machine)) },
  ];
  expect(checkClaim({ ...square, mutants }, { seed: 9, mutants: true }).mutants).toEqual([
    { name: 'rare', caught: true, by: 'generated 6 of seed 1' },
  ]);
});

test('the failure-rate test allows the binomial tail and no more', () => {
  // P(X > 13) is 6.9e-12 and P(X > 14) is 4.0e-13 for 100 trials at 1%.
  expect([14, 15].map((failures) => failureRate('', failures, 100, 0.01).holds)).toEqual([true, false]);
});

test('a saved case keeps every bit', () => {
  const input = {
    A: Matrix.fromRows([[0.1, -0, 5e-324]]),
    x: Float64Array.of(NaN, -Infinity),
    nested: [{ e: Infinity, name: 'a' }],
  };
  expect(openCase(JSON.parse(JSON.stringify(saveCase('a/b', { input, seed: 7 }))))).toEqual({ input, seed: 7 });
});

test('from random cases alone, the search comes near the block FMA bound', () => {
  const { best } = searchClaim(theorem31, { fromRandom: true, evaluations: 2000, seconds: Infinity });
  expect(best.judgement.outcome).toBe('holds');
  expect(best.judgement.worst.ratio).toBeGreaterThan(0.9);
});
