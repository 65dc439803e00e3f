// `npm run bench:blind-zone`: how well targets are followed through the range where one beat is zero.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openRadar } from '../src/index.js';

const VELOCITIES_MPS = [-0.8, -1, -1.2, -1.4, -1.7, 1.3];
const [NEAR_M, FAR_M] = [0.7, 5];
const SEEDS = [1, 2, 3, 4, 5];
const SETTLE_S = 0.3;
const GOOD_M = 0.25;

interface Look {
  readonly errorM: number;
  readonly sdM: number;
}

/** For each sweep, the tracks of one walk between the two ranges. */
async function walk(path: string, radar: string, body: string, velocityMps: number, seed: number): Promise<Look[][]> {
  const startM = velocityMps < 0 ? FAR_M : NEAR_M;
  const target = `range = ${startM}, velocity = ${velocityMps}, rcs = 0.005, ${body}`;
  writeFileSync(path, `seed = ${seed}\nradar = { ${radar}, ramp = "20ms" }\ntarget = [{ ${target} }]`);
  const durationS = (FAR_M - NEAR_M) / Math.abs(velocityMps);
  const sweeps: Look[][] = [];
  for await (const { timeS, tracks } of await openRadar(`mock:${path}`, { durationS, speed: Infinity })) {
    const trueM = startM + velocityMps * timeS;
    if (timeS > SETTLE_S)
      sweeps.push(tracks.map((one) => ({ errorM: Math.abs(Number(one.rangeM) - trueM), sdM: Number(one.rangeSdM) })));
  }
  return sweeps;
}

const folder = mkdtempSync(join(tmpdir(), 'beatnote-bench-'));
const rows: object[] = [];
for (const radar of ['channels = "real"', 'channels = "iq"']) {
  for (const body of ['spread = 0', 'spread = 0.4, flutter = 0.2']) {
    const sweeps: Look[][] = [];
    for (const velocityMps of VELOCITIES_MPS) {
      for (const seed of SEEDS) sweeps.push(...(await walk(join(folder, 'walk.toml'), radar, body, velocityMps, seed)));
    }
    const share = (test: (look: Look) => boolean): string =>
      `${((100 * sweeps.filter((looks) => looks.some(test)).length) / sweeps.length).toFixed(1)}%`;
    rows.push({
      radar,
      body,
      'within 0.25 m': share(({ errorM }) => errorM <= GOOD_M),
      'beyond that and 3 sd': share(({ errorM, sdM }) => errorM > Math.max(GOOD_M, 3 * sdM)),
    });
  }
}
rmSync(folder, { recursive: true });
console.table(rows);
