import { median } from '../src/dsp/statistics.js';
import { TrafficCount } from '../src/track/passes/traffic.js';
import { passesOf, type RoadRun, randomTraffic, SPURS, score, townTraffic } from './road.js';

const [DURATION_S, PER_HOUR, TOWN_S] = [3600, 300, 1200];
const SEED = Number(process.argv[2] ?? 2);
/** The least speeds that someone would ask for who counts vehicles, and who counts people too. */
const [VEHICLE_MPS, PERSON_MPS] = [15 / 3.6, 0.5];
const ROADS = {
  road: { movers: randomTraffic(SEED, DURATION_S, PER_HOUR), durationS: DURATION_S, spurs: [], leastMps: VEHICLE_MPS },
  town: { movers: townTraffic(SEED, TOWN_S), durationS: TOWN_S, spurs: SPURS, leastMps: PERSON_MPS },
};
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

for (const [road, { movers, durationS, spurs, leastMps }] of Object.entries(ROADS)) {
  const trueSpeeds = speedsOf(movers.map(({ velocityMps }) => velocityMps));
  for (const [name, run] of Object.entries(RUNS)) {
    const passes = passesOf(movers, durationS, { ...run, spurs }, leastMps);
    const { missed, extra, errors } = score(movers, passes);
    const [medianOff, percentileOff] = speedsOf(passes.map(({ velocityMps }) => velocityMps)).map((mps, k) =>
      percent(mps / trueSpeeds[k] - 1),
    );
    const within = percent(errors.filter((error) => Math.abs(error) < 0.02).length / errors.length);
    console.log(
      `${road}, ${name}: ${passes.length} passes of ${movers.length} (${missed.length} missed, ${extra.length} extra)`,
    );
    console.log(`  median speed off by ${medianOff}, 85th percentile by ${percentileOff}`);
    console.log(`  a pass is typically off by ${percent(median(errors.map(Math.abs)))}, and ${within} are within 2%`);
  }
}
