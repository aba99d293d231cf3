/** A Markdown summary that fits in a pull request. */
import { paperOf } from '../verify/catalogue.js';
import { problemsOf, type Results } from '../verify/results.js';
import type { Change } from './baseline.js';
import { describeRun, headline, showRatio } from './text.js';

const LONGEST_LIST = 25;
const LONGEST_LINE = 300;

/** Text stays text: no markup, link or mention comes of it. */
function plain(text: string): string {
  const line = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text;
  return line
    .replace(/\s+/g, ' ')
    .replace(/[\\`*_[\]<>|#~$&!]/g, '\\$&')
    .replace(/@|:(?=\/\/)/g, '$&&#8203;');
}

function list(title: string, items: readonly (readonly [id: string, text: string])[]): string[] {
  if (items.length === 0) return [];
  const more = items.length > LONGEST_LIST ? [`- and ${items.length - LONGEST_LIST} more`] : [];
  return [
    `### ${title}`,
    '',
    ...items.slice(0, LONGEST_LIST).map(([id, text]) => `- \`${id}\`: ${plain(text)}`),
    ...more,
    '',
  ];
}

export function summaryMarkdown(results: Results, changes?: readonly Change[]): string {
  const { claims, withMutants } = results;
  const rows = [...new Set(claims.map(({ id }) => paperOf(id)))].map((paper) => {
    const own = claims.filter(({ id }) => paperOf(id) === paper);
    const ratios = own.flatMap(({ worstRatio }) => worstRatio ?? []).sort((a, b) => a - b);
    const share = <T>(items: readonly T[], good: (item: T) => boolean): string =>
      `${items.filter(good).length}/${items.length}`;
    return [
      `\`${paper}\``,
      share(own, ({ verdict }) => verdict === 'holds'),
      own.reduce((sum, { checked }) => sum + checked, 0),
      showRatio(ratios[ratios.length >> 1]),
      showRatio(ratios.at(-1)),
      share(
        own.flatMap(({ errata }) => errata),
        ({ confirmed }) => confirmed,
      ),
      ...(withMutants
        ? [
            share(
              own.flatMap(({ mutants = [] }) => mutants),
              ({ caught }) => caught,
            ),
          ]
        : []),
    ];
  });
  const columns = [
    'paper',
    'claims that hold',
    'cases',
    'median of worst observed/bound',
    'largest',
    'errata confirmed',
    ...(withMutants ? ['mutants caught'] : []),
  ];
  return [
    ...[`## roundoff: ${headline(results)}`, '', plain(describeRun(results)), ''],
    ...list(
      'Needs attention',
      claims.flatMap((result) => problemsOf(result).map((problem) => [result.id, problem] as const)),
    ),
    ...(changes?.length === 0
      ? ['Nothing has changed against the baseline.', '']
      : list('Against the baseline', changes?.map(({ id, what }) => [id, what] as const) ?? [])),
    ...[columns, columns.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`),
    '',
  ].join('\n');
}
