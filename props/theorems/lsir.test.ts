import { testPaper } from './suite.js';

await testPaper('lsir');
