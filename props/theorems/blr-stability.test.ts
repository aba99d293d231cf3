import { expect, test } from 'vitest';
import { Random } from '../../dist/src/arithmetic/random.js';
import { decayingBlocks } from '../../dist/src/generators/block-low-rank.js';
import { Oracle } from '../../dist/src/reference/oracle.js';
import { Machine } from '../../dist/src/verify/machine.js';
import { caseOf } from '../../dist/theorems/blr-stability/factorizations.js';
import { traced, truncationPart } from '../../dist/theorems/blr-stability/truncation-part.js';
import { exactBlr } from '../../dist/theorems/common/measures.js';
import { testPaper } from './suite.js';

await testPaper('blr-stability');

test.each(['UCF', 'UFC'])('with recompression, G is all of the error of %s but its rounding', (variant) => {
  const input = caseOf(decayingBlocks(new Random(1), 22, 6, 0.1), 6, { variant, recompress: true, epsilon: 1e-5 });
  const [ref, factors] = [new Oracle(), traced(input, new Machine())];
  const residual = ref.of(input.A).minus(exactBlr(ref, factors.L).times(exactBlr(ref, factors.U)));
  expect(residual.normF().toNumber()).toBeGreaterThan(1e-4);
  expect(
    residual
      .minus(ref.fromBlocks(truncationPart(input, factors, ref).G))
      .normF()
      .toNumber(),
  ).toBeLessThan(1e-13);
});
