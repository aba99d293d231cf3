import { testPaper } from './suite.js';

await testPaper('sparse-ir');
