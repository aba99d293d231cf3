import { describe, expect, test } from 'vitest';
import { checkClaim } from '../../dist/src/verify/check-claim.js';
import { problemsOf } from '../../dist/src/verify/results.js';

/**
 * One test for each claim of a paper: it holds, its errata are confirmed, and it catches its mutants. The built modules
 * are used, since the test runner's module wrappers slow the inner loops.
 */
export async function testPaper(paper) {
  const { claims } = await import(`../../dist/theorems/${paper}/index.js`);
  describe(paper, () => {
    for (const claim of claims) {
      test(claim.id, () => {
        expect(problemsOf(checkClaim(claim, { mutants: true, lostBits: false }))).toEqual([]);
      });
    }
  });
}
