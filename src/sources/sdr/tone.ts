import type { SourceOptions } from '../../config/options.js';
import { turn } from '../../dsp/phasor.js';
import { usageError } from '../../model/errors.js';
import type { SampleStream } from '../sample-stream.js';

/** Moves the stated tone to zero, where the detector expects range zero. */
export function withoutTone(stream: SampleStream, { toneHz, channels = ['i', 'q'] }: SourceOptions): SampleStream {
  if (!toneHz) return stream;
  const [i, q] = [channels.indexOf('i'), channels.indexOf('q')];
  if (i < 0 || q < 0 || Math.max(i, q) >= stream.channelCount) {
    throw usageError(`--tone needs I and Q, and ${stream.name} has none; check --channels`);
  }
  const stepRad = (-2 * Math.PI * toneHz) / stream.sampleRateHz;
  async function* blocks(): AsyncGenerator<Float64Array[]> {
    let firstRad = 0;
    for await (const block of stream.blocks) {
      turn({ i: block[i], q: block[q] }, firstRad, stepRad);
      firstRad = (firstRad + stepRad * block[i].length) % (2 * Math.PI);
      yield block;
    }
  }
  return { ...stream, blocks: blocks() };
}
