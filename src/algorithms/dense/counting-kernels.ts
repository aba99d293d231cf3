import { FastKernels, type Shape } from './strassen.js';

/** Results of a recursion by its three dimensions. */
type Memory = Map<number, Map<number, Map<number, number>>>;

function entryOf<Value>(map: Map<number, Value>, key: number, create: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

/** Does no arithmetic, and counts what `RoundedKernels` would do on matrices of these shapes. */
export class CountingKernels extends FastKernels<Shape> {
  private count = 0;
  private readonly memories: Record<'multiply' | 'solve' | 'lu' | 'orthogonalize', Memory> = {
    multiply: new Map(),
    solve: new Map(),
    lu: new Map(),
    orthogonalize: new Map(),
  };

  get operations(): number {
    return this.count;
  }

  zeros(rows: number, cols: number): Shape {
    return { rows, cols };
  }

  block(_: Shape, _row: number, _col: number, rows: number, cols: number): Shape {
    return { rows, cols };
  }

  join(grid: readonly (readonly Shape[])[]): Shape {
    return {
      rows: grid.reduce((sum, [{ rows }]) => sum + rows, 0),
      cols: grid[0].reduce((sum, { cols }) => sum + cols, 0),
    };
  }

  transpose({ rows, cols }: Shape): Shape {
    return { rows: cols, cols: rows };
  }

  negated(A: Shape): Shape {
    return A;
  }

  add(A: Shape): Shape {
    this.count += A.rows * A.cols;
    return A;
  }

  override multiply(A: Shape, B: Shape): Shape {
    this.charge(this.memories.multiply, A, B.cols, () => super.multiply(A, B));
    return { rows: A.rows, cols: B.cols };
  }

  override solve(T: Shape, B: Shape): Shape {
    this.charge(this.memories.solve, T, B.cols, () => super.solve(T, B));
    return B;
  }

  override lu(A: Shape): { L: Shape; U: Shape } {
    this.charge(this.memories.lu, A, 0, () => super.lu(A));
    return { L: A, U: A };
  }

  override orthogonalize(S: Shape): Shape {
    this.charge(this.memories.orthogonalize, S, 0, () => super.orthogonalize(S));
    return S;
  }

  protected classicalProduct(A: Shape, B: Shape): Shape {
    this.count += 2 * A.rows * A.cols * B.cols;
    return { rows: A.rows, cols: B.cols };
  }

  protected classicalSolve(T: Shape, B: Shape): Shape {
    this.count += T.rows * T.rows * B.cols;
    return B;
  }

  protected classicalLu(A: Shape): { L: Shape; U: Shape } {
    this.count += (A.rows * (A.rows - 1) * (4 * A.rows + 1)) / 6;
    return { L: A, U: A };
  }

  protected normalized(x: Shape): Shape {
    this.count += 3 * x.rows * x.cols + 1;
    return x;
  }

  /** Runs a recursion only the first time that its dimensions occur. */
  private charge(memory: Memory, { rows, cols }: Shape, third: number, recursion: () => unknown): void {
    const before = this.count;
    const costs = entryOf(
      entryOf(memory, rows, () => new Map()),
      cols,
      () => new Map<number, number>(),
    );
    this.count =
      before +
      entryOf(costs, third, () => {
        recursion();
        return this.count - before;
      });
  }
}
