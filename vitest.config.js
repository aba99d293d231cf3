import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['props/**/*.test.ts'],
    setupFiles: ['props/setup.ts'],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 300_000,
    isolate: false,
    maxWorkers: '100%',
  },
});
