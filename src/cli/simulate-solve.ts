import { Option } from 'commander';
import { LU_SCHEMES } from '../algorithms/dense/tensor-core-lu.js';
import { writeMatrix } from '../io/write-matrix.js';
import { Matrix } from '../matrix/matrix.js';
import { showNumber } from '../show-number.js';
import { isLeastSquares, type PlanOptions, PRECONDITIONERS, SCALINGS, SOLVERS } from '../simulate/plan.js';
import { type SolveSimulation, simulateSolve } from '../simulate/solve.js';
import { defineCommand, integerFrom, positiveNumber } from './options.js';
import { EXIT, print, printJson, printTable } from './output.js';
import { type SystemFiles, withSystem } from './system-files.js';

function printSimulation({
  plan,
  steps,
  limits,
  conditionLimits,
  conditionNumber,
  notes,
  summary,
}: SolveSimulation): void {
  const krylov = plan.solver === 'gmres-ir' ? `, GMRES ${plan.gmres}, products ${plan.products}` : '';
  const factors = plan.solver === 'adaptive-gmres-ir' ? '' : `factors ${plan.factorization}, `;
  print(`${plan.solver}: ${factors}working ${plan.working}, residual ${plan.residual}${krylov}`, ...notes, '');
  printTable(
    ['step', 'forward error', 'backward error', 'inner iterations'],
    [
      ...steps.map(({ forward, backward, iterations }, k) => [
        k,
        showNumber(forward),
        showNumber(backward),
        iterations,
      ]),
      ['limit', showNumber(limits.forward), showNumber(limits.backward), ''],
    ],
  );
  const scaled = plan.scaling === 'none' ? '' : ' of the scaled matrix';
  const predicted =
    conditionLimits &&
    ` Theory promises convergence up to a κ${scaled} of ${showNumber(conditionLimits.forward)} (forward) and ${showNumber(conditionLimits.backward)} (backward).`;
  print(
    '',
    `κ${isLeastSquares(plan.solver) ? '₂' : '∞'}(A) is ${showNumber(conditionNumber)}.${predicted ?? ''}`,
    summary,
  );
}

export const command = defineCommand(
  'solve',
  'Run a refinement solver in any precisions, and show its true errors step by step.',
  'simulate solve --a A.mtx --factorization fp16 --scaling equilibrate',
)
  .requiredOption('--a <file>', 'the matrix: square, or tall for least squares')
  .option('--b <file>', 'the right-hand side (default: A times ones)')
  .addOption(new Option('--solver <name>', 'default: gmres-ir, or gmres-lsir for a tall matrix').choices(SOLVERS))
  .option('--factorization <format>', 'u_f, of the factors or the preconditioner (default: fp32)')
  .option('--working <format>', 'u, of the data and the iterates (default: fp64)')
  .option('--residual <format>', 'u_r (default: twice the working precision)')
  .option('--gmres <format>', 'u_g, of GMRES itself (default: u)')
  .option('--products <format>', 'u_p, of the products with A and the preconditioner (default: u_r)')
  .addOption(new Option('--scaling <name>', 'how A is brought into the range of u_f (default: none)').choices(SCALINGS))
  .addOption(new Option('--preconditioner <name>', 'default: lu').choices(PRECONDITIONERS))
  .option('--static-pivoting <threshold>', 'lu: replace small pivots, and exchange no rows', positiveNumber)
  .option('--blr <threshold>', 'lu: block low-rank factors', positiveNumber)
  .addOption(new Option('--scheme <name>', 'tensor-core-lu: default left-high').choices(LU_SCHEMES))
  .option('--low-rank-correction', 'add a low-rank approximation of the error of the factors')
  .option('--epsilon <e>', 'of spai (default: 0.3), ilu (1e-3) or adaptive-gmres-ir (6e-8)', positiveNumber)
  .option('--tolerance <t>', 'of the inner iteration (default: near u_g)', positiveNumber)
  .option('--max-iterations <n>', 'inner iterations in one step', integerFrom(1))
  .option('--max-steps <n>', 'refinement steps (default: 20)', integerFrom(0))
  .option('--out <file>', 'write the last iterate, as .npy or .mtx')
  .action(({ a, b, json, out, ...plan }: SystemFiles & PlanOptions & { out?: string }) =>
    withSystem({ a, b, json }, (system) => {
      const { x, ...simulation } = simulateSolve(system, plan);
      if (json) printJson(simulation);
      else printSimulation(simulation);
      if (out && x) writeMatrix(out, Matrix.column(x));
      process.exitCode = simulation.converged ? EXIT.ok : EXIT.failed;
    }),
  );
