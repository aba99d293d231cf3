import { testPaper } from './suite.js';

await testPaper('gmres-ir5');
