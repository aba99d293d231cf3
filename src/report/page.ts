/** The frame of a page, and the pieces that pages share. */
import type { Source } from '../verify/claim.js';
import { type Content, escapeMarkup, html, Markup, SUBSCRIPT } from './markup.js';
import { STYLES } from './styles.js';

/** The files of a site, by their paths within it. */
export type SiteFiles = Map<string, string>;

export interface Frame {
  /** Labels and targets of the links at the top. */
  readonly links: readonly (readonly [label: string, href: string])[];
  /** The way from the page to the top of the site, such as `../../`. Without it the page stands alone. */
  readonly root?: string;
}

/** The policy forbids every request, so a page shows the same with no network. */
export function page(title: string, body: Content, { links, root }: Frame, script = ''): string {
  const styles =
    root === undefined
      ? html`<style>${new Markup(STYLES)}</style>`
      : html`<link rel="stylesheet" href="${root}style.css">`;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'self' file: 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${title} · roundoff</title>${styles}</head>
<body><nav><strong>roundoff</strong>${links.map(([label, href]) => html`<a href="${root}${href}">${label}</a>`)}</nav>
<main>${body}</main>${script && html`<script>${new Markup(script)}</script>`}</body></html>
`.text;
}

const GOOD = ['holds', 'pass', 'agrees', 'caught', 'confirmed'];
const BAD = ['violated', 'fail', 'differs', 'survived', 'not confirmed'];

/** The sign says what the colour says. */
export function badge(verdict: string): Markup {
  const [tone, sign] = GOOD.includes(verdict) ? ['good', '✓'] : BAD.includes(verdict) ? ['bad', '✗'] : ['', '△'];
  return html`<span class="verdict ${tone}">${sign} ${verdict}</span>`;
}

/** A sentence of a claim, with its subscripts lowered. */
export function prose(text = ''): Markup {
  return new Markup(escapeMarkup(text).replace(SUBSCRIPT, '<sub>$1$2</sub>'));
}

export function citation({ authors, title, version }: Source, where?: string): Markup {
  return html`${where && `${where[0].toUpperCase()}${where.slice(1)}, in `}${authors}, <cite>${title}</cite> (${version}).`;
}

export function definitions(rows: readonly (readonly [term: string, content: Content])[]): Markup {
  return html`<dl>${rows.map(([term, content]) => (content || content === 0) && html`<dt>${term}</dt><dd>${content}</dd>`)}</dl>`;
}

export function table(columns: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`);
  return html`<div class="wide"><table><thead><tr>${columns.map((column) => html`<th>${column}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`;
}
