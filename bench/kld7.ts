// Holds our detections against the K-LD7's own list, frame by frame: `npm run bench:kld7 FILE`, on a capture of RADC, PDAT and DONE.
import { readFileSync } from 'node:fs';
import { agreementWith } from './kld7-agreement.js';

const { listed, agreeing, medianDeg, medianM } = await agreementWith(process.argv[2], readFileSync(process.argv[2]));
console.log(`${agreeing} of ${listed} targets agree (${((100 * agreeing) / listed).toFixed(1)}%)`);
console.log(`the medians are ${medianDeg.toFixed(2)}° and ${(100 * medianM).toFixed(1)} cm`);
process.exitCode = agreeing >= 0.9 * listed ? 0 : 1;
