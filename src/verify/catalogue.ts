import { InputError, messageOf } from '../errors.js';
import { type Claim, defineClaim } from './claim.js';
import type { Reproduction } from './reproduction.js';

/** What a paper's module, or a user's file of claims, exports. */
export interface Paper {
  readonly claims: readonly Claim[];
  readonly reproductions?: readonly Reproduction[];
}

/** Loads modules by their URLs, which is how worker threads get the same claims as the main one. */
export async function loadPapers(modules: readonly string[]): Promise<Required<Paper>> {
  const papers = await Promise.all(
    modules.map(async (url): Promise<Paper> => {
      try {
        const { claims, reproductions } = (await import(url)) as Partial<Paper>;
        if (!Array.isArray(claims)) throw new TypeError('it must export an array named "claims"');
        return { claims: claims.map(defineClaim), reproductions };
      } catch (error) {
        throw new InputError(`Cannot load the claims of ${url}: ${messageOf(error)}`);
      }
    }),
  );
  const claims = papers.flatMap((paper) => paper.claims);
  const reproductions = papers.flatMap((paper) => paper.reproductions ?? []);
  requireDistinctIds(claims, 'claims');
  requireDistinctIds(reproductions, 'tables or figures');
  return { claims, reproductions };
}

function requireDistinctIds(items: readonly { readonly id: string }[], what: string): void {
  const twice = items.find(({ id }, k) => items.findIndex((other) => other.id === id) !== k);
  if (twice) throw new InputError(`Two ${what} have the id ${twice.id}. Rename one.`);
}

export function paperOf(id: string): string {
  return id.split('/')[0];
}

/** A pattern is an id, a paper's name, or a glob on either with `*` and `?`. */
export function matches(pattern: string, id: string): boolean {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const glob = new RegExp(`^${source}/?$`);
  return glob.test(id) || glob.test(`${paperOf(id)}/`);
}

/** The items that any pattern matches; all of them if there is no pattern. */
export function select<T extends { readonly id: string }>(
  items: readonly T[],
  patterns: readonly string[],
  hint: string,
): T[] {
  const idle = patterns.find((pattern) => !items.some(({ id }) => matches(pattern, id)));
  if (idle !== undefined) throw new InputError(`"${idle}" matches nothing. ${hint}`);
  return items.filter(({ id }) => patterns.length === 0 || patterns.some((pattern) => matches(pattern, id)));
}
