import fc from 'fast-check';

fc.configureGlobal({ seed: 24_125, numRuns: 200 });
