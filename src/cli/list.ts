import { claimsOption, defineCommand } from './options.js';
import { printJson, printTable } from './output.js';
import { loadCatalogue, selectClaims } from './papers.js';

export const command = defineCommand('list', 'List the claims.', 'list block-fma')
  .argument('[patterns...]', "a paper's name, a claim's id or a glob")
  .addOption(claimsOption())
  .action(async (patterns: string[], options: { json?: boolean; claims?: string[] }) => {
    const claims = selectClaims(await loadCatalogue(patterns, options.claims), patterns);
    if (options.json)
      printJson({ claims: claims.map(({ id, kind, title, where, source }) => ({ id, kind, title, where, source })) });
    else
      printTable(
        ['claim', 'kind', 'title'],
        claims.map(({ id, kind, title }) => [id, kind, title]),
      );
  });
