import { median } from '../src/dsp/statistics.js';
import { holdsTruth, randomBench } from './benches.js';

// `npm run bench:coverage [-- COUNT]`: how often the 95% interval of a calibrated reading holds the truth.

const results = Array.from({ length: Number(process.argv[2] ?? 600) }, (_, k) => randomBench(k + 1));
const share = results.filter(holdsTruth).length / results.length;
const usualMm = 1000 * median(results.map(({ targets }) => targets[0]?.rangeUncertaintyM ?? 0));
const notOne = results.filter(({ targets }) => targets.length !== 1).length;
console.log(`the interval holds the truth in ${(100 * share).toFixed(1)}% of ${results.length} benches`);
console.log(`its median is ±${usualMm.toFixed(1)} mm, and ${notOne} readings do not have exactly one target`);
process.exitCode = share >= 0.93 && share <= 0.98 ? 0 : 1;
