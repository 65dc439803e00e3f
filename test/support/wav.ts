import { Simulator } from '../../mocks/scene/simulator.js';
import { tempFile } from './folder.js';
import { type SceneKeys, sceneOf } from './scenes.js';

export const BAND = { carrierHz: 24.125e9, bandwidthHz: 240e6 };
export const BAND_FLAGS = ['--carrier', '24.125GHz', '--bandwidth', '240MHz'];

export function chunk(id: string, body: Uint8Array, size = body.length) {
  const header = Buffer.from(`${id}....`);
  header.writeUInt32LE(size, 4);
  return Buffer.concat([header, body, Buffer.alloc(body.length % 2)]);
}

export function formatChunk({ tag = 1, channels = 2, rateHz = 48_000, sampleBytes = 2 }) {
  const body = Buffer.alloc(16);
  body.writeUInt16LE(tag, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(rateHz, 4);
  body.writeUInt32LE(rateHz * channels * sampleBytes, 8);
  body.writeUInt16LE(channels * sampleBytes, 12);
  body.writeUInt16LE(8 * sampleBytes, 14);
  return chunk('fmt ', body);
}

export const riff = (...chunks: Uint8Array[]) => chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]));

/** 16-bit samples, from one list of channels for each instant. */
export function wavOf(instants: number[][], rateHz = 48_000) {
  const data = new Int16Array(instants.length * instants[0].length);
  let at = 0;
  for (const instant of instants) for (const value of instant) data[at++] = Math.round(32_767 * value);
  return riff(formatChunk({ channels: instants[0].length, rateHz }), chunk('data', Buffer.from(data.buffer)));
}

export interface Heard {
  sync: number;
  i: number;
  q: number;
  timeS: number;
  /** From 0 to 2 over a triangle. */
  ramps: number;
}

/** What a sound card hears of a scene. The ramp runs free of its clock, and the sync's edges take a few samples. */
export function listen(keys: SceneKeys, durationS: number, rampClock = (timeS: number) => timeS): Heard[] {
  const scene = sceneOf({ ...keys, radar: { sample_rate: '48kHz', adc_bits: 16, ...keys.radar } });
  const { waveform } = scene;
  const simulator = new Simulator(scene);
  return Array.from({ length: Math.round(durationS * waveform.sampleRateHz) }, (_, n) => {
    const timeS = n / waveform.sampleRateHz;
    const ramps = (rampClock(timeS) / waveform.rampS + 0.37) % 2;
    const rising = ramps < 1;
    const height = rising ? ramps : 2 - ramps;
    const codes = simulator.sample({ timeS, waveform, height, rising });
    const i = codes[0] / 32_768 - 1;
    const q = codes[1] / 32_768 - 1;
    const samplesToTurn = Math.min(height, 1 - height) * waveform.rampS * waveform.sampleRateHz;
    return { sync: (rising ? 0.6 : -0.6) * Math.tanh(samplesToTurn), i, q, timeS, ramps };
  });
}

/** A recording of a scene. `wiring` says what goes to each channel. */
export function recordingOf(keys: SceneKeys, durationS: number, wiring = ({ sync, i }: Heard) => [i, sync]) {
  return tempFile('scene.wav', wavOf(listen(keys, durationS).map(wiring)));
}
