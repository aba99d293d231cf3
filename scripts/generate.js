// Writes the files that follow from the declarations: the JSON Schemas and the catalogue of claims.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { loadClaims } from '../dist/src/index.js';
import { manifestSchema } from '../dist/src/validate/manifest.js';
import { paperOf } from '../dist/src/verify/catalogue.js';
import { resultsSchema } from '../dist/src/verify/results.js';
import { savedCaseSchema } from '../dist/src/verify/saved-case.js';

const plain = (text) => text.replace(/[\\|*_<[]/g, '\\$&');

function paperSection(paper, claims) {
  const { authors, title, version } = claims[0].source;
  const rows = claims.map(
    ({ id, where, kind, title, repair }) =>
      `| \`${id.split('/')[1]}\` | ${plain(where)} | ${kind} | ${plain(title)}${repair ? ' †' : ''} |`,
  );
  const errata = claims.flatMap(({ id, errata = [] }) =>
    errata.map(
      ({ name, explanation, repair }) =>
        `- \`${id.split('/')[1]}\`, \`${name}\`. ${plain(explanation)} *Repair:* ${plain(repair)}`,
    ),
  );
  return [
    ...[`## ${paper}`, '', `${authors}, *${plain(title)}* (${version}).`, ''],
    ...['| Claim | Where | Kind | About |', '|---|---|---|---|', ...rows, ''],
    ...(errata.length > 0 ? ['Errata:', '', ...errata, ''] : []),
  ];
}

function catalogue(claims) {
  const papers = [...new Set(claims.map(({ id }) => paperOf(id)))];
  return [
    '# Claims and errata',
    '',
    `${claims.length} claims from ${papers.length} papers, and ${claims.flatMap(({ errata = [] }) => errata).length} errata. \`npm run generate\` writes this page from the declarations in \`theorems/\`.`,
    '',
    "A claim's id is `paper/claim`. † marks one that differs from the printed statement; `roundoff report` shows each statement",
    'with its hypotheses and our repair. An erratum concerns the version that is named, and a later one may have mended it.',
    '',
    ...papers.flatMap((paper) =>
      paperSection(
        paper,
        claims.filter(({ id }) => paperOf(id) === paper),
      ),
    ),
  ].join('\n');
}

export async function generatedFiles() {
  const schema = (type) => `${JSON.stringify(z.toJSONSchema(type, { io: 'input' }), null, 2)}\n`;
  return {
    'schemas/results.schema.json': schema(resultsSchema),
    'schemas/case.schema.json': schema(savedCaseSchema),
    'schemas/manifest.schema.json': schema(manifestSchema),
    'docs/claims.md': catalogue(await loadClaims()),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, text] of Object.entries(await generatedFiles())) writeFileSync(path, text);
}
