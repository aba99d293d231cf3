import { testPaper } from './suite.js';

await testPaper('mixed-hodlr');
