// Measures the rows of docs/performance.md side by side. Arguments pick rows by a word of their name.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { lu } from '../dist/src/algorithms/dense/lu.js';
import { Arithmetic } from '../dist/src/arithmetic/arithmetic.js';
import { hold, precisionOf } from '../dist/src/arithmetic/precision.js';
import { Random } from '../dist/src/arithmetic/random.js';
import { normalMatrix } from '../dist/src/generators/random-matrices.js';
import { npyBytes } from '../dist/src/io/npy.js';
import { vectorOf } from '../dist/src/matrix/vector.js';
import { Oracle } from '../dist/src/reference/oracle.js';
import { encloseProduct } from '../dist/src/reference/product.js';
import { arb, best, folder, node, numpy, onOneCore, roundoff, seconds } from './timing.js';

const random = new Random(1);
const operands = (n, format) => [0, 1].map(() => normalMatrix(random, n).roundedTo(new Arithmetic(format)));
const shown = (time) => `${time.toPrecision(3)} s`;

function against(ours, peer, theirs, target) {
  if (theirs === undefined) return `${shown(ours)}; skipped ${peer}, which is not installed`;
  return `${shown(ours)}; ${peer} ${shown(theirs)}; ratio ${(theirs / ours).toPrecision(3)}, target ${target}`;
}

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function product(format) {
  const [A, B] = operands(512, format);
  const ours = best(5, () => seconds(() => A.times(B, new Arithmetic(format))));
  return against(
    ours,
    'NumPy',
    best(2, () => numpy('product', 512)),
    12,
  );
}

/** Five entries in each row of a diagonally dominant band matrix, and an exact solution. */
function sparseSolve(nonzeros) {
  const n = nonzeros / 5;
  const lines = Array.from({ length: nonzeros }, (_, k) => {
    const [i, band] = [Math.floor(k / 5), k % 5];
    return `${i + 1} ${((i + band * 7) % n) + 1} ${band === 0 ? 4.5 : -1}`;
  });
  const a = saved(
    'a.mtx',
    `%%MatrixMarket matrix coordinate real general\n${n} ${n} ${nonzeros}\n${lines.join('\n')}\n`,
  );
  const [b, x] = [0.5, 1].map((entry) => saved(`${entry}.npy`, npyBytes(vectorOf(n, () => entry))));
  const { time, megabytes } = roundoff(['validate', 'solve', '--a', a, '--b', b, '--result', x]);
  return `${nonzeros} nonzeros: ${shown(time)}, ${Math.round(megabytes)} MB`;
}

const ROWS = {
  'fp16 product, n = 512': () => product('fp16'),
  'bf16 product, n = 512': () => product('bf16'),
  'fp16 LU, n = 512'() {
    const [A] = operands(512, 'fp16');
    const ours = best(5, () => seconds(() => lu(A, new Arithmetic('fp16'))));
    return against(
      ours,
      'NumPy',
      best(2, () => numpy('lu', 512)),
      8,
    );
  },
  'fp128 residual, n = 1024'() {
    const [[A, B], quad] = [operands(1024, 'fp64'), precisionOf('fp128')];
    const time = best(5, () => seconds(() => hold(quad, B.row(0)).plusProduct(A, hold(quad, B.row(1)), -1)));
    return `${((time * 1e9) / 1024 ** 2).toPrecision(3)} ns for each multiply-add`;
  },
  'enclosed product, n = 1024'() {
    const [[A, B], [a, b]] = [operands(1024, 'fp64'), operands(64, 'fp64')];
    const ours = best(3, () => seconds(() => encloseProduct(A, B)));
    const ref = new Oracle('decimal');
    const [left, right] = [ref.of(a), ref.of(b)];
    const decimal = seconds(() => left.times(right)) * 16 ** 3;
    return `${against(
      ours,
      'Arb',
      best(2, () => arb(1024, 64)),
      2,
    )}; ${Math.round(decimal / ours)} times decimal.js, target 1000`;
  },
  'validate matmul, fp32, n = 2048'() {
    const [A, B] = operands(2048, 'fp32');
    const [a, b, c] = [A, B, A.times(B, new Arithmetic('fp32'))].map((M, k) => saved(`${k}.npy`, npyBytes(M, 'fp32')));
    const { time, megabytes } = roundoff(['validate', 'matmul', '--a', a, '--b', b, '--result', c]);
    return `${against(time, 'Arb', arb(2048, 32), 1)}; ${Math.round(megabytes)} MB, target under 1024`;
  },
  'validate solve, sparse': () => [250_000, 1_000_000, 4_000_000].map(sparseSolve).join('; '),
  'check, 2 threads'() {
    const [one, two] = ['1', '2'].map((jobs) => roundoff(['check', '--jobs', jobs]).time);
    const confined = onOneCore(['check', '--jobs', '1']);
    return against(two, '1 thread', one, 1.7) + (confined ? `; 1 thread confined to one core ${shown(confined)}` : '');
  },
  'round, whole process'() {
    const ours = best(20, () =>
      seconds(() => node(['dist/src/cli/main.js', 'round', '--format', 'fp16', '--', '0.1'])),
    );
    const bare = best(20, () => seconds(() => node(['-e', '0'])));
    return `${shown(ours)}, which is ${(ours / bare).toPrecision(2)} times node -e 0; target under 3`;
  },
};

const words = process.argv.slice(2);
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`);
for (const [name, measure] of Object.entries(ROWS)) {
  if (words.length === 0 || words.some((word) => name.includes(word))) console.log(`${name}: ${measure()}`);
}
