import { testPaper } from './suite.js';

await testPaper('squeeze-half');
