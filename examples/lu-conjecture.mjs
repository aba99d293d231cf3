// A claim of one's own, on Research Problem 16.1 of Mary's habilitation: why does the backward error of LU not grow
// with n? We conjecture that it is at most 4u for every n. Random matrices agree, and the search finds one that does not.
//
//   roundoff check open-problem --claims examples/lu-conjecture.mjs --mutants
//   roundoff search open-problem --claims examples/lu-conjecture.mjs --seconds 30
import { Arithmetic, defineClaim, entrywise, losesBits, lu, Matrix, roundoffOf } from 'roundoff';

export const claims = [
  defineClaim({
    id: 'open-problem/lu-error-is-flat',
    title: 'The backward error of LU with partial pivoting does not grow with n',
    kind: 'order',
    calibration: 'The constant 4 is a guess, from random matrices.',
    source: {
      authors: 'T. Mary',
      title: 'Approximate Computing in Numerical Linear Algebra: Algorithms, Analysis, and Applications',
      version: 'habilitation thesis, defended 7 October 2025',
    },
    where: 'Research Problem 16.1',
    statement: String.raw`|PA - \widehat L \widehat U| \le 4 u\, |\widehat L| |\widehat U|`,
    hypotheses: ['Partial pivoting.', 'No underflow and no overflow.'],

    // Every decision goes through `draw`, which is what lets a case be shrunk and searched.
    generate(draw) {
      const [n, least, random] = [draw.size(16), draw.pick([0, -1]), draw.random()];
      return { A: Matrix.build(n, n, () => random.uniform(least, 1)), format: draw.pick(['fp32', 'fp16:unbounded']) };
    },
    // The search changes entries freely, and this makes them numbers of the format again.
    prepare: ({ A, format }) => ({ A: A.roundedTo(new Arithmetic(format)), format }),
    extremal: () => [],

    run: ({ A, format }, machine) => lu(A, machine.arithmetic('u', format)),

    // `ref` computes exactly, so the check's own rounding never decides.
    measure({ A, format }, { L, U, perm }, ref) {
      const residual = ref.of(L).times(U).minus(A.pickRows(perm));
      return [entrywise('|PA − L̂Û|', residual, ref.of(L.abs()).times(U.abs()), roundoffOf(format).times(4))];
    },

    mutants: [losesBits(2)],
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ format }) => format },
  }),
];
