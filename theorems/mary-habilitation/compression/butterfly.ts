/** Chapter 13: the supports of butterfly factors, and their quantization. */
import { butterflySupport, productOf, quantizeTwoFactors } from '../../../src/algorithms/quantization/butterfly.js';
import { quantizeRankOne } from '../../../src/algorithms/quantization/rank-one.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import type { Random } from '../../../src/arithmetic/random.js';
import type { Draw } from '../../../src/generators/draw.js';
import type { Matrix } from '../../../src/matrix/matrix.js';
import { countNonzeros, range, vectorOf } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import { type Check, equal, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { truncates } from '../../../src/verify/mutants.js';
import { source } from '../source.js';
import { assumeModerate, bruteForce, hasBits, noWorseThan, outer, type Pair, STEERED_IN_FP64 } from './rank-one.js';

/** X is the product of the levels `first` to `middle`, and Yᵀ that of the levels after it, up to `last`. */
interface Runs {
  readonly n: number;
  readonly first: number;
  readonly middle: number;
  readonly last: number;
}

function drawRuns(draw: Draw, levels: number): Runs {
  const first = draw.integer(1, levels - 1);
  const middle = draw.integer(first, levels - 1);
  return { n: 2 ** levels, first, middle, last: draw.integer(middle + 1, levels) };
}

function productsOf({ first, middle, last }: Runs, factor: (level: number) => Matrix): Matrix[] {
  return [range(middle - first + 1, first), range(last - middle, middle + 1)].map((run) => productOf(run.map(factor)));
}

/** A factor with entries uniform on [−1, 1]. */
export function randomButterflyFactor(random: Random, n: number, level: number): Matrix {
  return butterflySupport(n, level).map((one) => one && random.uniform(-1, 1));
}

export const equation132 = defineClaim({
  id: 'mary-habilitation/eq-13.2',
  title: 'The rank-one components of a butterfly product have disjoint supports',
  kind: 'identity',
  source,
  where: '(13.1) and (13.2)',
  statement: String.raw`\operatorname{supp}(x_i y_i^T) \circ \operatorname{supp}(x_j y_j^T) = 0 \text{ for } i \ne j; \text{ a product of } p \text{ consecutive factors has } 2^p \text{ entries in each row and column}`,
  hypotheses: [
    'n is a power of two.',
    'X and Yᵀ are products of adjacent runs of factors.',
    'The count is structural.',
  ],
  generate: (draw) => drawRuns(draw, draw.integer(2, 5)),
  cases: 20,
  run: (runs) => productsOf(runs, (level) => butterflySupport(runs.n, level)),
  plot: { axis: 'order n', x: ({ n }) => n, series: () => 'supports' },
  extremal: () => [{ n: 64, first: 1, middle: 3, last: 6 }],
  measure({ n, first, middle, last }, [X, Yt], ref) {
    const counts = (name: string, A: Matrix, factors: number): Check => {
      const lines = range(n).flatMap((i) => [A.row(i), A.column(i)]);
      const asStated = lines.every((line) => countNonzeros(line) === 2 ** factors);
      return satisfied(`${name} has ${2 ** factors} entries in each row and column`, asStated);
    };
    // An entry of this product counts the components whose support holds it.
    const overlaps = ref.of(X.map(Math.sign)).times(Yt.map(Math.sign));
    return [
      satisfied('no entry lies in two components', overlaps.normMax().lessThan(1.5)),
      counts('X', X, middle - first + 1),
      counts('Y', Yt, last - middle),
      counts('X Yᵀ', overlaps.approximate(), last - first + 1),
    ];
  },
  mutants: [
    {
      name: 'a level is repeated',
      run: (runs) => productsOf(runs, (level) => butterflySupport(runs.n, level > runs.middle ? level - 1 : level)),
    },
  ],
});

interface TwoFactorCase extends Runs {
  readonly t: number;
  readonly X: Matrix;
  readonly Yt: Matrix;
}

function twoFactors(runs: Runs, t: number, random: Random): TwoFactorCase {
  const [X, Yt] = productsOf(runs, (level) => randomButterflyFactor(random, runs.n, level));
  return { ...runs, t, X, Yt };
}

const componentsOf = ([X, Yt]: readonly Matrix[]): Pair[] =>
  range(X.cols).map((i) => ({ x: X.column(i), y: Yt.row(i) }));

/** Brute force on the nonzeros of the shorter vector. */
function bestComponent({ x, y }: Pair, t: number): Pair {
  if (countNonzeros(x) > countNonzeros(y)) {
    const swapped = bestComponent({ x: y, y: x }, t);
    return { x: swapped.y, y: swapped.x };
  }
  const support = range(x.length).filter((i) => x[i] !== 0);
  const best = bruteForce({ x: Float64Array.from(support, (i) => x[i]), y }, t);
  return { x: vectorOf(x.length, (i) => best.x[support.indexOf(i)] ?? 0), y: best.y };
}

export const equation134 = defineClaim({
  id: 'mary-habilitation/eq-13.4',
  title: 'Two butterfly factors are quantized optimally, one rank-one component at a time',
  kind: 'identity',
  source,
  where: '(13.4)',
  statement: String.raw`\|X Y^T - \widehat X \widehat Y^T\|_F^2 = \sum_{i=1}^n \|x_i y_i^T - \widehat x_i \widehat y_i^T\|_F^2, \text{ so Algorithm 6.8 on each term gives the minimum}`,
  hypotheses: [
    'X and Yᵀ are products of adjacent runs of butterfly factors, and keep their supports.',
    'The exponent is unbounded.',
    STEERED_IN_FP64,
  ],
  generate: (draw) => twoFactors(drawRuns(draw, draw.integer(2, 3)), draw.integer(2, 5), draw.random()),
  cases: 20,
  prepare(input) {
    const [left, right] = productsOf(input, (level) => butterflySupport(input.n, level));
    const masked = (A: Matrix, support: Matrix): Matrix => A.map((a, i, j) => support.get(i, j) && a);
    return { ...input, X: masked(input.X, left), Yt: masked(input.Yt, right) };
  },
  run({ t, X, Yt }, machine) {
    assumeModerate(X.data, Yt.data);
    return quantizeTwoFactors(X, Yt, machine.arithmetic('t', `p${t}`));
  },
  plot: { axis: 'bits t', x: ({ t }) => t, series: ({ n }) => `n = ${n}` },
  extremal() {
    // Each column of X needs a scaling of its own, after which the product is exact.
    const scales = [1.1, 1.3, 1.7, 1.9];
    const [X, Yt] = [butterflySupport(4, 1), butterflySupport(4, 2)];
    const runs = { n: 4, first: 1, middle: 1, last: 2 };
    return [{ ...runs, t: 2, X: X.map((one, _, j) => one * scales[j]), Yt: Yt.map((one, i) => one / scales[i]) }];
  },
  measure({ t, X, Yt }, quantized, ref) {
    const [exact, ours] = [ref.of(X).times(Yt), ref.of(quantized[0]).times(quantized[1])];
    const [components, rounded] = [componentsOf([X, Yt]), componentsOf(quantized)];
    const errors = components.map((pair, i): Enclosure[] => [outer(ref, pair).minus(outer(ref, rounded[i]))]);
    const best = ref.sum(components.map((pair) => outer(ref, bestComponent(pair, t))));
    const nearest = new Arithmetic(`p${t}`);
    const keepsZeros = [X, Yt].every((A, k) => A.data.every((a, at) => a !== 0 || quantized[k].data[at] === 0));
    return [
      hasBits(t, quantized[0].data, quantized[1].data),
      satisfied('the supports are kept', keepsZeros),
      equal('the squared error is the sum', exact.minus(ours).sumOfSquares(), ref.fromBlocks(errors).sumOfSquares()),
      noWorseThan('against brute force', exact, ours, best),
      noWorseThan(
        'against rounding to nearest',
        exact,
        ours,
        ref.of(X.roundedTo(nearest)).times(Yt.roundedTo(nearest)),
      ),
    ];
  },
  mutants: [
    {
      name: 'one λ serves all columns',
      run({ t, X, Yt }, machine): [Matrix, Matrix] {
        const fp = machine.arithmetic('t', `p${t}`);
        const { lambda, mu } = quantizeRankOne(X.column(0), Yt.row(0), fp);
        return [X.map((x) => fp.mul(lambda, x)), Yt.map((y) => fp.mul(mu, y))];
      },
    },
    truncates(),
  ],
});
