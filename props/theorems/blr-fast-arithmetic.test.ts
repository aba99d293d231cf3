import { testPaper } from './suite.js';

await testPaper('blr-fast-arithmetic');
