import { testPaper } from './suite.js';

await testPaper('spai-gmres-ir');
