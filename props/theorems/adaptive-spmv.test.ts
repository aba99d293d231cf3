import { testPaper } from './suite.js';

await testPaper('adaptive-spmv');
