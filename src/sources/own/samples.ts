import type { OwnSamples } from '../../model/source.js';
import type { SampleStream } from '../sample-stream.js';
import { channelOf, isBeyondFullScale, isIterable, isList, readerOf, refuse } from './channels.js';

/** A long array is passed on in parts of this size, so that it is never all copied at once. */
const BLOCK_FRAMES = 16_384;

/** The samples of the calling program, whole or in blocks. */
export async function openOwnSamples({ samples, sampleRateHz }: OwnSamples, name: string): Promise<SampleStream> {
  if (!(typeof sampleRateHz === 'number' && sampleRateHz > 0 && sampleRateHz < Infinity))
    throw refuse('sampleRateHz', `must be a number above zero, not ${sampleRateHz}`);
  if (!isIterable(samples) || (isList(samples) && !isList(samples[0])))
    throw refuse(
      'samples',
      'must hold one array for each channel, as in [beat] or [sync, beat], or be an iterable of such blocks',
    );
  const isWhole = Array.isArray(samples) && !isList(samples[0][0]);
  const reader = readerOf<unknown>(isWhole ? [samples] : samples);
  let [channelCount, unbounded] = [0, false];

  async function* blocks(): AsyncGenerator<Float64Array[]> {
    let count = 0;
    for await (const block of reader.items) {
      const field = isWhole ? 'samples' : `block ${++count} of samples`;
      if (!Array.isArray(block) || !block.every(isList) || block.length === 0)
        throw refuse(field, 'must hold one array for each channel');
      channelCount ||= block.length;
      if (block.length !== channelCount)
        throw refuse(field, `has ${block.length} channels, and the first had ${channelCount}`);
      const odd = block.findIndex(({ length }) => length !== block[0].length);
      if (odd > 0)
        throw refuse(`${field}[${odd}]`, `has ${block[odd].length} samples, and channel 0 has ${block[0].length}`);
      for (let from = 0; from < block[0].length; from += BLOCK_FRAMES) {
        const channels = (block as unknown[][]).map((channel, k) =>
          channelOf(channel.slice(from, from + BLOCK_FRAMES), `${field}[${k}]${from > 0 ? `.slice(${from})` : ''}`),
        );
        unbounded ||= channels.some(isBeyondFullScale);
        yield channels;
      }
    }
  }

  const rest = blocks();
  const first = await rest.next().catch(async (error) => {
    await reader.close();
    throw error;
  });
  if (first.done) throw refuse('samples', 'is empty');
  async function* all(): AsyncGenerator<Float64Array[]> {
    yield first.value;
    yield* rest;
  }
  return {
    name,
    sampleRateHz,
    channelCount,
    blocks: all(),
    get unbounded(): boolean {
      return unbounded;
    },
    close: reader.close,
  };
}
