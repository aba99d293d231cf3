import { testPaper } from './suite.js';

await testPaper('hm-toolbox');
