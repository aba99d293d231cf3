/** Bounds on C + A B: one block, and the chained update of an LU factorization. */
import { blockUpdate } from '../../src/algorithms/dense/block-fma.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma } from '../../src/reference/real.js';
import { assume, entrywise } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import { losesBits, truncates } from '../../src/verify/mutants.js';
import { H, S, storedIn } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import { blockCount, dotProduct, drawProduct, type ProductCase } from './products.js';
import {
  accumulation,
  BOTH_ROUNDINGS,
  build,
  coarsestOf,
  drawUnit,
  MODES,
  roundoffsOf,
  STANDARD_HYPOTHESES,
  source,
  type Unit,
} from './unit.js';

interface UpdateCase extends ProductCase {
  readonly C: Matrix;
  /** The format in which C is given. */
  readonly addend: string;
}

function withAddend(draw: Draw, product: ProductCase, addend: string): UpdateCase {
  return { ...product, C: drawEntries(draw, product.A.rows, product.B.cols), addend };
}

function update(sign: 1 | -1): Omit<Experiment<UpdateCase, Matrix>, 'generate'> {
  return {
    cases: 120,
    prepare({ A, B, C, addend, unit }) {
      return { A: storedIn(unit.low, A), B: storedIn(unit.low, B), C: storedIn(addend, C), addend, unit };
    },
    run: ({ A, B, C, unit }, machine) => blockUpdate(C, A, B, build(unit, machine), sign),
    plot: { axis: 'inner dimension n', x: ({ A }) => A.cols, series: ({ unit }) => coarsestOf(unit) },
  };
}

/** c plus n equal terms. */
function equalTerms(c: number, term: number, n: number, unit: Unit): UpdateCase {
  return {
    ...dotProduct(
      vectorOf(n, () => term),
      vectorOf(n, () => 1),
      unit,
    ),
    C: Matrix.column([c]),
    addend: S,
  };
}

function magnitudes({ A, B, C }: UpdateCase, ref: Oracle): Enclosure {
  return ref
    .of(C)
    .abs()
    .plus(absProduct(ref, A, B));
}

export const equation26 = defineClaim({
  id: 'block-fma/eq-2.6',
  title: 'Error of one block FMA',
  kind: 'rigorous',
  source,
  where: '(2.6)',
  statement: String.raw`|\widehat D - D| \le u_\mathrm{FMA} |\widehat D| + \bar\gamma_{b+1} (|C| + |A| |B|)`,
  hypotheses: [...STANDARD_HYPOTHESES, 'A and B are given in u_low.', 'ū ≤ u_FMA.'],
  ...update(1),
  generate(draw) {
    const unit = drawUnit(draw);
    const [m, t] = [draw.size(3), draw.size(3)];
    const product = {
      A: drawEntries(draw, m, unit.b),
      B: drawEntries(draw, unit.b, t),
      unit: { ...unit, working: unit.output },
    };
    return withAddend(draw, product, unit.working);
  },
  extremal: () => [
    equalTerms(1, 2 ** -24, 32, { ...MODES.TC32, b: 32 }),
    equalTerms(1, 2 ** -23 - 2 ** -34, 4, MODES.TC32),
    equalTerms(1, 2 ** -26, 4, { ...MODES.TC32, inner: 'exact' }),
  ],
  measure(input, computed, ref) {
    const { A, B, C, unit } = input;
    const { fma, bar } = roundoffsOf(unit);
    assume(bar <= fma, 'ū is coarser than u_FMA');
    const bound = ref
      .of(computed)
      .abs()
      .scaledBy(fma)
      .plus(magnitudes(input, ref).scaledBy(gamma(unit.b + 1, bar)));
    return [entrywise('|D̂ − D|', ref.of(A).times(B).plus(C).minus(computed), bound)];
  },
  mutants: [truncates('ū', 'u_FMA'), losesBits(1, 'u_FMA')],
});

export const corollary41 = defineClaim({
  id: 'block-fma/cor-4.1',
  title: 'Error of a chained block update',
  kind: 'rigorous',
  source,
  where: 'Corollary 4.1',
  statement: String.raw`B = A - \sum_{j=1}^q X_j Y_j: \quad |\widehat B - B| \le (\tilde\gamma_q + \bar\gamma_{n+1} + \tilde\gamma_q \bar\gamma_{n+1}) \Bigl(|A| + \sum_{j=1}^q |X_j| |Y_j|\Bigr)`,
  hypotheses: [...STANDARD_HYPOTHESES, 'X and Y are given in u_low.', 'A is in u_high, and enters the unit unrounded.'],
  repair: `The γ of index n + 1 is that of ū, as in the proof of Theorem 4.3, and n is the inner dimension. ${BOTH_ROUNDINGS}`,
  ...update(-1),
  generate(draw) {
    const product = drawProduct(draw);
    return withAddend(draw, product, product.unit.working);
  },
  extremal: () => [
    equalTerms(1, -(2 ** -24), 256, MODES.TC32),
    equalTerms(1 + 2 ** -11, -(2 ** -13), 4, { ...MODES.TC32, output: H }),
  ],
  measure(input, computed, ref) {
    const { A, B, C, unit } = input;
    const constant = accumulation(unit, blockCount(input), A.cols + 1);
    return [
      entrywise('|B̂ − B|', ref.of(C).minus(ref.of(A).times(B)).minus(computed), magnitudes(input, ref), constant),
    ];
  },
  mutants: [
    {
      name: 'the addend is first rounded to u_low',
      run: (input, machine) => update(-1).run({ ...input, C: storedIn(input.unit.low, input.C) }, machine),
    },
    truncates('ū', 'u_FMA'),
  ],
});
