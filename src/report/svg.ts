/** Stand-alone SVG pictures with a legend, readable on light and dark pages and by the colour-blind. */
import { type Content, html, Markup, SUBSCRIPT } from './markup.js';

export const WIDTH = 560;

/** Okabe and Ito's palette, less its black and its yellow, which vanish on one background or the other. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#d55e00', '#56b4e9', '#cc79a7', '#8c8c8c'];

export function colourOf(k: number): string {
  return COLOURS[k % COLOURS.length];
}

export interface LegendItem {
  readonly label: string;
  /** Drawn around the origin, about 12 units wide. */
  readonly swatch: Markup;
}

const LINE_HEIGHT = 20;
const CHARACTER_WIDTH = 7.2;

function legend(items: readonly LegendItem[], top: number): { marks: Markup[]; bottom: number } {
  let [x, y] = [8, top + LINE_HEIGHT / 2];
  const marks = items.map(({ label, swatch }) => {
    const width = 36 + CHARACTER_WIDTH * label.length;
    if (x > 8 && x + width > WIDTH) [x, y] = [8, y + LINE_HEIGHT];
    x += width;
    return html`<g transform="translate(${Math.round(x - width + 8)},${y})">${swatch}<text x="13" dy="0.35em" fill="currentColor">${label}</text></g>`;
  });
  return { marks, bottom: y + LINE_HEIGHT };
}

const THEME =
  '.roundoff-figure{color:#1c2127;background:#fff}@media (prefers-color-scheme:dark){.roundoff-figure{color:#e3e7eb;background:#14181d}}';

export function picture(title: string, drawing: Content, height: number, items: readonly LegendItem[]): Markup {
  const { marks, bottom } = legend(items, height + 4);
  const lowered = (text: string): string =>
    text.replace(SUBSCRIPT, '<tspan baseline-shift="sub" font-size="10">$1$2</tspan>');
  const body = new Markup(html`${drawing}${marks}`.text.replace(/>[^<>]*<\/text>/g, lowered));
  return html`<svg xmlns="http://www.w3.org/2000/svg" class="roundoff-figure" role="img" width="${WIDTH}" height="${bottom}" viewBox="0 0 ${WIDTH} ${bottom}" font-family="system-ui, sans-serif" font-size="13"><title>${title}</title><style>${new Markup(THEME)}</style>${body}</svg>`;
}

export function squareSwatch(fill: string): Markup {
  return html`<rect x="-7" y="-7" width="14" height="14" fill="${fill}" stroke="currentColor" stroke-width="0.5"/>`;
}
