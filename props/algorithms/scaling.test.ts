import { expect, test } from 'vitest';
import { refine } from '../../src/algorithms/refinement/refine.js';
import { gmresSolver } from '../../src/algorithms/refinement/solvers.js';
import { CONVERSIONS } from '../../src/algorithms/scaling/conversion.js';
import { scaledLu, scaledLuPreconditioner, scaledLuSolver } from '../../src/algorithms/scaling/scaled-lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { precisionOf } from '../../src/arithmetic/precision.js';
import { Random } from '../../src/arithmetic/random.js';
import { wilkinsonGrowth } from '../../src/generators/classic.js';
import { normalVector, randsvd, withScaling } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { Oracle } from '../../src/reference/oracle.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';

const precisions = (low = 'fp16') => ({ working: new Arithmetic('fp64'), low: new Arithmetic(low) });

test.each(['fp16', 'bf16', 'fp32'])('both solvers refine a badly scaled system on %s factors', (format) => {
  const random = new Random(1);
  const A = withScaling(random, randsvd(random, { rows: 8, kappa: 5 }), 12, 2);
  const b = normalVector(random, 8);
  const { working, low } = precisions(format);
  const residual = precisionOf('fp128');
  const factors = scaledLu(A, CONVERSIONS.equilibrate, { working, low });
  const system = new MeasuredSystem(new Oracle(), A, b);
  for (const solver of [
    scaledLuSolver(factors, working, low),
    gmresSolver(A, scaledLuPreconditioner(factors), { working, krylov: working, products: residual, tolerance: 1e-6 }),
  ]) {
    const { x, stop } = refine(A, b, { solver, working, residual });
    expect(stop).toBe('converged');
    expect(system.forwardError(x).toNumber()).toBeLessThan(5e-16);
  }
});

test.each(['fp16', 'fp16:saturate'])('growth beyond the headroom lowers θ, or is a breakdown, in %s', (format) => {
  const options = precisions(format);
  expect(scaledLu(wilkinsonGrowth(4), CONVERSIONS.scalar, options).theta).toBe(0.1);
  expect(scaledLu(wilkinsonGrowth(5), CONVERSIONS.scalar, options).theta).toBe(0.01);
  expect(options.low.flags.overflow).toBe(false);
  expect(() => scaledLu(wilkinsonGrowth(5), CONVERSIONS.scalar, { ...options, retries: 0 })).toThrow(/overflow/);
});

test('input that cannot be scaled is named', () => {
  const A = new Matrix(2, 2, Float64Array.of(1, 0, 2, 0));
  expect(() => CONVERSIONS.equilibrate(A, precisions())).toThrow(/Column 2 of the matrix is zero/);
  expect(() => CONVERSIONS.symmetric(A.transpose(), precisions())).toThrow(/Row 2 of the matrix is zero/);
  expect(() => CONVERSIONS.scalar(new Matrix(2, 2), precisions())).toThrow(/matrix is zero/);
  expect(() => CONVERSIONS.clamp(A, { ...precisions(), theta: 2 })).toThrow(/theta/);
  expect(() => scaledLu(Matrix.column([1e6]), CONVERSIONS.none, precisions())).toThrow(/matrix overflows in fp16/);
});
