import { usageError } from '../../model/errors.js';
import { RAW_TYPES, type RawName } from '../../model/sample-type.js';
import { Input } from '../files/input.js';
import { readFrames } from '../files/interleaved.js';
import { linearReader, type SampleReader } from '../files/sample-readers.js';
import type { SourceContext } from '../source.js';
import type { SampleStream } from '../sync/sample-stream.js';

/** I and Q with no header, from a file or a pipe. */
export async function openRaw(path: string, raw: RawName, { options, signal }: SourceContext): Promise<SampleStream> {
  const { sampleRateHz } = options;
  if (!sampleRateHz) {
    throw usageError(`${raw} samples do not say their rate; give --sample-rate (such as 4MHz)`);
  }
  const input = await Input.open(path, signal);
  const type = RAW_TYPES[raw];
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
