import { testPaper } from './suite.js';

await testPaper('ir3');
