import fc from 'fast-check';
import { IS_QUICK } from './quick.js';

fc.configureGlobal({ seed: 24_125, numRuns: IS_QUICK ? 30 : 200 });
