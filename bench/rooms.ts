import { Random } from '../mocks/scene/random.js';
import { bestMatches } from '../src/dsp/assignment.js';
import type { Waveform } from '../src/model/waveform.js';
import type { Echo, SyntheticScene } from './synthetic.js';
import { framesOf, isOn, mover, still, USUAL_WAVEFORM } from './synthetic.js';

const ROOM_S = 4;
/** Targets are due from this time on. */
const SETTLE_S = 1;
/** A target counts as tracked if it has a row in this share of the sweeps in which it is due. */
const TRACKED_SHARE = 0.9;
/** Reflectors nearer to each other than the range resolution are one to any radar, so they are kept this far apart. */
const LEAST_APART_M = 1;
const [LEAST_SNR_DB, SPAN_DB] = [10, 35];
const FAST_RAMPS: Waveform = { ...USUAL_WAVEFORM, rampS: 1e-3, sampleRateHz: 200e3 };

/** Up to 20 reflectors and up to three movers. In every fourth room the first mover is a braking car, seen with 1 ms ramps. */
export function randomRoom(seed: number): SyntheticScene {
  const random = new Random(seed);
  const snrDb = (): number => random.uniform(LEAST_SNR_DB, LEAST_SNR_DB + SPAN_DB);
  const rangesM: number[] = [];
  for (const count = Math.floor(random.uniform(1, 21)); rangesM.length < count; ) {
    const rangeM = random.uniform(2, 50);
    if (rangesM.every((other) => Math.abs(other - rangeM) > LEAST_APART_M)) rangesM.push(rangeM);
  }
  const hasCar = seed % 4 === 0;
  const movers = Array.from({ length: Math.floor(random.uniform(hasCar ? 1 : 0, 4)) }, (_, k): Echo => {
    if (hasCar && k === 0) {
      const [fromM, mps, mps2] = [random.uniform(45, 55), random.uniform(12, 15), random.uniform(2, 3)];
      return { rangeAt: (timeS): number => fromM - mps * timeS + (mps2 * timeS ** 2) / 2, snrDb: snrDb() };
    }
    const velocityMps = random.uniform(0.5, 5) * Math.sign(random.uniform(-1, 1));
    return mover(random.uniform(8, 30) - Math.min(0, velocityMps * ROOM_S), velocityMps, snrDb());
  });
  const echoes = [...rangesM.map((rangeM) => still(rangeM, snrDb())), ...movers];
  return { echoes, seed, iq: Math.floor(seed / 4) % 2 === 0, ...(hasCar && { waveform: FAST_RAMPS, periodS: 0.01 }) };
}

export interface RoomResult {
  readonly targets: number;
  readonly missed: readonly (Echo & { readonly share: number })[];
  readonly rows: number;
  readonly falseRows: number;
}

export function judgeRoom(room: SyntheticScene): RoomResult {
  const seen = room.echoes.map(() => 0);
  let [due, rows, falseRows] = [0, 0, 0];
  for (const { timeS, tracks } of framesOf(room, ROOM_S)) {
    const matches = bestMatches(room.echoes.map((echo) => tracks.map((track) => Number(isOn(track, echo, timeS)))));
    rows += tracks.length;
    falseRows += tracks.length - matches.length;
    if (timeS < SETTLE_S) continue;
    due++;
    for (const [echo] of matches) seen[echo]++;
  }
  const missed = room.echoes
    .map((echo, k) => ({ ...echo, share: seen[k] / due }))
    .filter(({ share }) => share < TRACKED_SHARE);
  return { targets: room.echoes.length, missed, rows, falseRows };
}
