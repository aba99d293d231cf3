/** Table 1.1, against the limits that probing the simulated arithmetic finds. */
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { real } from '../../src/reference/real.js';
import { satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { flushesSubnormals, source } from './setting.js';

const COLUMNS = ['u', 'the smallest subnormal number', 'the smallest normal number', 'the largest number'];

const PUBLISHED: Readonly<Record<string, readonly string[]>> = {
  fp16: ['4.88e-4', '5.96e-8', '6.10e-5', '6.55e4'],
  bf16: ['3.91e-3', '9.18e-41', '1.18e-38', '3.39e38'],
  fp32: ['5.96e-8', '1.40e-45', '1.18e-38', '3.40e38'],
  fp64: ['1.11e-16', '4.94e-324', '2.22e-308', '1.80e308'],
};

/** The last of x, step(x), step(step(x)), ... that is accepted. */
function lastAccepted(x: number, step: (x: number) => number, accepts: (x: number) => boolean): number {
  let last = x;
  while (accepts(step(last))) last = step(last);
  return last;
}

/** The four columns of the table. */
function probe(fp: Arithmetic): number[] {
  const halved = (x: number): number => fp.div(x, 2);
  const epsilon = lastAccepted(1, halved, (x) => fp.add(1, x) > 1);
  return [
    epsilon / 2,
    lastAccepted(1, halved, (x) => x > 0),
    lastAccepted(1, halved, (x) => fp.mul(x, 1 + epsilon) > x),
    lastAccepted(2 - epsilon, (x) => fp.mul(x, 2), Number.isFinite),
  ];
}

export const table11 = defineClaim({
  id: 'squeeze-half/table-1.1',
  title: 'The parameters of bfloat16, fp16, fp32 and fp64',
  kind: 'identity',
  source,
  where: 'Table 1.1',
  statement: String.raw`\begin{array}{c|cccc} & u & x_{\min}^s & x_{\min} & x_{\max} \\ \hline ${Object.entries(
    PUBLISHED,
  )
    .map(([name, row]) => [`\\text{${name}}`, ...row.map((x) => x.replace(/e(.*)/, ' \\times 10^{$1}'))].join(' & '))
    .join(' \\\\ ')} \end{array}`,
  hypotheses: ['Each figure is right to one unit of its third digit.', 'bfloat16 has subnormal numbers.'],
  cases: 1,
  generate: (draw) => ({ format: draw.pick(Object.keys(PUBLISHED)) }),
  tolerates: ['underflow', 'overflow'],
  run: ({ format }, machine) => probe(machine.arithmetic('u_h', format)),
  plot: { axis: 'unit roundoff', x: ({ format }) => unitRoundoff(format), series: ({ format }) => format },
  extremal: () => Object.keys(PUBLISHED).map((format) => ({ format })),
  measure: ({ format }, found) =>
    PUBLISHED[format].map((printed, k) => {
      const [digits, exponent] = printed.replace('.', '').split('e').map(Number);
      const distance = real(found[k])
        .over(real(10).pow(exponent - 2))
        .minus(digits)
        .abs();
      return satisfied(`${format}: ${COLUMNS[k]} is ${printed}`, distance.lessThan(1));
    }),
  mutants: [
    flushesSubnormals,
    {
      name: 'machine epsilon is taken for u',
      run: ({ format }, machine) => probe(machine.arithmetic('u_h', format)).map((x, k) => (k === 0 ? 2 * x : x)),
    },
  ],
});
