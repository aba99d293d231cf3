/** Algorithm 4.1 of Jeannerod, Mary, Pernet and Roche: the same factors as Algorithm 3.1, from larger products. */
import type { FastKernels, Shape } from '../dense/strassen.js';
import { type BlockOf, type Factored, type Granularity, isFactored, TOGETHER } from './factored-blocks.js';
import type { Recompressor } from './recompressors.js';
import { StandardLu } from './standard-lu.js';

/** [X_i1 ... X_im] = V C, for the outer factors along one block row of L or one block column of U. */
export interface SharedBasis<M> {
  readonly V: M;
  readonly C: M;
  /** The column of C at which the factor of each step starts. */
  readonly starts: readonly number[];
}

export class AccumulatedLu<M extends Shape> extends StandardLu<M> {
  readonly rowBases: SharedBasis<M>[];
  readonly columnBases: SharedBasis<M>[];
  /** The middle factors Z_ij^(k) of (4.6) that are held back. */
  private readonly held: { k: number; Z: M }[][][];

  constructor(
    blocks: readonly (readonly BlockOf<M>[])[],
    la: FastKernels<M>,
    recompressor: Recompressor<M>,
    granularity: Granularity = TOGETHER,
  ) {
    super(blocks, la, recompressor, granularity);
    this.rowBases = blocks.map((row, i) => ({ V: la.zeros((row[i] as M).rows, 0), C: la.zeros(0, 0), starts: [] }));
    this.columnBases = [...this.rowBases];
    this.held = blocks.map((row) => row.map(() => []));
  }

  protected override beginUpdates(k: number): void {
    const { A, rowBases, columnBases } = this;
    const extend = (basis: SharedBasis<M>, X?: M): SharedBasis<M> => ({
      ...(X ? this.charged('LR subtraction', () => this.extended(basis, X)) : basis),
      starts: [...basis.starts, basis.C.cols],
    });
    for (let i = k + 1; i < A.length; i++) {
      const [below, beside] = [A[i][k], A[k][i]];
      rowBases[i] = extend(rowBases[i], isFactored(below) ? below.X : undefined);
      columnBases[i] = extend(columnBases[i], isFactored(beside) ? beside.Y : undefined);
    }
  }

  /** (4.8): only the old basis and the new factor are compressed. */
  protected extended({ V, C }: SharedBasis<M>, X: M): { V: M; C: M } {
    const { la } = this;
    const joined = this.recompressor.basis(la.join([[V, X]]));
    const G = la.transpose(joined.Y);
    const [old, fresh] = [la.block(G, 0, 0, G.rows, V.cols), la.block(G, 0, V.cols, G.rows, X.cols)];
    return { V: joined.X, C: la.join([[la.multiply(old, C), fresh]]) };
  }

  protected override update(i: number, j: number, k: number, Z: M): void {
    const [left, right] = [this.A[i][k], this.A[k][j]];
    if (isFactored(left) && isFactored(right)) this.held[i][j].push({ k, Z });
    else this.subtract(i, j, this.product(left, Z, right));
    if (!this.entersPanel(i, j, k + 1)) return;
    if (this.held[i][j].length > 0) {
      const P = isFactored(this.A[i][j])
        ? this.charged('LR subtraction', () => this.factoredSum(i, j))
        : this.charged('FR subtraction', () => this.denseSum(i, j));
      this.subtract(i, j, P);
      this.held[i][j] = [];
    }
    this.recompress(i, j);
  }

  protected entersPanel(i: number, j: number, k: number): boolean {
    return i === k || j === k;
  }

  /** P_ij by (4.6). */
  private denseSum(i: number, j: number): M {
    const terms = this.held[i][j].map(({ k, Z }) => ({
      X: this.la.multiply((this.A[i][k] as Factored<M>).X, Z),
      Y: (this.A[k][j] as Factored<M>).Y,
    }));
    return this.granularity.expand(this.la, terms);
  }

  /** P_ij in the two shared bases. */
  private factoredSum(i: number, j: number): Factored<M> {
    const [{ la }, row, column] = [this, this.rowBases[i], this.columnBases[j]];
    let core = la.zeros(row.V.cols, column.V.cols);
    for (const { k, Z } of this.held[i][j]) {
      const left = la.block(row.C, 0, row.starts[k], row.C.rows, Z.rows);
      const right = la.block(column.C, 0, column.starts[k], column.C.rows, Z.cols);
      core = la.add(core, la.multiply(la.multiply(left, Z), la.transpose(right)));
    }
    return { X: la.multiply(row.V, core), Y: column.V };
  }
}
