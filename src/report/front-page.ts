import { paperOf } from '../verify/catalogue.js';
import { CLAIM_KINDS } from '../verify/claim.js';
import { problemsOf, type Results } from '../verify/results.js';
import type { Change } from './baseline.js';
import { claimHref, type Entry, type Site } from './claim-page.js';
import { html, type Markup } from './markup.js';
import { badge, citation, page, prose } from './page.js';
import { describeRun, headline, showRatio } from './text.js';

const FILTER_AND_SORT = `
const control = (id) => document.getElementById(id).value;
const orders = {
  paper: (a, b) => a.index - b.index,
  nearest: (a, b) => (b.ratio || -1) - (a.ratio || -1),
  slackest: (a, b) => (a.ratio || Infinity) - (b.ratio || Infinity),
};
function update() {
  const words = control('filter').toLowerCase().split(' ');
  for (const section of document.querySelectorAll('section')) {
    const body = section.querySelector('tbody');
    for (const row of [...body.rows].sort((a, b) => orders[control('order')](a.dataset, b.dataset))) {
      const { text, verdict, kind } = row.dataset;
      row.hidden = !words.every((word) => text.includes(word)) || !verdict.includes(control('verdict')) || !kind.includes(control('kind'));
      body.append(row);
    }
    section.hidden = [...body.rows].every((row) => row.hidden);
  }
  document.getElementById('nothing').hidden = document.querySelector('section:not([hidden])') !== null;
}
document.querySelector('.controls').addEventListener('input', update);
update();
`;

/** Marks ratios on a logarithmic scale from 10⁻⁴ to the bound. */
function gauge(ratios: readonly (number | null)[], size = ''): Markup {
  const place = (ratio: number): string =>
    Math.max(2, Math.min(100, 100 + (100 * Math.log10(ratio)) / 4) || 0).toFixed(1);
  return html`<span class="gauge ${size}">${ratios.map((ratio) => ratio !== null && html`<i style="left:${place(ratio)}%"></i>`)}</span>`;
}

function claimRow({ result }: Entry, index: number): Markup {
  const { id, title, kind, checked, worstRatio, verdict } = result;
  return html`<tr data-index="${index}" data-text="${`${id} ${title}`.toLowerCase()}" data-verdict="${verdict}" data-kind="${kind}" data-ratio="${worstRatio}">
<td><a href="${claimHref(id)}">${id.split('/')[1]}</a></td><td class="optional">${prose(title)}</td><td class="optional">${kind}</td><td class="optional">${checked}</td>
<td>${worstRatio !== null && gauge([worstRatio])}${showRatio(worstRatio)}</td><td>${badge(verdict)}</td></tr>`;
}

function paperSection([paper, entries]: [string, Entry[]]): Markup {
  const source = entries[0].claim?.source;
  return html`<section id="${paper}"><h3>${paper}</h3><p class="soft">${source && citation(source)}</p><table class="claims">
<thead><tr><th>claim</th><th class="optional">about</th><th class="optional">kind</th><th class="optional">cases</th><th>worst observed/bound</th><th>verdict</th></tr></thead>
<tbody>${entries.map(claimRow)}</tbody></table></section>`;
}

function paperRow([paper, entries]: [string, Entry[]]): Markup {
  const results = entries.map(({ result }) => result);
  const [held, errata] = [
    results.filter(({ verdict }) => verdict === 'holds'),
    results.flatMap((result) => result.errata),
  ];
  return html`<tr><td><a href="#${paper}">${paper}</a></td><td>${held.length}/${results.length}</td><td class="optional">${errata.length}</td><td>${gauge(
    results.map(({ worstRatio }) => worstRatio),
    'long',
  )}</td></tr>`;
}

function choice(id: string, options: readonly (readonly [value: string, label: string])[]): Markup {
  return html`<select id="${id}" aria-label="${id}">${options.map(([value, label]) => html`<option value="${value}">${label}</option>`)}</select>`;
}

export function frontPage(
  results: Results,
  entries: readonly Entry[],
  changes: readonly Change[] | undefined,
  { links }: Site,
): string {
  const papers = [...new Set(entries.map(({ result }) => paperOf(result.id)))].map((paper): [string, Entry[]] => [
    paper,
    entries.filter(({ result }) => paperOf(result.id) === paper),
  ]);
  const problems = results.claims.flatMap((result) =>
    problemsOf(result).map((problem) => html`<li><a href="${claimHref(result.id)}">${result.id}</a>: ${problem}</li>`),
  );
  const either = (all: string, values: readonly string[]): [string, string][] => [
    ['', all],
    ...values.map((value): [string, string] => [value, value]),
  ];
  const body = html`<h1>${headline(results)}</h1><p class="soft">${describeRun(results)}</p>
<div class="panel">${problems.length > 0 ? html`<span class="verdict bad">✗ Needs attention</span><ul>${problems}</ul>` : html`<span class="verdict good">✓</span> Nothing is violated or untested${results.withMutants && ', and every mutant is caught'}.`}</div>
${changes && html`<h2>Against the baseline</h2>${changes.length > 0 ? html`<ul>${changes.map(({ id, what }) => html`<li><code>${id}</code>: ${what}</li>`)}</ul>` : html`<p>Nothing has changed.</p>`}`}
<h2>Papers</h2><p class="soft">Each mark is the worst observed/bound of one claim, on a logarithmic scale from 10⁻⁴ at the left to 1, the bound itself, at the right.</p>
<table><thead><tr><th>paper</th><th>hold</th><th class="optional">errata</th><th style="width:45%">worst observed/bound</th></tr></thead><tbody>${papers.map(paperRow)}</tbody></table>
<h2>Claims</h2><div class="controls"><input id="filter" type="search" placeholder="Filter by id or title" aria-label="filter">
${choice('verdict', either('any verdict', ['holds', 'violated', 'untested']))}${choice('kind', either('any kind', CLAIM_KINDS))}
${choice('order', [
  ['paper', "in the paper's order"],
  ['nearest', 'nearest to the bound first'],
  ['slackest', 'slackest first'],
])}</div>
<p id="nothing" hidden>No claim matches.</p>${papers.map(paperSection)}`;
  return page('Claims', body, { links, root: '' }, FILTER_AND_SORT);
}
