import type { Input } from './input.js';
import type { SampleReader } from './sample-readers.js';

export const MAX_CHANNELS = 64;
/** Small enough to stay in the processor's cache. */
const BLOCK_FRAMES = 8192;

/** Samples of every channel in turn. */
export interface Layout {
  readonly channelCount: number;
  readonly sampleBytes: number;
  readonly read: SampleReader;
}

/** Into new arrays, or into the start of those given. */
export function deinterleave(
  bytes: Uint8Array,
  { channelCount, sampleBytes, read }: Layout,
  into?: Float64Array[],
): Float64Array[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const frameBytes = channelCount * sampleBytes;
  return Array.from({ length: channelCount }, (_, channel) => {
    const frames = Math.floor(bytes.length / frameBytes);
    const samples = into?.[channel].subarray(0, frames) ?? new Float64Array(frames);
    readEvery(view, read, channel * sampleBytes, frameBytes, samples);
    return samples;
  });
}

function readEvery(view: DataView, read: SampleReader, first: number, stride: number, into: Float64Array): void {
  for (let n = 0; n < into.length; n++) into[n] = read(view, first + n * stride);
}

/** Reads so many frames, or to the end, and returns how many there were. */
export async function* readFrames(
  input: Input,
  layout: Layout,
  frames = Infinity,
): AsyncGenerator<Float64Array[], number> {
  const frameBytes = layout.channelCount * layout.sampleBytes;
  const block = Array.from({ length: layout.channelCount }, () => new Float64Array(BLOCK_FRAMES));
  let taken = 0;
  while (taken < frames) {
    const bytes = await input.takeSome(frameBytes, Math.min(BLOCK_FRAMES, frames - taken) * frameBytes);
    if (bytes.length === 0) break;
    taken += bytes.length / frameBytes;
    yield deinterleave(bytes, layout, block);
  }
  return taken;
}
