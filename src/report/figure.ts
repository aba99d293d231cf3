/** A picture with links that save it and its data. */
import { html, type Markup } from './markup.js';
import { prose, type SiteFiles } from './page.js';

export type Rows = readonly (readonly (string | number)[])[];

/** Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export function csv(rows: Rows): string {
  const cell = (value: string | number): string =>
    typeof value === 'number'
      ? String(value)
      : `"${value.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  return `\uFEFF${rows.map((row) => `${row.map(cell).join(',')}\r\n`).join('')}`;
}

/** Where a figure's files go: `path` within the site, without an ending, beside the page that shows it. */
export interface Place {
  readonly files: SiteFiles;
  readonly path: string;
}

/** Without a place, as on a page that stands alone, the links hold the files themselves. */
export function figure(svg: Markup, data: Rows, caption: string, place?: Place): Markup {
  const link = (ending: string, type: string, content: string): Markup => {
    place?.files.set(`${place.path}.${ending}`, content);
    const name = `${place?.path.split('/').at(-1) ?? 'figure'}.${ending}`;
    return html`<a href="${place ? name : `data:${type};base64,${Buffer.from(content).toString('base64')}`}" download="${name}">${ending.toUpperCase()}</a>`;
  };
  return html`<figure>${svg}<figcaption>${prose(caption)} Save as ${link('svg', 'image/svg+xml', svg.text)} or ${link('csv', 'text/csv', csv(data))}.</figcaption></figure>`;
}
