/** Table 3.2: the limits on κ(A) that (3.20) and (3.21) give. */
import { type ForwardAndBackward, gmresIrLimits, isMeaningful } from '../../src/algorithms/refinement/limits.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { showNumber } from '../../src/show-number.js';
import { satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { type Reproduction, shape } from '../../src/verify/reproduction.js';
import { LETTERS, roundoffsOf, source, variantOf } from './variants.js';

/** The first variant of each row, with its forward and backward limits as printed. */
const PUBLISHED: Readonly<Record<string, readonly [forward: number, backward: number]>> = {
  BBH: [5e2, 4e1],
  BBS: [4e3, 2e2],
  BHS: [8e3, 6e2],
  BHD: [1e4, 6e2],
  BSS: [1e4, 2e3],
  BSD: [1e6, 7e4],
  BDD: [8e6, 1e6],
  BDQ: [2e10, 2e9],
  HBS: [3e4, 2e2],
  HHS: [4e4, 1e3],
  HSS: [4e4, 3e3],
  HHD: [9e4, 1e3],
  HSD: [8e6, 2e5],
  HDD: [3e7, 3e6],
  HDQ: [2e11, 4e9],
  SBD: [3e8, 3e2],
  SHD: [7e8, 2e3],
  SSD: [1e10, 1e7],
  SDD: [1e10, 5e7],
  SSQ: [7e10, 1e7],
  SDQ: [2e15, 4e11],
};

const ERRORS = ['forward', 'backward'] as const;
const SHD_FORWARD = 'The forward limit of SHD is 7.6e8, which the table cuts to 7e8 and we round to 8e8.';

const limitsOf = (name: string): ForwardAndBackward => gmresIrLimits(roundoffsOf(variantOf(name)));
const oneFigure = (x: number): number => Number(x.toPrecision(1));

/** The left side of (3.20) or (3.21). */
function condition(name: string, error: keyof ForwardAndBackward, kappa: Real): Real {
  const { uf, ug, up } = variantOf(name);
  const [us, product] = [kappa.times(roundoffOf(up)).plus(roundoffOf(ug)), kappa.times(roundoffOf(uf))];
  return error === 'forward' ? us.times(product, product) : us.times(product.plus(1), kappa);
}

export const table32 = defineClaim({
  id: 'gmres-ir5/table-3.2',
  title: 'The published limits on κ(A) are the roots of the two conditions',
  kind: 'identity',
  source,
  where: 'Tables 3.2 and 3.3',
  statement: String.raw`(u_g + u_p x)\, u_f^2 x^2 = 1 \quad \text{(forward)}, \qquad (u_g + u_p x)(1 + u_f x)\, x = 1 \quad \text{(backward)}`,
  hypotheses: ['The unit roundoffs are 2⁻⁸, 2⁻¹¹, 2⁻²⁴, 2⁻⁵³ and 2⁻¹¹³.', 'The tables give one significant figure.'],
  repair: SHD_FORWARD,
  cases: 10,
  generate: (draw) => ({ name: [0, 1, 2].map(() => draw.pick(Object.keys(LETTERS))).join('') }),
  run: ({ name }) => limitsOf(name),
  plot: { axis: 'u_f', x: ({ name }) => unitRoundoff(variantOf(name).uf), series: () => 'limits' },
  extremal: () => Object.keys(PUBLISHED).map((name) => ({ name })),
  measure: ({ name }, limits) =>
    ERRORS.flatMap((error, k) => {
      const [below, above] = [1 - 1e-12, 1 + 1e-12].map((side) =>
        condition(name, error, real(limits[error]).times(side)),
      );
      const root = satisfied(
        `${name}: the ${error} limit is a root, to 12 digits`,
        below.lessThan(1) && !above.atMost(1),
      );
      const published = name === 'SHD' && error === 'forward' ? 8e8 : PUBLISHED[name]?.[k];
      return published
        ? [root, satisfied(`${name}: the ${error} limit is as published`, oneFigure(limits[error]) === published)]
        : [root];
    }),
  mutants: [
    {
      name: 'machine epsilon is taken for the unit roundoff',
      run({ name }) {
        const { uf, ug, up } = roundoffsOf(variantOf(name));
        return gmresIrLimits({ uf: 2 * uf, ug: 2 * ug, up: 2 * up });
      },
    },
    { name: 'u_g and u_p are swapped', run: ({ name }) => limitsOf(name[0] + name[2] + name[1]) },
  ],
});

export const limitsTable: Reproduction = {
  id: 'gmres-ir5/table-3.2',
  title: 'Limits on κ(A) for each choice of (u_f, u_g, u_p)',
  source,
  where: 'Table 3.2',
  setup:
    'The roots of (3.20) and (3.21), by bisection. We call a variant meaningful if u_p ≤ u_g, u_p < u_f, and lowering u_g or u_p costs more than a tenth of a limit.',
  run() {
    const available = Object.values(LETTERS).map(unitRoundoff);
    const names = [...'BHS'].flatMap((uf) => [...'BHSD'].flatMap((ug) => [...'HSDQ'].map((up) => uf + ug + up)));
    const meaningful = names.filter((name) => isMeaningful(roundoffsOf(variantOf(name)), available));
    return {
      comparisons: Object.entries(PUBLISHED).flatMap(([name, published]) =>
        ERRORS.map((error, k) => {
          const ours = limitsOf(name)[error];
          const comparison = shape(
            `${name}, ${error}`,
            showNumber(published[k]),
            showNumber(ours),
            oneFigure(ours) === published[k],
          );
          return {
            ...comparison,
            tolerance: 'one figure',
            explanation: name === 'SHD' && k === 0 ? SHD_FORWARD : undefined,
          };
        }),
      ),
      tables: [
        {
          title: 'The meaningful variants',
          columns: ['(u_f, u_g, u_p)', ...ERRORS],
          rows: meaningful.map((name) => [name, ...ERRORS.map((error) => showNumber(limitsOf(name)[error]))]),
        },
      ],
    };
  },
};
