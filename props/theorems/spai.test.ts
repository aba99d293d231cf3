import { testPaper } from './suite.js';

await testPaper('spai');
