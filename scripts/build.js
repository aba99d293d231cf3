// Compiles the TypeScript and, when its source has changed, the WebAssembly kernels.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, rmSync, statSync } from 'node:fs';

const assembly = 'src/arithmetic/kernels/assembly';
const wasm = 'dist/kernels.wasm';
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: 'inherit' });

try {
  for (const folder of ['dist/src', 'dist/theorems']) rmSync(folder, { recursive: true, force: true });
  if (readdirSync(assembly).some((file) => modified(`${assembly}/${file}`) > modified(wasm))) {
    const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--outFile', wasm];
    run('node_modules/assemblyscript/bin/asc.js', `${assembly}/index.ts`, ...options);
  }
  run('node_modules/typescript/bin/tsc');
  chmodSync('dist/src/cli/main.js', 0o755);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
