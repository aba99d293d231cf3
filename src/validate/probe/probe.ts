/** Drives a program with generated inputs, validates each result, and shrinks the first failure. */
import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { productFormats } from '../../algorithms/dense/simulate-product.js';
import { contains, formatOf } from '../../arithmetic/format.js';
import { tensorCoreParameters } from '../../arithmetic/tensor-core.js';
import { InputError } from '../../errors.js';
import { ShrinkingArbitrary } from '../../generators/arbitrary.js';
import { writeFile } from '../../io/files.js';
import { npyBytes } from '../../io/npy.js';
import { Matrix } from '../../matrix/matrix.js';
import { type Declaration, declaredFormat } from '../declaration.js';
import { validateFiles } from '../files.js';
import type { Validation, Verdict } from '../validation.js';
import {
  INPUT_FAMILIES,
  type Operands,
  type ProbedOperation,
  type ProbeFormats,
  probeInputs,
  simplerInputs,
} from './inputs.js';
import { type CaseFiles, type Mishap, Program, type ProgramOptions } from './program.js';

export interface ProbeOptions extends ProgramOptions {
  readonly declaration: Declaration;
  readonly seed: number;
  readonly cases: number;
  /** Where a counterexample is saved. */
  readonly out: string;
  onProgress?(done: number, total: number): void;
}

/** What one run of the program came to. */
interface Trial {
  readonly verdict: Verdict;
  readonly failure?: Mishap['failure'] | 'wrong-result';
  readonly diagnosis: string;
  readonly validation?: Validation;
}

export interface ProbeResult extends Trial {
  /** Cases that passed, and those that could not be judged. */
  readonly passed: number;
  readonly inconclusive: number;
  /** `shape` is m, k, n for A of m x k and b of k x n. */
  readonly counterexample?: Omit<CaseFiles, 'result'> & { readonly result?: string; readonly shape: readonly number[] };
}

/** Runs of the program that shrinking may spend. Each hang costs the whole timeout. */
const SHRINK_RUNS = { usual: 200, hang: 4 };

class Prober {
  readonly program: Program;
  formats: ProbeFormats;
  private readonly folder: string;
  private readonly files: CaseFiles;

  constructor(
    private readonly operation: ProbedOperation,
    command: readonly string[],
    private readonly options: ProbeOptions,
  ) {
    const formats = productFormats({ precision: 'fp64', ...options.declaration });
    const [input, accumulate] = [formats.input, formats.accumulate, formats.output].map(
      (name) => declaredFormat(name).name,
    );
    if (formats.device) tensorCoreParameters(formats.device, input, accumulate);
    this.formats = { input, accumulate };
    this.program = new Program(command, options);
    this.folder = mkdtempSync(join(tmpdir(), 'roundoff-probe-'));
    this.files = filesIn(this.folder);
  }

