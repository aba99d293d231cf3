import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { validateFiles } from '../../dist/src/validate/files.js';
import { OPERATIONS } from '../../dist/src/validate/operations.js';
import { DATA, hasData } from '../support.js';

const folder = join(DATA, 'solver-outputs');
const recorded = hasData ? JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8')) : [];

test.skipIf(!hasData)('the recorded outputs of real libraries are all there', () => {
  expect(recorded).toHaveLength(50);
});

for (const { name, args, error, diagnosis, expect: verdicts } of recorded) {
  test(name, async () => {
    const [operation, ...flags] = args;
    const [files, declaration] = [{}, {}];
    for (let k = 0; k < flags.length; k += 2) {
      const [key, value] = [flags[k].slice(2), flags[k + 1]];
      if (key in OPERATIONS[operation].operands) files[key] = join(folder, value);
      else declaration[key] = key === 'epsilon' ? Number(value) : value;
    }
    const validation = await validateFiles(operation, files, declaration);
    expect(verdicts).toContain(validation.verdict);
    if (diagnosis) expect(validation.diagnosis).toMatch(new RegExp(diagnosis));
    if (validation.verdict === 'pass') expect(validation.diagnosis).toBe('');
    if (error) expect(validation.error / error).toBeCloseTo(1, 6);
  });
}
