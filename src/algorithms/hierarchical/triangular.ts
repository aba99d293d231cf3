/** Substitution with a hierarchical triangular matrix (Bebendorf, "Hierarchical Matrices", section 2.9). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { type Triangle, transposedView, type View, windowOf } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { LowRank } from '../lowrank/low-rank.js';
import { type Algebra, multiplyAdd } from './algebra.js';
import { accumulateProduct, type Half, type HMatrix, Subdivided } from './h-matrix.js';

/** `upper` describes T as it is stored. With `transposed`, the system is the one with Tᵀ. */
export interface TriangularSystem extends Triangle {
  readonly transposed?: boolean;
}

/** The order in which the halves are solved, and the block of T that couples them. */
function sweep(T: Subdivided, { upper = false, transposed = false }: TriangularSystem): [Half, Half, HMatrix] {
  const coupling = upper ? T.sons[0][1] : T.sons[1][0];
  return upper === transposed ? [0, 1, coupling] : [1, 0, coupling];
}

/** A diagonal leaf, which every factorization needs to be dense. */
export function denseDiagonal(A: HMatrix): Matrix {
  if (A instanceof Matrix && A.rows === A.cols) return A;
  throw new RangeError(`a diagonal leaf must be dense and square, unlike this one of ${A.rows} x ${A.cols}`);
}

/** X ← T⁻¹ X for dense columns X. Nothing is truncated. */
export function substitute(T: HMatrix, X: View, system: TriangularSystem, fp: Arithmetic): void {
  const { upper = false, unit = false, transposed = false } = system;
  if (!(T instanceof Subdivided)) {
    const leaf = denseDiagonal(T);
    fp.solveTriangular(transposed ? transposedView(leaf) : leaf, X, { upper: upper !== transposed, unit });
    return;
  }
  if (X.rows !== T.rows) throw new RangeError(`the right-hand side has ${X.rows} rows, not ${T.rows}`);
  const [first, second, coupling] = sweep(T, system);
  const part = (i: Half): View => windowOf(X, T.rowStart(i), 0, T.sons[i][i].rows, X.cols);
  substitute(T.sons[first][first], part(first), system, fp);
  accumulateProduct(part(second), coupling, part(first), fp, { sign: -1, transposed });
  substitute(T.sons[second][second], part(second), system, fp);
}

/** T⁻¹ B on the block tree of B. Of a low-rank block only the left factor changes. */
export function solveLeft(T: HMatrix, B: HMatrix, system: TriangularSystem, algebra: Algebra): HMatrix {
  if (!(B instanceof Subdivided)) {
    const X = (B instanceof LowRank ? B.X : B).clone();
    if (X.cols > 0) substitute(T, X, system, algebra.fp);
    return B instanceof LowRank ? new LowRank(X, B.Y) : X;
  }
  if (!(T instanceof Subdivided)) throw new RangeError('the right-hand side is subdivided where the triangle is not');
  const [first, second, stored] = sweep(T, system);
  const coupling = system.transposed ? stored.transpose() : stored;
  const solved = B.sons[first].map((block) => solveLeft(T.sons[first][first], block, system, algebra));
  return B.map((block, i, j) => {
    if (i === first) return solved[j];
    const rest = multiplyAdd(block, coupling, solved[j], algebra, { sign: -1 });
    return solveLeft(T.sons[second][second], rest, system, algebra);
  });
}

/** B T⁻¹ on the block tree of B. */
export function solveRight(B: HMatrix, T: HMatrix, system: TriangularSystem, algebra: Algebra): HMatrix {
  return solveLeft(T, B.transpose(), { ...system, transposed: !system.transposed }, algebra).transpose();
}
