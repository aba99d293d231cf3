import { Command } from 'commander';
import { command as matmul } from './simulate-matmul.js';
import { command as solve } from './simulate-solve.js';

export const command = new Command('simulate')
  .description('Run an algorithm on your data in simulated arithmetic.')
  .addCommand(matmul)
  .addCommand(solve)
  .addHelpText('after', '\nExample:\n  roundoff simulate matmul --a A.npy --b B.npy --precision bf16 --out C.npy');
