/** JUnit XML, as CI servers read it. */
import { paperOf } from '../verify/catalogue.js';
import { problemsOf, type Results } from '../verify/results.js';
import { escapeMarkup } from './markup.js';
import { showRatio } from './text.js';

export interface JunitCase {
  readonly suite: string;
  readonly name: string;
  readonly timeMs: number;
  /** A `failure` is a wrong result; an `error` is the lack of a verdict. */
  readonly problem?: { readonly kind: 'failure' | 'error'; readonly message: string };
  readonly output: string;
}

function totals(cases: readonly JunitCase[]): string {
  const count = (kind: string): number => cases.filter(({ problem }) => problem?.kind === kind).length;
  const seconds = cases.reduce((sum, { timeMs }) => sum + timeMs, 0) / 1000;
  return `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" time="${seconds}"`;
}

function testCase({ suite, name, timeMs, problem, output }: JunitCase): string[] {
  return [
    `    <testcase classname="${escapeMarkup(suite)}" name="${escapeMarkup(name)}" time="${timeMs / 1000}">`,
    ...(problem ? [`      <${problem.kind} message="${escapeMarkup(problem.message)}"/>`] : []),
    `      <system-out>${escapeMarkup(output)}</system-out>`,
    '    </testcase>',
  ];
}

export function junitXml(cases: readonly JunitCase[]): string {
  const suites = [...new Set(cases.map(({ suite }) => suite))].flatMap((name) => {
    const own = cases.filter(({ suite }) => suite === name);
    return [`  <testsuite name="${escapeMarkup(name)}" ${totals(own)}>`, ...own.flatMap(testCase), '  </testsuite>'];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="roundoff" ${totals(cases)}>`,
    ...suites,
    '</testsuites>',
    '',
  ].join('\n');
}

export function junitCasesOf({ claims }: Results): JunitCase[] {
  return claims.map((result) => {
    const message = problemsOf(result).join('; ');
    return {
      suite: paperOf(result.id),
      name: result.id,
      timeMs: result.timeMs,
      problem: message ? { kind: result.verdict === 'untested' ? 'error' : 'failure', message } : undefined,
      output: `${result.title}. ${result.checked} cases checked; worst observed/bound ${showRatio(result.worstRatio)}.`,
    };
  });
}
