// Stopwatches for our code, for whole processes and for the native peers.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// Loading extra certificates would slow every start of Node, and flatter the ratio to a bare one.
delete process.env.NODE_EXTRA_CA_CERTS;

export const folder = mkdtempSync(join(tmpdir(), 'roundoff-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** The least of some measurements, or undefined if one is missing. */
export function best(runs, measure) {
  const times = Array.from({ length: runs }, measure);
  return times.includes(undefined) ? undefined : Math.min(...times);
}

export function seconds(work) {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

export function node(args) {
  const { status, stderr } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(`node ${args.join(' ')} exited with ${status}: ${stderr}`);
  return stderr;
}

/** The wall time and the peak memory of one whole process. */
export function roundoff(args) {
  let stderr;
  const time = seconds(() => {
    stderr = node(['--import', REPORT_MEMORY, 'dist/src/cli/main.js', ...args]);
  });
  return { time, megabytes: Number(stderr.trim().split('\n').at(-1)) / 1024 };
}

/** Without this, the engine compiles and collects garbage on a second core even for one thread. */
export function onOneCore(args) {
  let status;
  const time = seconds(() => {
    ({ status } = spawnSync('taskset', ['-c', '0', process.execPath, 'dist/src/cli/main.js', ...args], {
      stdio: 'ignore',
    }));
  });
  return status === 0 ? time : undefined;
}

function printedSeconds(command, args) {
  const { status, stdout } = spawnSync(command, args.map(String), { encoding: 'utf8' });
  return status === 0 ? Number(stdout) : undefined;
}

export function numpy(work, n) {
  return printedSeconds('/usr/bin/python3', ['bench/numpy_peer.py', work, n]);
}

export function arb(n, bits) {
  const program = join(folder, 'arb_peer');
  spawnSync('cc', ['-O2', 'bench/arb_peer.c', '-o', program, '-lflint-arb', '-lflint', '-lgmp', '-lm']);
  return printedSeconds(program, [n, bits]);
}
