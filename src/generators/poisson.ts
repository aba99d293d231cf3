import { Matrix } from '../matrix/matrix.js';
import { range } from '../matrix/vector.js';

/** The k² points (i, j) of the separator plane, counted from 0, in Morton order with i in the odd bits. */
export function separatorPoints(k: number): [number, number][] {
  const spread = (bits: number): number => (bits === 0 ? 0 : (bits & 1) + 4 * spread(bits >> 1));
  const key = ([i, j]: [number, number]): number => 2 * spread(i) + spread(j);
  return range(k * k)
    .map((point): [number, number] => [Math.floor(point / k), point % k])
    .sort((a, b) => key(a) - key(b));
}

/**
 * The Schur complement of the 7-point Dirichlet Laplacian on a k x k x k grid onto its middle plane: dense, symmetric
 * positive definite, of order k². The sine transform diagonalises every plane, so no elimination is needed.
 */
export function poissonSeparator(k: number): Matrix {
  const theta = Math.PI / (k + 1);
  const eigenvalues = Matrix.build(k, k, (a, c) => {
    const d = 6 - 2 * Math.cos((a + 1) * theta) - 2 * Math.cos((c + 1) * theta);
    const eliminated = (planes: number): number => (planes === 0 ? 0 : 1 / (d - eliminated(planes - 1)));
    return d - eliminated(k >> 1) - eliminated(k - 1 - (k >> 1));
  });
  const cosines = Matrix.build(2 * k + 1, k, (x, a) => Math.cos((a + 1) * x * theta) / (k + 1));
  const C = cosines.times(eigenvalues).times(cosines.transpose());
  const points = separatorPoints(k);
  return Matrix.build(k * k, k * k, (p, q) => {
    const [di, si] = [Math.abs(points[p][0] - points[q][0]), points[p][0] + points[q][0] + 2];
    const [dj, sj] = [Math.abs(points[p][1] - points[q][1]), points[p][1] + points[q][1] + 2];
    return C.get(di, dj) - C.get(si, dj) - C.get(di, sj) + C.get(si, sj);
  });
}
