/** Writes the static site. */
import { join } from 'node:path';
import { writeFile } from '../io/files.js';
import type { Claim } from '../verify/claim.js';
import type { ReproductionResult } from '../verify/reproduction.js';
import type { Results } from '../verify/results.js';
import { baselineText, type Change } from './baseline.js';
import { claimHref, claimPage, errataPage, type Site } from './claim-page.js';
import { formulaStyles } from './formula.js';
import { frontPage } from './front-page.js';
import type { SiteFiles } from './page.js';
import { addReproductionPages } from './reproduction-pages.js';
import { STYLES } from './styles.js';
import { summaryMarkdown } from './summary.js';

export interface ReportContent {
  readonly results: Results;
  readonly claims: readonly Claim[];
  readonly claimFiles?: readonly string[];
  readonly changes?: readonly Change[];
  readonly reproductions?: readonly ReproductionResult[];
}

const REPRODUCTIONS_LINK = ['Tables and figures', 'reproductions.html'] as const;

/** In the order in which they were added, so the front page comes last. */
function writeSite(folder: string, files: SiteFiles): void {
  writeFile(join(folder, 'style.css'), formulaStyles() + STYLES);
  for (const [path, content] of files) writeFile(join(folder, path), content);
}

export function writeReport(
  folder: string,
  { results, claims, claimFiles = [], changes, reproductions }: ReportContent,
): void {
  const links = [
    ['Claims', 'index.html'],
    ['Errata', 'errata.html'],
    ...(reproductions ? [REPRODUCTIONS_LINK] : []),
  ] as const;
  const site: Site = { files: new Map(), links, claimFiles };
  const entries = results.claims.map((result) => ({ result, claim: claims.find(({ id }) => id === result.id) }));
  const { files } = site;
  files.set('results.json', `${JSON.stringify(results)}\n`).set('baseline.json', baselineText(results));
  files.set('summary.md', summaryMarkdown(results, changes));
  for (const entry of entries) files.set(claimHref(entry.result.id), claimPage(entry, site));
  if (reproductions) addReproductionPages(reproductions, files, links);
  files.set('errata.html', errataPage(entries, site)).set('index.html', frontPage(results, entries, changes, site));
  writeSite(folder, files);
}

export function writeReproductions(folder: string, reproductions: readonly ReproductionResult[]): void {
  const files: SiteFiles = new Map();
  addReproductionPages(reproductions, files, [REPRODUCTIONS_LINK]);
  writeSite(folder, files);
}
