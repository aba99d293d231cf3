import { testPaper } from './suite.js';

await testPaper('mary-habilitation');
