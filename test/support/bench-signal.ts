import { Random } from '../../mocks/scene/random.js';
import { measure } from '../../src/index.js';
import { tempFile } from './folder.js';
import { readAll } from './scenes.js';
import { BAND, wavOf } from './wav.js';

export interface BenchKeys {
  rangeM?: number;
  velocityMps?: number;
  /** A second, still reflector. */
  wallM?: number;
  rampS?: number;
  sawtooth?: boolean;
  /** After the up ramp, and after the down ramp or the fly-back. */
  restsS?: [number, number];
  feedThrough?: number;
  /** Where in its period the sweep is at time zero, as a share. */
  phase?: number;
}

/** What a home-made bench puts out at any time: a beat with its Q, the tuning voltage from 0 to 1, and a square sync. */
export function benchSignal(keys: BenchKeys = {}) {
  const {
    rangeM = 6,
    velocityMps = 0,
    wallM,
    rampS = 0.01,
    sawtooth,
    restsS: [topS, footS] = [0, 0],
    feedThrough = 0,
    phase = 0.3,
  } = keys;
  const periodS = (sawtooth ? 1 : 2) * rampS + topS + footS;
  const random = new Random(1);
  return (timeS: number) => {
    const [periods, atS] = [Math.floor(timeS / periodS + phase), (timeS + phase * periodS) % periodS];
    const isUp = atS < rampS + topS;
    const voltage = isUp ? Math.min(1, atS / rampS) : sawtooth ? 0 : Math.max(0, 1 - (atS - rampS - topS) / rampS);
    const hz = BAND.carrierHz + BAND.bandwidthHz * (voltage - 0.5);
    const rads = [rangeM + velocityMps * timeS, wallM].filter(Boolean).map((m) => (4 * Math.PI * hz * m) / 299_792_458);
    const part = (wave) =>
      rads.reduce((sum, rad) => sum + 0.15 * wave(rad), 0.002 * random.gaussian()) + feedThrough * (voltage - 0.5);
    return { i: part(Math.cos), q: part(Math.sin), voltage, sync: isUp ? 0.5 : -0.5, periods, atS };
  };
}

export type Instant = ReturnType<ReturnType<typeof benchSignal>>;

export function sampled(keys: BenchKeys, durationS: number, rateHz = 20_000): Instant[] {
  const at = benchSignal(keys);
  return Array.from({ length: Math.round(durationS * rateHz) }, (_, n) => at((n + 0.5) / rateHz));
}

export const benchWav = (keys: BenchKeys, durationS: number, wiring: (instant: Instant, n: number) => number[]) =>
  tempFile('bench.wav', wavOf(sampled(keys, durationS).map(wiring), 20_000));

/** A coupling capacitor, for samples at 20 kS/s. */
export function highPass(cornerHz: number) {
  let charge = 0;
  return (value: number) => {
    charge += (value - charge) * (1 - Math.exp((-2 * Math.PI * cornerHz) / 20_000));
    return value - charge;
  };
}

/** A reading of a file, with what was said. */
export async function readingOf(path: string, options = {}) {
  const notices = [];
  const result = await measure(path, { ...BAND, ...options, onNotice: (notice) => notices.push(notice) });
  const warned = [...new Set(notices.filter(({ level }) => level === 'warning').map(({ code }) => code))];
  return { ...result, warned, said: notices.map(({ message }) => message).join('\n') };
}

/** The tracks at the end of a file. */
export async function lastTracksOf(path: string, options = {}) {
  const run = await readAll(path, { ...BAND, ...options });
  return { ...run, ...run.frames.at(-1), said: run.notices.map(({ message }) => message).join('\n') };
}
