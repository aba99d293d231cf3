import { InputError } from '../errors.js';
import { Arithmetic } from './arithmetic.js';
import { exponentOf, pow2 } from './bits.js';
import { type MatrixUnit, updateEntries } from './block-fma.js';
import { type FormatLike, formatOf } from './format.js';
import type { View } from './operands.js';
import { Flags } from './rounding.js';

/** How a GPU adds one block. docs/arithmetic.md says which values are published and which are fitted. */
export interface TensorCoreParameters {
  /** Products in one block. */
  readonly blockSize: number;
  /** Alignment bits beyond the 24 of fp32; negative where there are fewer. */
  readonly extraBits: number;
  /** fp8 run on the fp16 unit: 32 products as two interleaved blocks, and the addend in an operation of its own. */
  readonly interleaved?: boolean;
}

type Generation = Readonly<Record<string, TensorCoreParameters>>;

/** Keys are `input` or, where the output format matters, `input>output`. */
function generation(blockSize: number, extraBits: number, fp8: Generation = {}): Generation {
  const half = { blockSize, extraBits };
  return { fp16: half, 'bf16>fp32': half, 'tf32>fp32': { blockSize: blockSize / 2, extraBits }, ...fp8 };
}

const INTERLEAVED = { blockSize: 16, extraBits: 2, interleaved: true };
const AMPERE = generation(8, 1);
const ADA = generation(8, 1, { fp8: { blockSize: 16, extraBits: -10 } });
const HOPPER = generation(16, 2, { 'fp8>fp32': { blockSize: 32, extraBits: -10 }, 'fp8>fp16': INTERLEAVED });

const DEVICES: Readonly<Record<string, Generation>> = {
  v100: { fp16: { blockSize: 4, extraBits: 0 } },
  a100: AMPERE,
  a2: AMPERE,
  ada: ADA,
  l40s: ADA,
  h100: HOPPER,
  h200: HOPPER,
  b200: generation(16, 2, { fp8: INTERLEAVED }),
};

export const DEVICE_NAMES: readonly string[] = Object.keys(DEVICES);

export function tensorCoreParameters(device: string, input: FormatLike, output: FormatLike): TensorCoreParameters {
  const name = device.toLowerCase();
  if (!DEVICE_NAMES.includes(name)) {
    throw new InputError(`Unknown device "${device}". Use one of ${DEVICE_NAMES.join(', ')}.`);
  }
  const [from, to] = [formatOf(input).name, formatOf(output).name];
  const family = from === 'e4m3' || from === 'e5m2' ? 'fp8' : from;
  const modes = DEVICES[name];
  const parameters = modes[`${family}>${to}`] ?? (to === 'fp32' || to === 'fp16' ? modes[family] : undefined);
  if (parameters) return parameters;
  const offered = Object.keys(modes).map((key) =>
    key.includes('>') ? key.replace('>', ' to ') : `${key} to fp32 or fp16`,
  );
  throw new InputError(
    `The ${name} has no mode from ${from} to ${to}. It offers ${offered.join('; ')}. Declare one of these as input and output.`,
  );
}

/**
 * An NVIDIA tensor core, after Khattak and Mikaitis, "Accurate Models of NVIDIA Tensor Cores". It aligns all terms of a
 * block to the largest exponent and truncates them, so it is no instance of `BlockFma`.
 */
export class TensorCore implements MatrixUnit {
  readonly blockSize: number;
  readonly parameters: TensorCoreParameters;
  private readonly inputEmin: number;
  private readonly nearest: Arithmetic;
  private readonly blockRounding: Arithmetic;

  constructor(device: string, input: FormatLike, output: FormatLike, flags: Flags = new Flags()) {
    this.parameters = tensorCoreParameters(device, input, output);
    const { blockSize, extraBits, interleaved } = this.parameters;
    this.blockSize = interleaved ? 2 * blockSize : blockSize;
    this.inputEmin = formatOf(interleaved ? 'fp16' : input).emin;
    this.nearest = new Arithmetic(output, { flags });
    this.blockRounding =
      this.nearest.format.name === 'fp16'
        ? this.nearest
        : new Arithmetic(`fp32:precision=${24 + Math.min(0, extraBits)}`, { mode: 'toward-zero', flags });
  }

  accumulate(C: View, A: View, B: View, sign: 1 | -1 = 1): void {
    updateEntries([C, A, B], sign, (c, a, b) => {
      let sum = this.nearest.round(c);
      for (let k = 0; k < a.length; k += this.blockSize) {
        const end = Math.min(a.length, k + this.blockSize);
        if (this.parameters.interleaved) {
          sum = this.nearest.add(this.block(this.block(0, a, b, k, end, 0), a, b, k, end, 2), sum);
        } else sum = this.block(sum, a, b, k, end);
      }
      return sum;
    });
  }

  /** One block. With `lane`, only the products whose index has that value in bit 1 take part. */
  private block(c: number, a: Float64Array, b: Float64Array, start: number, end: number, lane?: number): number {
    const exponent = (x: number): number => Math.max(exponentOf(x), this.inputEmin);
    let top = c === 0 ? -Infinity : Math.max(exponentOf(c), -126);
    let plain = c;
    for (let k = start; k < end; k++) {
      if (lane !== undefined && (k & 2) !== lane) continue;
      plain += a[k] * b[k];
      // Products are not normalised: the exponent is the sum of the operands' exponents.
      if (a[k] * b[k] !== 0) top = Math.max(top, exponent(a[k]) + exponent(b[k]));
    }
    if (!Number.isFinite(plain) || top === -Infinity) return plain;
    // In these units every term is an integer below 2^28, so their fp64 sum is exact.
    const unit = pow2(top - 23 - this.parameters.extraBits);
    let sum = 0 + Math.trunc(c / unit);
    for (let k = start; k < end; k++)
      if (lane === undefined || (k & 2) === lane) sum += Math.trunc((a[k] * b[k]) / unit);
    // The hardware overflows to infinity, although it truncates.
    return Math.abs(sum * unit) >= pow2(128) ? this.nearest.round(sum * unit) : this.blockRounding.round(sum * unit);
  }
}
