import { InputError } from '../errors.js';
import { pow2 } from './bits.js';

/** A binary floating-point format, as plain data. */
export interface Format {
  /** Text that `formatOf` reads back as this format. */
  readonly name: string;
  /** Significand bits, the implicit one included. */
  readonly precision: number;
  /** The smallest normal number is 2^emin. */
  readonly emin: number;
  readonly emax: number;
  /** Values at the top of the last binade that encode NaN: 1 in OCP e4m3, otherwise 0. */
  readonly reserved: number;
  /** Below 2^emin: subnormals; round, then flush them to zero; or round to 0 or 2^emin. */
  readonly underflow: 'gradual' | 'flush' | 'nosubnormals';
  readonly overflow: 'infinity' | 'nan' | 'saturate';
  /** Bits of storage for one number. */
  readonly bits: number;
}

/** A format, or its name with modifiers, such as `fp16:unbounded`. */
export type FormatLike = Format | string;

function ieee(name: string, exponentBits: number, fractionBits: number, rest: Partial<Format> = {}): Format {
  const emax = 2 ** (exponentBits - 1) - 1;
  const shape = { precision: fractionBits + 1, emin: 1 - emax, emax, bits: 1 + exponentBits + fractionBits };
  return { name, ...shape, reserved: 0, underflow: 'gradual', overflow: 'infinity', ...rest };
}

const NAMED: readonly (readonly [Format, ...string[]])[] = [
  [ieee('fp128', 15, 112), 'quad', 'quadruple', 'float128', 'binary128', 'f128'],
  [ieee('fp64', 11, 52), 'double', 'float64', 'binary64', 'f64'],
  [ieee('fp56', 11, 44)],
  [ieee('fp48', 11, 36)],
  [ieee('fp40', 11, 28)],
  [ieee('fp32', 8, 23), 'single', 'float', 'float32', 'binary32', 'f32'],
  [ieee('fp24', 8, 15)],
  [ieee('tf32', 8, 10), 'tensorfloat32', 'tfloat32'],
  [ieee('fp16', 5, 10), 'half', 'float16', 'binary16', 'f16'],
  [ieee('bf16', 8, 7), 'bfloat16', 'bfloat'],
  [ieee('e4m3', 4, 3, { emax: 8, reserved: 1, overflow: 'nan' }), 'fp8e4m3', 'e4m3fn', 'float8e4m3fn', 'f8e4m3'],
  [ieee('e5m2', 5, 2), 'fp8e5m2', 'float8e5m2', 'f8e5m2'],
  [ieee('e3m2', 3, 2, { emax: 4, overflow: 'saturate' }), 'fp6e3m2', 'float6e3m2fn'],
  [ieee('e2m3', 2, 3, { emax: 2, overflow: 'saturate' }), 'fp6e2m3', 'float6e2m3fn'],
  [ieee('e2m1', 2, 1, { emax: 2, overflow: 'saturate' }), 'fp4', 'fp4e2m1', 'float4e2m1fn'],
];

export const FORMAT_NAMES: readonly string[] = NAMED.map(([format]) => format.name);

/** The widest range that the simulator carries: that of doubles up to 53 bits, and a nominal one beyond. */
function widestRange(precision: number): Pick<Format, 'emin' | 'emax' | 'reserved' | 'overflow'> {
  const emax = precision <= 53 ? 1023 : 2 ** 18 - 1;
  return { emin: 1 - emax, emax, reserved: 0, overflow: 'infinity' };
}

function baseFormat(text: string): Format {
  const key = text.replace(/[-_]/g, '');
  const named = NAMED.find(([format, ...aliases]) => format.name === key || aliases.includes(key));
  if (named) return named[0];
  const layout = /^e(\d+)m(\d+)$/.exec(key);
  if (layout) return ieee(key, Number(layout[1]), Number(layout[2]));
  const precision = /^p(\d+)$/.exec(key);
  if (precision) return ieee(key, 11, Number(precision[1]) - 1, widestRange(Number(precision[1])));
  throw new InputError(
    `Unknown format "${text}". Use one of ${FORMAT_NAMES.join(', ')}, or a custom one such as e6m9 or p20:emin=-30:emax=31.`,
  );
}

function modify(format: Format, modifier: string): Format {
  const named = { ...format, name: `${format.name}:${modifier}` };
  if (modifier === 'unbounded') return { ...named, ...widestRange(format.precision) };
  if (modifier === 'saturate') return { ...named, overflow: 'saturate' };
  if (modifier === 'flush' || modifier === 'nosubnormals') return { ...named, underflow: modifier };
  const setting = /^(emin|emax|precision)=([-+]?\d+)$/.exec(modifier);
  if (setting) return { ...named, [setting[1]]: Number(setting[2]) };
  throw new InputError(
    `Unknown format modifier "${modifier}". Use unbounded, saturate, flush, nosubnormals, precision=N, emin=N or emax=N.`,
  );
}

function checked(format: Format): Format {
  const { name, precision, emin, emax } = format;
  if (!(precision >= 2 && precision <= 1024)) {
    throw new InputError(`Format "${name}" needs from 2 to 1024 significand bits.`);
  }
  const widest = widestRange(1024);
  if (!(emin <= 0 && emin >= widest.emin && emax >= 1 && emax <= widest.emax)) {
    throw new InputError(`Format "${name}" needs emin from ${widest.emin} to 0 and emax from 1 to ${widest.emax}.`);
  }
  return format;
}

const parsed = new Map<string, Format>();

/** Reads `NAME[:MODIFIER...]`, in any letter case. */
export function formatOf(format: FormatLike): Format {
  if (typeof format !== 'string') return checked(format);
  let result = parsed.get(format);
  if (!result) {
    const [base, ...modifiers] = format.trim().toLowerCase().split(':');
    result = checked(modifiers.reduce(modify, baseFormat(base)));
    parsed.set(format, result);
  }
  return result;
}

/** The name of the same format with the widest exponent range, which is what most theorems assume. */
export function unbounded(format: FormatLike): string {
  const { name, precision, emax } = formatOf(format);
  return emax === widestRange(precision).emax ? name : `${name}:unbounded`;
}

/** The name without its modifiers, for labels. */
export function shortName(format: FormatLike): string {
  return formatOf(format).name.split(':')[0];
}

/** u = 2^-precision. */
export function unitRoundoff(format: FormatLike): number {
  return pow2(-formatOf(format).precision);
}

/** Whether every value of the format is a double. */
export function fitsDouble({ precision, emin, emax }: Format): boolean {
  return precision <= 53 && emin >= -1022 && emax <= 1023;
}

/** The largest finite value; Infinity if it is beyond the doubles. */
export function largestValue(format: FormatLike): number {
  const { precision, emax, reserved } = formatOf(format);
  return (2 - (1 + reserved) * pow2(1 - precision)) * pow2(emax);
}

export function smallestNormal(format: FormatLike): number {
  return pow2(formatOf(format).emin);
}

export function smallestPositive(format: FormatLike): number {
  const { precision, emin, underflow } = formatOf(format);
  return pow2(underflow === 'gradual' ? emin - precision + 1 : emin);
}

/** Whether every finite value of `inner` is a value of `outer`. */
export function contains(outer: Format, inner: Format): boolean {
  return (
    outer.precision >= inner.precision &&
    largestValue(outer) >= largestValue(inner) &&
    smallestPositive(outer) <= smallestPositive(inner)
  );
}
