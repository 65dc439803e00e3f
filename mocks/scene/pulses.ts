import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { noiseW } from '../../src/physics/link-budget.js';
import { Random } from './random.js';
import type { Scene } from './scene.js';
import { peakVolts, World } from './world.js';

const BLOCK_S = 0.02;
const SYNC_LEVEL = 0.5;
/** The recording begins this far into a period. */
const FIRST_SHARE = 0.37;

/** A pulsed radar's trigger, then its I and Q or its detected video, for ever. The receiver is off during a pulse. */
export function* pulseBlocks(scene: Scene, { widthS, prfHz }: NonNullable<Scene['pulses']>): Generator<Float64Array[]> {
  const { frontEnd, waveform } = scene;
  const { carrierHz, sampleRateHz } = waveform;
  const random = new Random(scene.seed);
  const world = new World(scene, random);
  const fullScaleV = frontEnd.adcRangeV / 2;
  const noise = peakVolts(noiseW(sampleRateHz, frontEnd.noiseFactor), frontEnd) / Math.SQRT2 / fullScaleV;
  const [length, period, width] = [Math.round(BLOCK_S * sampleRateHz), sampleRateHz / prfHz, widthS * sampleRateHz];

  for (let first = 0; ; first += length) {
    const [sync, i, q] = [0, 1, 2].map(() => new Float64Array(length));
    // Each sample takes the share of its own period that the pulse covers.
    const add = (to: Float64Array, start: number, level: number): void => {
      for (let n = Math.max(0, Math.round(start)); n < Math.min(length, start + width + 0.5); n++) {
        to[n] += level * (Math.min(n + 0.5, start + width) - Math.max(n - 0.5, start));
      }
    };
    for (let pulse = Math.floor(first / period) - 1; (pulse - FIRST_SHARE) * period < first + length; pulse++) {
      const start = (pulse - FIRST_SHARE) * period - first;
      add(sync, start, SYNC_LEVEL);
      for (const { volts, rangeM, phaseRad } of world.echoesAt(Math.max(0, first + start) / sampleRateHz, carrierHz)) {
        const delayS = (2 * rangeM) / LIGHT_MPS;
        // An echo that is later than a period is that of an earlier pulse.
        const [at, rad] = [start + ((delayS * sampleRateHz) % period), 2 * Math.PI * carrierHz * delayS + phaseRad];
        add(i, at, (volts / fullScaleV) * Math.cos(rad));
        add(q, at, (volts / fullScaleV) * Math.sin(rad));
      }
    }
    const heard = (level: number, n: number): number =>
      Math.max(-1, Math.min(1, level * (1 - sync[n] / SYNC_LEVEL) + noise * random.gaussian()));
    const [inPhase, quadrature] = [i.map(heard), q.map(heard)];
    yield frontEnd.iq
      ? [sync, inPhase, quadrature]
      : [sync, inPhase.map((value, n) => Math.hypot(value, quadrature[n]))];
  }
}