  close(): void {
    this.program.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** fp16 is saved as float16, and other formats in the narrowest of float32 and float64 that holds them. */
  write({ A, B }: Operands, { a, b }: CaseFiles): void {
    const input = formatOf(this.formats.input);
    const type = input.name === 'fp16' ? 'fp16' : contains(formatOf('fp32'), input) ? 'fp32' : 'fp64';
    writeFile(a, npyBytes(A, type));
    writeFile(b, npyBytes(this.operation === 'solve' ? B.data : B, type));
  }

  async attempt(operands: Operands): Promise<Trial> {
    const { files } = this;
    rmSync(files.result, { force: true });
    this.write(operands, files);
    const mishap = await this.program.run(files);
    if (mishap) return { verdict: 'fail', failure: mishap.failure, diagnosis: mishap.message };
    if (!existsSync(files.result))
      return {
        verdict: 'fail',
        failure: 'missing-result',
        diagnosis: 'The program ended without writing its result file.',
      };
    try {
      const validation = await validateFiles(this.operation, files, this.options.declaration);
      const { verdict, diagnosis } = validation;
      return {
        verdict,
        diagnosis,
        validation,
        failure: verdict === 'fail' || verdict === 'suspect' ? 'wrong-result' : undefined,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return {
        verdict: 'fail',
        failure: 'missing-result',
        diagnosis: `The result is not usable: ${error.message.replaceAll(`${this.folder}/`, '')}`,
      };
    }
  }

  /** Lets fast-check walk to a simplest input that fails in the same way, keeping its files as it goes. */
  async shrink(start: Operands, first: Trial): Promise<Trial & Pick<ProbeResult, 'counterexample'>> {
    const family = INPUT_FAMILIES[this.operation];
    const saved = filesIn(resolve(this.options.out));
    const keep = (operands: Operands, trial: Trial): Trial & Pick<ProbeResult, 'counterexample'> => {
      this.write(operands, saved);
      rmSync(saved.result, { force: true });
      if (trial.validation) copyFileSync(this.files.result, saved.result);
      const shape = [operands.A.rows, operands.A.cols, operands.B.cols];
      return { ...trial, counterexample: { ...saved, result: trial.validation && saved.result, shape } };
    };
    let best = keep(start, first);
    let runs = first.failure === 'hang' ? SHRINK_RUNS.hang : SHRINK_RUNS.usual;
    const passes = async (operands: Operands): Promise<boolean> => {
      if (operands === start) return false;
      if (!family.isFair(operands, this.formats) || runs-- <= 0) return true;
      const trial = await this.attempt(operands);
      if (trial.failure !== first.failure || (trial.verdict === 'suspect' && best.verdict === 'fail')) return true;
      best = keep(operands, trial);
      return false;
    };
    const arbitrary = new ShrinkingArbitrary(
      () => start,
      (operands) => simplerInputs(family, operands),
    );
    const { errorInstance } = await fc.check(fc.asyncProperty(arbitrary, passes), { numRuns: 1, seed: 0 });
    if (errorInstance instanceof InputError) throw errorInstance;
    // A few entries fit many explanations, so the one from the whole case is kept.
    const whole = first.validation && best.diagnosis !== first.diagnosis ? ` Before shrinking: ${first.diagnosis}` : '';
    return { ...best, diagnosis: best.diagnosis + whole };
  }
}

function filesIn(folder: string): CaseFiles {
  return { a: join(folder, 'a.npy'), b: join(folder, 'b.npy'), result: join(folder, 'result.npy') };
}

async function runCases(
  prober: Prober,
  operation: ProbedOperation,
  { seed, cases, declaration, onProgress }: ProbeOptions,
): Promise<ProbeResult> {
  const counts = { passed: 0, inconclusive: 0 };
  if (!declaration.precision && !declaration.input) {
    // The type of a first result tells the precision, and so which inputs are fair.
    const { declared } = (await prober.attempt({ A: Matrix.identity(2), B: Matrix.column([1, 2]) })).validation ?? {};
    const precision = String(declared?.precision ?? declared?.input ?? 'fp64');
    prober.formats = { input: precision, accumulate: declaration.accumulate ?? precision };
  }
  let doubt = '';
  for (const operands of probeInputs(INPUT_FAMILIES[operation], prober.formats, seed, cases)) {
    onProgress?.(counts.passed + counts.inconclusive, cases);
    const trial = await prober.attempt(operands);
    if (trial.failure) return { ...(await prober.shrink(operands, trial)), ...counts };
    if (trial.verdict === 'pass') counts.passed++;
    else [counts.inconclusive, doubt] = [counts.inconclusive + 1, trial.diagnosis];
  }
  return counts.passed > counts.inconclusive
    ? { verdict: 'pass', diagnosis: '', ...counts }
    : { verdict: 'inconclusive', diagnosis: doubt, ...counts };
}

export async function probe(
  operation: ProbedOperation,
  command: readonly string[],
  options: ProbeOptions,
): Promise<ProbeResult> {
  const prober = new Prober(operation, command, options);
  const close = (): void => prober.close();
  process.once('exit', close);
  try {
    return await runCases(prober, operation, options);
  } finally {
    process.off('exit', close);
    close();
  }
}
