/** A validation as labelled lines, for the terminal, its page and the matchers. */

import { showNumber } from '../show-number.js';
import { OPERATIONS } from '../validate/operations.js';
import type { Validation } from '../validate/validation.js';

const MEASURES: Readonly<Record<string, string>> = {
  entriesOutside: 'entries outside',
  errorOverBound: 'worst error/bound',
  rmsError: 'RMS error (sampled)',
  simulatedRmsError: 'RMS error (simulated)',
  bitExactShare: 'share that is bit-exact',
  blasRatio: 'BLAS ratio (limit 16)',
  lapackRatio: 'LAPACK ratio (limit 30)',
  hplRatio: 'HPL ratio (limit 16)',
};

export function validationLines({
  operation,
  verdict,
  error,
  bound,
  declared,
  basis,
  worst,
  measures,
  diagnosis,
}: Validation): [label: string, text: string][] {
  const words = (key: string): string => key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const allowed = worst?.allowed === undefined ? '' : `, where the bound allows ${showNumber(worst.allowed)}`;
  const lines: [string, string | false | undefined][] = [
    ['verdict', verdict],
    ['diagnosis', diagnosis],
    ['error', error !== null && `${showNumber(error)}, as ${OPERATIONS[operation].measure}`],
    ['bound', bound !== null && showNumber(bound)],
    ['worst entry', worst && `(${worst.row}, ${worst.column}) is off by ${showNumber(worst.residual)}${allowed}`],
    [
      'declared',
      Object.entries(declared)
        .map(([key, value]) => `${words(key)} ${value}`)
        .join(', '),
    ],
    ['basis', basis],
    ...Object.entries(measures).map(([key, value]): [string, string] => [
      MEASURES[key] ?? words(key),
      showNumber(value),
    ]),
  ];
  return lines.flatMap(([label, text]) => (text ? [[label, text]] : []));
}

export function validationText(validation: Validation, decorate = (text: string): string => text): string {
  const lines = validationLines(validation);
  const width = Math.max(...lines.map(([label]) => label.length));
  return lines.map(([label, text]) => `${label.padEnd(width)}  ${decorate(text)}`).join('\n');
}
