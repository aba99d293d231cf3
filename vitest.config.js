import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    // `npm test` needs nothing but Node. The other two modes need Chromium and the npm registry.
    include: [mode === 'test' ? 'props/**/*.test.ts' : `props/**/*.${mode}.ts`],
    setupFiles: ['props/setup.ts'],
    server: { deps: { external: [/\/dist\//, /\/scripts\//] } },
    testTimeout: 300_000,
    isolate: false,
    maxWorkers: '100%',
  },
}));
