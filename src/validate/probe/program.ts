/** Runs the user's program. Its arguments are passed as they are, never through a shell. */
import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { InputError } from '../../errors.js';

export type CaseFiles = Readonly<Record<'a' | 'b' | 'result', string>>;

/** Why a program gave no result. */
export interface Mishap {
  readonly failure: 'crash' | 'hang' | 'missing-result';
  readonly message: string;
}

export interface ProgramOptions {
  /** One process serves all cases: it reads a JSON line of paths, writes the result, and prints the line `done`. */
  readonly serve?: boolean;
  /** Seconds for one case. */
  readonly timeout: number;
}

/** The end of standard error that a report quotes. */
const QUOTED_CHARACTERS = 2000;

export class Program {
  private child?: ChildProcess;
  private stderr = '';
  private finish?: (mishap?: Mishap | InputError) => void;

  constructor(
    private readonly command: readonly string[],
    private readonly options: ProgramOptions,
  ) {
    const missing = ['{a}', '{b}', '{result}'].find((mark) => !command.some((word) => word.includes(mark)));
    if (missing && !options.serve) {
      throw new InputError(
        `The command must name its files by {a}, {b} and {result}, but has no ${missing}. Add it, or use --serve.`,
      );
    }
  }

  run(files: CaseFiles): Promise<Mishap | undefined> {
    const { serve, timeout } = this.options;
    return new Promise((resolve, reject) => {
      const hang = (): void =>
        this.finish?.({ failure: 'hang', message: `The program did not finish within ${timeout} s, and was stopped.` });
      const timer = setTimeout(hang, Math.min(2 ** 31 - 1, 1000 * timeout));
      this.finish = (mishap): void => {
        clearTimeout(timer);
        this.finish = undefined;
        if (mishap || !serve) this.stop();
        if (mishap instanceof InputError) reject(mishap);
        else resolve(mishap);
      };
      this.child ??= this.start(files);
      if (serve) this.child.stdin?.write(`${JSON.stringify(files)}\n`);
    });
  }

  /** Ends the program, and whatever it started. */
  stop(): void {
    const { child } = this;
    this.child = undefined;
    if (child?.pid === undefined) return;
    try {
      process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
    } catch {
      // It had ended already.
    }
    for (const stream of child.stdio) stream?.destroy();
  }

  private start(files: CaseFiles): ChildProcess {
    const { serve } = this.options;
    const [file, ...args] = this.command.map((word) =>
      word.replace(/\{(a|b|result)\}/g, (_, key: keyof CaseFiles) => files[key]),
    );
    const pipe = serve ? 'pipe' : 'ignore';
    const child = spawn(file, args, { stdio: [pipe, pipe, 'pipe'], detached: process.platform !== 'win32' });
    const finish = (mishap?: Mishap | InputError): void => {
      if (this.child === child) this.finish?.(mishap);
    };
    this.stderr = '';
    child.stderr?.on('data', (text: Buffer) => {
      this.stderr = (this.stderr + text).slice(-QUOTED_CHARACTERS);
    });
    // A server that has died is reported by its exit.
    child.stdin?.on('error', () => undefined);
    if (child.stdout) createInterface({ input: child.stdout }).on('line', (line) => line.trim() === 'done' && finish());
    child.on('error', (error) =>
      finish(new InputError(`Cannot start ${file}: ${error.message}. Check its path and permissions.`)),
    );
    child.on('exit', (code, signal) => {
      const how = signal ? `was killed by ${signal}` : `exited with code ${code}`;
      const crashed = (): void => {
        finish({ failure: 'crash', message: `The program ${how}. ${this.stderr}`.trim() });
        if (this.child === child) this.stop();
      };
      if (code === 0 && !serve) finish();
      // Its last words may still be on their way.
      else setTimeout(crashed, 50);
    });
    return child;
  }
}
