import { median } from '../src/dsp/statistics.js';
import { TrafficCount } from '../src/track/passes/traffic.js';
import { passesOf, type RoadRun, randomTraffic, score } from './road.js';

const [DURATION_S, PER_HOUR] = [3600, 300];
const RUNS: Record<string, RoadRun> = {
  'FMCW, I/Q': { mode: 'fmcw', iq: true },
  'CW, I/Q': { mode: 'cw', iq: true },
  'CW, one channel': { mode: 'cw', iq: false },
};

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function speedsOf(velocitiesMps: readonly number[]): number[] {
  const traffic = new TrafficCount();
  for (const velocityMps of velocitiesMps) traffic.add({ firstS: 0, velocityMps });
  const { medianMps = 0, percentile85Mps = 0 } = traffic.summary;
  return [medianMps, percentile85Mps];
}

const vehicles = randomTraffic(Number(process.argv[2] ?? 2), DURATION_S, PER_HOUR);
const trueSpeeds = speedsOf(vehicles.map(({ velocityMps }) => velocityMps));
for (const [name, run] of Object.entries(RUNS)) {
  const passes = passesOf(vehicles, DURATION_S, run);
  const { missed, extra, errors } = score(vehicles, passes);
  const [medianOff, percentileOff] = speedsOf(passes.map(({ velocityMps }) => velocityMps)).map((mps, k) =>
    percent(mps / trueSpeeds[k] - 1),
  );
  const within = percent(errors.filter((error) => Math.abs(error) < 0.02).length / errors.length);
  console.log(
    `${name}: ${passes.length} passes of ${vehicles.length} vehicles (${missed.length} missed, ${extra.length} extra)`,
  );
  console.log(`  median speed off by ${medianOff}, 85th percentile by ${percentileOff}`);
  console.log(`  a pass is typically off by ${percent(median(errors.map(Math.abs)))}, and ${within} are within 2%`);
}
