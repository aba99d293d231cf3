import type { ManifestResult } from '../validate/manifest.js';
import type { Validation } from '../validate/validation.js';
import { figure } from './figure.js';
import { heatMapSvg } from './grids.js';
import { html, type Markup } from './markup.js';
import { badge, definitions, page, table } from './page.js';
import { validationLines } from './validation-text.js';

const CAPTIONS: Readonly<Record<string, string>> = {
  solve: 'Each entry of the residual over what the bound allows.',
  lstsq: 'The components of the backward error, over an even share of the bound.',
  qr: 'Each entry of A − QR, or of QᵀQ − I if only that is at fault, over an even share of the bound.',
  lowrank: 'Each entry of A − XYᵀ over an even share of the bound.',
  refinement: 'The error of each iterate over the limiting accuracy.',
};

function heatMapFigure({ operation, heatMap }: Validation): Markup | undefined {
  if (!heatMap) return undefined;
  const { tileRows, tileColumns, tiles } = heatMap;
  const data = tiles.flatMap((line, i) => line.map((ratio, j) => [i * tileRows + 1, j * tileColumns + 1, ratio]));
  const tiling =
    tileRows * tileColumns > 1 ? ` A tile shows the worst of its ${tileRows} x ${tileColumns} entries.` : '';
  return figure(
    heatMapSvg(heatMap),
    [['row', 'column', 'error/bound'], ...data],
    `${CAPTIONS[operation] ?? "Each entry's error over its bound."}${tiling}`,
  );
}

function caseBody({ validation, problem }: ManifestResult): Markup {
  if (!validation) return html`<p class="panel">${badge('unreadable')} ${problem}</p>`;
  const lines = validationLines(validation).filter(([label]) => label !== 'verdict' && label !== 'diagnosis');
  return html`<p class="panel">${badge(validation.verdict)} ${validation.diagnosis}</p>${definitions(lines)}${heatMapFigure(validation)}`;
}

/** One file that needs no other. */
export function validationPage(results: readonly ManifestResult[]): string {
  const [only] = results;
  const overview = table(
    ['case', 'operation', 'verdict'],
    results.map(({ name, operation, validation }, k) => [
      html`<a href="#case-${k}">${name}</a>`,
      operation,
      badge(validation?.verdict ?? 'unreadable'),
    ]),
  );
  const body =
    results.length === 1
      ? html`<h1>Validation: ${only.operation}</h1><p class="soft">${only.name}</p>${caseBody(only)}`
      : html`<h1>Validation of ${results.length} cases</h1>${overview}${results.map((result, k) => html`<article id="case-${k}"><h2>${result.name}</h2>${caseBody(result)}</article>`)}`;
  return page('Validation', body, { links: [] });
}
