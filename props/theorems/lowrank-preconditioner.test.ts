import { testPaper } from './suite.js';

await testPaper('lowrank-preconditioner');
