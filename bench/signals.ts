import { parseScene, type Scene } from '../mocks/index.js';
import { Simulator } from '../mocks/scene/simulator.js';
import type { Signal } from '../src/model/signal.js';
import { fromCodes } from '../src/model/signal.js';
import type { TriangleSweep } from '../src/model/sweep.js';
import { WavWriter } from '../src/sinks/samples/wav.js';

/** Every target's swing fits a whole number of times into this, so a scene can be played round and round. */
export const LOOP_SWEEPS = 1000;
export const PERIOD_S = 0.016;

/** Points that move to and fro, 12 m apart, and walls beyond the first. Each is about 40 dB over the noise in one real channel. */
export function benchScene(targets: number, walls = 0, rampSamples = 256): Scene {
  const tables = Array.from({ length: targets }, (_, k) => {
    const rangeM = 8 + 12 * k;
    return `{ range = ${rangeM}, swing = ${k % 2 ? -1.5 : 2}, period = ${(LOOP_SWEEPS * PERIOD_S) / (1 + (k % 3 ? 0 : 1))}, rcs = ${(rangeM / 10) ** 4} }`;
  });
  for (let k = 0; k < walls; k++) {
    const rangeM = 13 + 1.7 * k + 0.4 * Math.sin(k * k);
    tables.push(`{ range = ${rangeM}, rcs = ${(rangeM / 10) ** 4} }`);
  }
  return parseScene(
    `radar = { channels = "real", sample_rate = ${(2 * rampSamples) / PERIOD_S} }\ntarget = [${tables}]`,
  );
}

export function loopOf(scene: Scene): TriangleSweep[] {
  const { waveform, frontEnd } = scene;
  const simulator = new Simulator(scene);
  const samples = Math.round(waveform.rampS * waveform.sampleRateHz);
  const ramp = (startS: number, rising: boolean): Signal => {
    const codes = Array.from({ length: samples }, (_, n) => {
      const along = (n + 0.5) / samples;
      return simulator.sample({
        timeS: startS + along * waveform.rampS,
        waveform,
        height: rising ? along : 1 - along,
        rising,
      })[0];
    });
    return { i: fromCodes(codes, frontEnd.adcBits), q: undefined };
  };
  return Array.from({ length: LOOP_SWEEPS }, (_, k) => {
    const timeS = (k + 0.5) * PERIOD_S;
    return {
      kind: 'triangle',
      timeS,
      waveform,
      up: ramp(k * PERIOD_S, true),
      down: ramp(timeS, false),
      clipped: false,
    };
  });
}

export async function writeWav(path: string, sweeps: readonly TriangleSweep[], loops: number): Promise<void> {
  const writer = new WavWriter(path, sweeps[0].waveform.sampleRateHz);
  const [high, low] = [0.5, -0.5].map((level) => sweeps[0].up.i.map(() => level));
  for (let loop = 0; loop < loops; loop++) {
    for (const { up, down } of sweeps) {
      await writer.write([up.i, high]);
      await writer.write([down.i, low]);
    }
  }
  await writer.close();
}
