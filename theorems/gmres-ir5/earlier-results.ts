/** Section 2 recalls results of Carson and Higham, so these claims share the checks of that paper. */
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { defineClaim } from '../../src/verify/claim.js';
import { nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import { CONVERGENCE_READING, GATE } from '../common/convergence.js';
import { D, Q, S } from '../common/formats.js';
import { drawSystem, refineOnLu, storedSystem } from '../common/refinement.js';
import { backwardLimitChecks, forwardLimitChecks } from '../ir3/limits.js';
import { luRefinements, table71 } from '../ir3/lu-ir.js';
import { withSuccessCurves } from './success.js';
import { fixedSystem, methodOf, source, systems, VARIANTS, type VariantCase } from './variants.js';

export const equation24 = withSuccessCurves(
  defineClaim({
    ...table71,
    id: 'gmres-ir5/eq-2.4',
    kind: 'order',
    calibration: `${CONVERGENCE_READING} All 876 random systems of order up to 24 that met the hypotheses did so within 10 steps.`,
    source,
    where: '(2.4)',
    repair: undefined,
    ...luRefinements(['B', 'H', 'S'].map(methodOf)),
    cases: 20,
    mutants: [...table71.mutants, { name: 'u_f: is not rounded', fault: runsIn(D, 'u_f').fault }],
  }),
  { B: [1e1, 1e4] },
);

export const table21 = defineClaim({
  id: 'gmres-ir5/table-2.1',
  title: 'The limiting errors depend on u and u_r alone',
  kind: 'order',
  calibration:
    'The constants and allowances are those of ir3/cor-3.3 and ir3/cor-4.2, and none is fitted. The rate of each step is measured, and the errors are held to their limits as far as that rate is below 1.',
  source,
  where: 'Table 2.1',
  statement: String.raw`\frac{\|x - \widehat x\|}{\|x\|} \lesssim 4 q u_r \operatorname{cond}(A, x) + u, \qquad \frac{\|b - A \widehat x\|}{\|A\| \|\widehat x\| + \|b\|} \lesssim q u_r + u`,
  hypotheses: [
    `The measured rate is below 0.9 for the forward error, and at most ${GATE} for the backward error.`,
    'q u_r cond(A) ≤ 0.002.',
    'No underflow and no overflow.',
  ],
  ...systems(),
  generate(draw): VariantCase {
    const variant = draw.pick(VARIANTS);
    const pairs = [
      { u: D, ur: Q },
      { u: D, ur: D },
      ...(variant.ug === D
        ? []
        : [
            { u: S, ur: D },
            { u: S, ur: S },
          ]),
    ];
    const precisions = { ...variant, ...draw.pick(pairs) };
    return { ...drawSystem(draw, precisions, 12, 10 / unitRoundoff(variant.uf)), ...precisions };
  },
  cases: 24,
  prepare: storedSystem,
  run: (input, machine) => refineOnLu(input, machine, 10),
  extremal: () => [Q, D].map((ur) => ({ ...fixedSystem('BSD', 10, 1e6), ur })),
  measure: (input, run, ref) => [...forwardLimitChecks(input, run, ref), ...backwardLimitChecks(input, run, ref)],
  mutants: [runsIn('fp32', 'u'), nextLowerFormat('u_r')],
});
