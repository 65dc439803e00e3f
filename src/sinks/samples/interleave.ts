import { clamp } from '../../dsp/statistics.js';
import type { SampleType } from '../../model/sample-type.js';

/** Samples of every channel in turn, little-endian. Whole numbers stop at their limits. */
export function interleave(channels: readonly Float64Array[], { kind, bytes }: SampleType): Uint8Array {
  const view = new DataView(new ArrayBuffer(channels.length * channels[0].length * bytes));
  const top = 2 ** (8 * bytes - 1);
  const code = (sample: number): number => clamp(Math.round(sample * top), -top, top - 1);
  let at = 0;
  for (let n = 0; n < channels[0].length; n++) {
    for (const samples of channels) {
      if (kind === 'float') view.setFloat32(at, samples[n], true);
      else if (kind === 'unsigned') view.setUint8(at, code(samples[n] - 0.5 / top) + top);
      else if (bytes === 1) view.setInt8(at, code(samples[n]));
      else view.setInt16(at, code(samples[n]), true);
      at += bytes;
    }
  }
  return new Uint8Array(view.buffer);
}
