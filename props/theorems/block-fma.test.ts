import { testPaper } from './suite.js';

await testPaper('block-fma');
