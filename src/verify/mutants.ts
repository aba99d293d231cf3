/** The general mutants. Each takes the roles that it strikes; with none, it strikes all. */
import { formatOf, unbounded } from '../arithmetic/format.js';
import type { Fault, Request } from './machine.js';

export interface GeneralMutant {
  readonly name: string;
  readonly fault: Fault;
}

function striking(
  roles: readonly string[],
  what: string,
  change: (request: Request) => Partial<Request>,
): GeneralMutant {
  return {
    name: `${roles.join(', ') || 'every precision'}: ${what}`,
    fault: (request) =>
      roles.length === 0 || roles.includes(request.role) ? { ...request, ...change(request) } : request,
  };
}

export function losesBits(bits: number, ...roles: readonly string[]): GeneralMutant {
  return striking(roles, `loses ${bits} bit${bits === 1 ? '' : 's'}`, ({ format }) => ({
    format: `${format}:precision=${Math.max(2, formatOf(format).precision - bits)}`,
  }));
}

export function truncates(...roles: readonly string[]): GeneralMutant {
  return striking(roles, 'truncates', () => ({ mode: 'toward-zero' }));
}

/** The format has an unbounded exponent, so that its precision is what gets caught. */
export function runsIn(format: string, ...roles: readonly string[]): GeneralMutant {
  return striking(roles, `runs in ${format}`, () => ({ format: unbounded(format) }));
}

const LADDER = ['fp64', 'fp32', 'fp16', 'bf16', 'e4m3', 'e5m2', 'e2m1'];

/** One step down fp128, fp64, fp32, fp16, bf16, e4m3, e5m2. */
export function nextLowerFormat(...roles: readonly string[]): GeneralMutant {
  return striking(roles, 'runs in the next lower format', ({ format }) => ({
    format: unbounded(LADDER.find((lower) => formatOf(lower).precision < formatOf(format).precision) ?? format),
  }));
}
