import { testPaper } from './suite.js';

await testPaper('hierarchical-matrices');
