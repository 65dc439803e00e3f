import type { SampleType } from '../../model/sample-type.js';
import type { Input } from '../files/input.js';
import { readFrames } from '../files/interleaved.js';
import { linearReader, type SampleReader } from '../files/sample-readers.js';
import type { SampleStream } from '../sample-stream.js';

/** I and Q with no header, as SDR tools write them. */
export function iqStreamOf(input: Input, type: SampleType, sampleRateHz: number): SampleStream {
  return {
    name: input.name,
    sampleRateHz,
    channelCount: 2,
    recorded: { channels: ['i', 'q'] },
    unbounded: type.kind === 'float',
    blocks: readFrames(input, { channelCount: 2, sampleBytes: type.bytes, read: linearReader(type) as SampleReader }),
    get progress(): number | undefined {
      return input.progress;
    },
    close: async (): Promise<void> => input.close(),
  };
}
