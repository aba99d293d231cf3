import { testPaper } from './suite.js';

await testPaper('tensor-core-lu');
