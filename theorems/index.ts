/** One folder for each paper, in the order of the reports. Each has an index.ts that exports its `claims`. */
export const PAPERS: readonly string[] = [
  'block-fma',
  'mixed-lowrank',
  'blr-stability',
  'ir3',
  'gmres-ir5',
  'squeeze-half',
  'tensor-core-lu',
  'sparse-ir',
  'lsir',
  'spai',
  'spai-gmres-ir',
  'adaptive-spmv',
  'lowrank-preconditioner',
  'mixed-hodlr',
  'hm-toolbox',
  'hierarchical-matrices',
  'blr-fast-arithmetic',
  'mary-habilitation',
];

/** The URLs of the papers' modules, less those that no pattern can match. */
export function paperModules(patterns: readonly string[] = []): string[] {
  const mayMatch = (paper: string, pattern: string): boolean =>
    /^[^/]*[*?]/.test(pattern) || pattern.split('/')[0] === paper;
  const needed = PAPERS.filter(
    (paper) => patterns.length === 0 || patterns.some((pattern) => mayMatch(paper, pattern)),
  );
  return needed.map((paper) => new URL(`./${paper}/index.js`, import.meta.url).href);
}

export const HEADLINE_CLAIMS: readonly string[] = [
  'block-fma/thm-3.1',
  'block-fma/thm-3.2',
  'mixed-lowrank/thm-2.2',
  'blr-stability/thm-4.4',
  'blr-stability/thm-4.6',
  'ir3/thm-3.2',
  'gmres-ir5/eq-3.17',
  'gmres-ir5/eq-3.19',
];
