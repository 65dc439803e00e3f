import { createHash } from 'node:crypto';
import type { ChannelRole } from '../../config/options.js';
import { BeatnoteError, usageError } from '../../model/errors.js';
import { type Notify, note, warning } from '../../model/notice.js';
import { formatSi } from '../../model/units.js';
import { readFrames } from '../files/interleaved.js';
import { linearReader, type SampleReader } from '../files/sample-readers.js';
import type { SampleStream } from '../sample-stream.js';
import type { SourceContext } from '../source.js';
import { findSigmf, type SigmfFiles } from './sigmf-files.js';

const GAP_BLOCK_FRAMES = 16_384;
const MAX_GAP_FRAMES = 1e8;

export async function openSigmf(path: string, { options, notify, signal }: SourceContext): Promise<SampleStream> {
  const files = await findSigmf(path, signal);
  const { meta, data } = files;
  const { channelCount, bandwidthHz, rampS, rampSamples = 0, mode, sampleRateHz = options.sampleRateHz } = meta;
  if (!sampleRateHz) {
    data.close();
    throw usageError(`${path} has no core:sample_rate; give --sample-rate`);
  }
  const carrierHz = meta.segments[0].frequencyHz;
  if (carrierHz && options.carrierHz && options.carrierHz !== carrierHz) {
    const [tuned, stated] = [carrierHz, options.carrierHz].map((hz) => formatSi(hz, 'Hz'));
    notify(note('carrier', `${path} was tuned to ${tuned}; taking ${stated} as the frequency on air, as stated`));
  }
  const channels = Array.from({ length: channelCount }, (_, k): ChannelRole => (['i', 'q'] as const)[k] ?? 'skip');
  const ramps = mode === 'fmcw' ? 2 : Number(mode === 'sawtooth');
  const isUnbroken = meta.segments.every(({ lostFrames }) => lostFrames === 0);
  return {
    name: path,
    sampleRateHz,
    channelCount,
    chirpSamples: (isUnbroken && rampSamples * ramps) || undefined,
    recorded: { mode, carrierHz, bandwidthHz, rampS, channels: meta.iq ? channels : undefined },
    unbounded: meta.type.kind === 'float',
    startUnixS: meta.startUnixS,
    blocks: blocksOf(path, files, notify),
    get progress(): number | undefined {
      return data.progress;
    },
    close: async (): Promise<void> => data.close(),
  };
}

async function* blocksOf(path: string, { meta, data }: SigmfFiles, notify: Notify): AsyncGenerator<Float64Array[]> {
  const { channelCount, type, segments } = meta;
  const layout = { channelCount, sampleBytes: type.bytes, read: linearReader(type) as SampleReader };
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('format', `${path} ${why} part-way through; split the recording there`);
  const hash = meta.sha512 === undefined ? undefined : createHash('sha512');
  data.onTaken = hash && ((bytes): unknown => hash.update(bytes));

  for (const { headerBytes, lostFrames, frames, frequencyHz } of segments) {
    if (frequencyHz && frequencyHz !== segments[0].frequencyHz)
      throw refuse(`is retuned to ${formatSi(frequencyHz, 'Hz')}`);
    if (lostFrames > MAX_GAP_FRAMES) throw refuse(`skips ${lostFrames} samples`);
    // Lost samples spoil the sweeps that they were in, and keep their place in time.
    for (let left = lostFrames; left > 0; left -= GAP_BLOCK_FRAMES) {
      yield new Array(channelCount).fill(new Float64Array(Math.min(left, GAP_BLOCK_FRAMES)).fill(Number.NaN));
    }
    await data.skip(headerBytes);
    const untilEnd = Math.floor((data.leftBytes - meta.trailingBytes) / (channelCount * type.bytes));
    yield* readFrames(data, layout, Math.min(frames, untilEnd));
  }
  await data.skip(Infinity);
  if (hash && !data.closed && hash.digest('hex') !== meta.sha512) {
    notify(warning('checksum', `the samples of ${path} do not match its core:sha512; copy it again`));
  }
}
