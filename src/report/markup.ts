/** Building HTML and XML so that text is escaped unless it is marked otherwise. */

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Control characters, which XML cannot hold at all, become U+FFFD. */
export function escapeMarkup(text: string): string {
  return text
    .replace(/[&<>"']/g, (character) => ENTITIES[character])
    .replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD');
}

/** Text that is already markup. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function rendered(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'string' || typeof content === 'number') return escapeMarkup(String(content));
  return content ? content.map(rendered).join('') : '';
}

export function html(literals: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  return new Markup(literals.map((literal, k) => literal + rendered(contents[k])).join(''));
}

/** The papers' symbols in plain text, such as u_f or x_(i+1): one letter, an underscore and a subscript. */
export const SUBSCRIPT =
  /(?<=(?<![\p{L}\d_/])\p{L}\p{M}*|[‖|)])_(?:\(([^()<>&]{1,12})\)|([\p{L}\d]{1,4})(?![\p{L}\d_]))/gu;
