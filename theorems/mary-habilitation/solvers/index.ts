import type { Claim } from '../../../src/verify/claim.js';
import type { Reproduction } from '../../../src/verify/reproduction.js';
import { algorithm121, table121 } from './accessors.js';
import { theorem62 } from './adaptive-qr.js';
import { algorithm83 } from './bicgstab.js';
import { section113 } from './block-jacobi.js';
import { equation92, equation98, equation912, theorem93 } from './blr-costs.js';
import { figure94, table91 } from './blr-figures.js';
import { theorem83, theorem84 } from './gmres-framework.js';
import { theorem105 } from './gmres-refinement.js';
import { equation84, theorem81, theorem85 } from './gmres-stability.js';
import { equation823, equation824, equation825 } from './gmres-styles.js';
import { figure101, table81 } from './krylov-figures.js';
import { equation67, equation69, figure62 } from './lowrank-figures.js';
import { theorem63, theorem64 } from './lowrank-precision.js';
import { equation61, equation62 } from './pivoted-qr.js';
import { algorithm64, equation63 } from './range-finders.js';
import { theorem86 } from './relaxed-gmres.js';

export const claims: Claim[] = [
  equation61,
  equation62,
  equation63,
  algorithm64,
  theorem62,
  theorem63,
  theorem64,
  equation84,
  theorem81,
  theorem83,
  theorem84,
  theorem85,
  equation823,
  equation824,
  equation825,
  theorem86,
  algorithm83,
  equation92,
  equation98,
  theorem93,
  equation912,
  theorem105,
  section113,
  table121,
  algorithm121,
];
export const reproductions: Reproduction[] = [equation67, figure62, equation69, table81, table91, figure94, figure101];
