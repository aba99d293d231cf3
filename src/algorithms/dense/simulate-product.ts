import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { formatOf } from '../../arithmetic/format.js';
import { Flags } from '../../arithmetic/rounding.js';
import { TensorCore } from '../../arithmetic/tensor-core.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';

/** The formats of a matrix product. With a device, its tensor core does the sums and `accumulate` is its output. */
export interface ProductArithmetic {
  readonly input: string;
  readonly accumulate: string;
  readonly output: string;
  readonly device?: string;
}

/**
 * Fills in the roles that are not given from `precision`. A tensor core sums in fp32, unless it turns fp16 or fp8
 * into fp16.
 */
export function productFormats(given: Partial<ProductArithmetic> & { readonly precision: string }): ProductArithmetic {
  const { precision, device, input = precision, output = precision } = given;
  const inHalf = formatOf(output).name === 'fp16' && formatOf(input).emax <= formatOf('fp16').emax;
  return { input, output, device, accumulate: given.accumulate ?? (device ? (inHalf ? 'fp16' : 'fp32') : precision) };
}

/** C + A B. Without a device, every operation is rounded and each entry is summed from left to right, C first. */
export function simulateProduct(
  A: Matrix,
  B: Matrix,
  formats: ProductArithmetic,
  C?: Matrix,
): { result: Matrix; flags: Flags } {
  if (A.cols !== B.rows) {
    throw new InputError(
      `A is ${A.rows} x ${A.cols} and B is ${B.rows} x ${B.cols}, but A needs as many columns as B has rows.`,
    );
  }
  if (C && (C.rows !== A.rows || C.cols !== B.cols)) {
    throw new InputError(`C is ${C.rows} x ${C.cols}, but A B is ${A.rows} x ${B.cols}. Give an addend of that shape.`);
  }
  const flags = new Flags();
  const [input, accumulate, output] = [formats.input, formats.accumulate, formats.output].map(
    (format) => new Arithmetic(format, { flags }),
  );
  const sum = C?.roundedTo(accumulate) ?? new Matrix(A.rows, B.cols);
  const operands = [sum, A.roundedTo(input), B.roundedTo(input)] as const;
  if (formats.device) new TensorCore(formats.device, formats.input, formats.accumulate, flags).accumulate(...operands);
  else accumulate.gemm(...operands);
  return { result: sum.roundedTo(output), flags };
}
