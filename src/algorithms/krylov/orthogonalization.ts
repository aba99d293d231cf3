/** The alternatives to modified Gram-Schmidt in GMRES. */
import { Matrix } from '../../matrix/matrix.js';
import { type Reflector, reflect, reflectorFor } from '../dense/qr.js';
import type { Orthogonalization } from './gmres.js';

/** One pass. GMRES is not backward stable with it. */
export const classicalGramSchmidt: Orthogonalization = (basis, w, fp) => {
  const h = basis.map((v) => fp.dot(v, w));
  for (const [i, v] of basis.entries()) fp.axpy(w, -h[i], v);
  return h;
};

/** CGS2. */
export const classicalGramSchmidtTwice: Orthogonalization = (basis, w, fp) => {
  const first = classicalGramSchmidt(basis, w, fp);
  return classicalGramSchmidt(basis, w, fp).map((h, i) => fp.add(first[i], h));
};

/** The reflectors of each basis that is being built: v_j = sign(β_j) P_1 ... P_j e_j. */
const reflectorsOf = new WeakMap<readonly Float64Array[], (Reflector & { beta: number })[]>();

/** Walker's Householder Arnoldi process. It must be called once for each new vector of one growing basis. */
export const householderArnoldi: Orthogonalization = (basis, w, fp) => {
  const reflectors = reflectorsOf.get(basis) ?? [reflectorFor(basis[0], fp)];
  reflectorsOf.set(basis, reflectors);
  const [k, column] = [basis.length, Matrix.column(w)];
  for (const P of reflectors) reflect(P, column, fp);
  const h = reflectors.map(({ beta }, i) => Math.sign(beta) * w[i]);
  const rest = w.slice(k);
  w.fill(0);
  if (rest.length > 0) {
    reflectors.push(reflectorFor(rest, fp));
    w[k] = reflectors[k].beta;
    for (const P of reflectors.toReversed()) reflect(P, column, fp);
  }
  return h;
};
