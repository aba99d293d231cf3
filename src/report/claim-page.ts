/** The page of one claim, and the page of all errata. */

import { showNumber } from '../show-number.js';
import { type Claim, meaningOf } from '../verify/claim.js';
import type { ClaimResult, ShownCase } from '../verify/results.js';
import { casePath } from '../verify/saved-case.js';
import { boundPlotSvg } from './chart.js';
import { figure } from './figure.js';
import { formula } from './formula.js';
import { type Content, html, type Markup } from './markup.js';
import { badge, citation, definitions, type Frame, page, prose, type SiteFiles, table } from './page.js';
import { replayCommand, showRatio } from './text.js';

/** A result, and its declaration if that is loaded. */
export interface Entry {
  readonly result: ClaimResult;
  readonly claim?: Claim;
}

export interface Site {
  readonly files: SiteFiles;
  readonly links: Frame['links'];
  /** The user's own claim files, which a replay command must name. */
  readonly claimFiles: readonly string[];
}

export function claimHref(id: string): string {
  return `claims/${id}.html`;
}

function caseDetails(shown: ShownCase, path: string, site: Site): Markup {
  const { origin, check, observed, bound, ratio, oracle } = shown;
  if (shown.case) site.files.set(path, `${JSON.stringify(shown.case)}\n`);
  const sides =
    observed !== undefined &&
    bound !== undefined &&
    `${showNumber(observed)} against ${showNumber(bound)}, a ratio of ${showRatio(ratio)}`;
  const replay = shown.case
    ? html`<pre>${replayCommand(path, site.claimFiles)}</pre>`
    : html`<p class="soft">The case is too large to be kept here.</p>`;
  const measured =
    oracle === 'decimal' ? 'decimal.js' : oracle && `the ${oracle} oracle; the case is too large for decimal.js`;
  return html`${definitions([
    ['case', origin !== 'counterexample' && origin],
    ['check', prose(check)],
    ['observed and bound', sides],
    ['measured by', measured],
  ])}${replay}`;
}

function erratumDetails(
  { result, claim }: Entry,
  { name, confirmed, counterexample }: ClaimResult['errata'][number],
  site: Site,
): Markup {
  const erratum = claim?.errata?.find((declared) => declared.name === name);
  return html`${erratum && html`<p>As it reads:</p>${formula(erratum.stated)}`}
<p>${badge(confirmed ? 'confirmed' : 'not confirmed')} ${prose(erratum?.explanation)}</p>
${counterexample && caseDetails(counterexample, casePath('cases', result.id, `.erratum-${name}`), site)}
${erratum && html`<p><strong>Our repair.</strong> ${prose(erratum.repair)}</p>`}`;
}

function statementOf(claim: Claim): Markup {
  return html`<p class="soft">${citation(claim.source, claim.where)}</p>${formula(claim.statement)}
${definitions([
  ['hypotheses', html`<ul>${claim.hypotheses.map((hypothesis) => html`<li>${prose(hypothesis)}</li>`)}</ul>`],
  ['kind', html`<strong>${claim.kind}</strong>. ${prose(meaningOf(claim))}`],
  ['our repair', claim.repair && prose(claim.repair)],
])}`;
}

function plotOf({ result: { id, points }, claim }: Entry, { files }: Site): Content {
  const axis = claim?.plot.axis ?? 'parameter';
  const svg = boundPlotSvg(`${id}: observed and bound`, axis, points);
  if (!svg) return html`<p class="soft">Its checks are conditions that hold or not, so there is no ratio to plot.</p>`;
  const exact = points.filter(({ observed }) => observed <= 0).length;
  const caption = `For each case, the check that comes nearest to its bound.${exact > 0 ? ` In ${exact} of ${points.length} the observed value is zero, and has no marker.` : ''}`;
  const data = [
    ['series', axis, 'observed', 'bound'],
    ...points.map(({ series, x, observed, bound }) => [series, x, observed, bound]),
  ];
  return figure(svg, data, caption, { files, path: `claims/${id}` });
}

function mutantsOf({ result: { mutants, fewestLostBits }, claim }: Entry): Content {
  if (!mutants)
    return (
      claim &&
      html`<ul>${claim.mutants.map(({ name }) => html`<li>${prose(name)}</li>`)}</ul><p class="soft">They were not run. Add <code>--mutants</code>.</p>`
    );
  const sensitivity =
    fewestLostBits === null
      ? 'No loss of bits in every precision at once is detected.'
      : `The fewest lost bits that it detects, if every precision loses them: ${fewestLostBits}.`;
  const rows = mutants.map(({ name, caught, by }) => [prose(name), badge(caught ? 'caught' : 'survived'), by]);
  return html`${table(['planted bug', 'outcome', 'by case'], rows)}${fewestLostBits !== undefined && html`<p>${sensitivity}</p>`}`;
}

export function claimPage(entry: Entry, site: Site): string {
  const { result, claim } = entry;
  const { id, title, verdict, checked, violations, worst, counterexample, worstRatio, note } = result;
  const counts = table(
    ['held', 'violated', 'outside the hypotheses', 'vacuous'],
    [[checked - violations, violations, result.outsideHypotheses, result.vacuous]],
  );
  const body = html`<h1>${prose(title)}</h1>
<p class="panel"><code>${id}</code> ${badge(verdict)} ${worstRatio !== null && `The worst observed/bound is ${showRatio(worstRatio)}.`} ${note}</p>
${claim ? statementOf(claim) : html`<p class="soft">Its declaration is not loaded. Add <code>--claims FILE</code> to show the statement.</p>`}
${counterexample && html`<h2>The violation, shrunk</h2>${caseDetails(counterexample, casePath('cases', id), site)}`}
<h2>Bound and observed value</h2>${plotOf(entry, site)}
<h2>Cases</h2>${counts}<p class="soft">${Object.entries(result.reasons).map(([reason, count]) => html`<span>${count} × ${prose(reason)}</span><br>`)}</p>
${worst && html`<h2>Worst case</h2>${caseDetails(worst, casePath('cases', id, '.worst'), site)}<p class="soft">Run the command in the folder of this report.</p>`}
<h2>Mutants</h2>${mutantsOf(entry)}
${result.errata.map((erratum) => html`<h2>Erratum: ${erratum.name}</h2>${erratumDetails(entry, erratum, site)}`)}`;
  return page(id, body, { links: site.links, root: '../../' });
}

export function errataPage(entries: readonly Entry[], site: Site): string {
  const articles = entries.flatMap((entry) =>
    entry.result.errata.map(
      (
        erratum,
      ) => html`<article><h2><a href="${claimHref(entry.result.id)}">${entry.result.id}</a>: ${erratum.name}</h2>
<p class="soft">${entry.claim && citation(entry.claim.source, entry.claim.where)}</p>${erratumDetails(entry, erratum, site)}</article>`,
    ),
  );
  const body = html`<h1>Errata</h1>
<p>${articles.length} statements do not hold as they read in the versions that we name; a later version may have mended them. Each has a counterexample that every run confirms. The repairs are ours, and they are what the claims check.</p>${articles}`;
  return page('Errata', body, { links: site.links, root: '' });
}
