import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import temml from 'temml';
import { html, Markup } from './markup.js';

/** MathML that may break across lines. It throws if the TeX is not valid. */
export function typeset(tex: string): string {
  const displayOnly = /\\begin\{(align|gather|equation|multline)\*?\}|\\tag/.test(tex);
  return temml.renderToString(tex, { displayMode: displayOnly, wrap: 'tex', throwOnError: true });
}

/** TeX that is not valid, as a user's own may be, is shown as it is. */
export function formula(tex: string): Markup {
  try {
    return html`<div class="formula">${new Markup(typeset(tex))}</div>`;
  } catch {
    return html`<pre>${tex}</pre>`;
  }
}

/** Temml's styles for the fonts that the reader has, without the one that it would load. */
export function formulaStyles(): string {
  const path = createRequire(import.meta.url)
    .resolve('temml')
    .replace(/temml\.\w+$/, 'Temml-Local.css');
  return readFileSync(path, 'utf8').replace(/@font-face\s*\{[^}]*\}/g, '');
}
