/** Complex vectors and the fast Fourier transform, with every operation rounded. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { vectorOf } from '../../matrix/vector.js';

export interface ComplexVector {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export function complexOf(re: Float64Array): ComplexVector {
  return { re, im: new Float64Array(re.length) };
}

export function conjugate({ re, im }: ComplexVector): ComplexVector {
  return { re, im: im.map((x) => -x) };
}

/** Entry k is exp(iπ power(k) / n). */
export function rootsOfUnity(length: number, n: number, power: (k: number) => number, fp: Arithmetic): ComplexVector {
  const angle = (k: number): number => (Math.PI * (power(k) % (2 * n))) / n;
  return {
    re: vectorOf(length, (k) => fp.round(Math.cos(angle(k)))),
    im: vectorOf(length, (k) => fp.round(Math.sin(angle(k)))),
  };
}

/** Entry by entry. */
export function complexProduct(x: ComplexVector, y: ComplexVector, fp: Arithmetic): ComplexVector {
  const n = x.re.length;
  return {
    re: vectorOf(n, (k) => fp.sub(fp.mul(x.re[k], y.re[k]), fp.mul(x.im[k], y.im[k]))),
    im: vectorOf(n, (k) => fp.add(fp.mul(x.re[k], y.im[k]), fp.mul(x.im[k], y.re[k]))),
  };
}

export type Transform = (x: ComplexVector) => ComplexVector;

/** y_j = Σ exp(2πi j k / n) x_k for a power of two n, in Stockham's order. A shorter x is continued by zeros. */
function radix2(n: number, fp: Arithmetic): Transform {
  const w = rootsOfUnity(n >> 1, n, (k) => 2 * k, fp);
  return (input) => {
    let [x, y] = [complexOf(new Float64Array(n)), complexOf(new Float64Array(n))];
    x.re.set(input.re);
    x.im.set(input.im);
    for (let stride = 1; stride < n; stride *= 2) {
      for (let a = 0, b = n >> 1; b < n; a++, b++) {
        const k = a & -stride;
        const re = fp.sub(x.re[a], x.re[b]);
        const im = fp.sub(x.im[a], x.im[b]);
        y.re[a + k] = fp.add(x.re[a], x.re[b]);
        y.im[a + k] = fp.add(x.im[a], x.im[b]);
        y.re[a + k + stride] = fp.sub(fp.mul(re, w.re[k]), fp.mul(im, w.im[k]));
        y.im[a + k + stride] = fp.add(fp.mul(re, w.im[k]), fp.mul(im, w.re[k]));
      }
      [x, y] = [y, x];
    }
    return x;
  };
}

/** y_i = Σ c_(i − j) x_j for i < rows and j < cols, through a circulant. `c` starts at the index 1 − cols. */
export function convolution(c: ComplexVector, rows: number, cols: number, fp: Arithmetic): Transform {
  const size = 2 ** Math.ceil(Math.log2(Math.max(1, c.re.length, cols)));
  const fft = radix2(size, fp);
  const spectrum = fft(c);
  const kept = (part: Float64Array): Float64Array => fp.divided(part.subarray(cols - 1, cols - 1 + rows), size);
  return (x) => {
    const y = fft(conjugate(complexProduct(spectrum, fft(x), fp)));
    return conjugate({ re: kept(y.re), im: kept(y.im) });
  };
}

/** The unitary Ω with entries exp(2πi j k / n) / √n. Where n is no power of two it is Bluestein's convolution. */
export function fourierTransform(n: number, fp: Arithmetic): Transform {
  const root = fp.sqrt(n);
  const normalized = ({ re, im }: ComplexVector): ComplexVector => ({
    re: fp.divided(re, root),
    im: fp.divided(im, root),
  });
  if (Number.isInteger(Math.log2(n))) {
    const fft = radix2(n, fp);
    return (x) => normalized(fft(x));
  }
  const chirp = rootsOfUnity(n, n, (k) => k * k, fp);
  const convolve = convolution(conjugate(rootsOfUnity(2 * n - 1, n, (k) => (k + 1 - n) ** 2, fp)), n, n, fp);
  return (x) => normalized(complexProduct(chirp, convolve(complexProduct(chirp, x, fp)), fp));
}
