import type { SourceOptions } from '../config/options.js';
import type { Triangle } from '../model/waveform.js';
import type { RampGenerator } from './source.js';
import { Timeline } from './timeline.js';

/** Continuous samples, not yet cut into sweeps. */
export interface SampleStream {
  readonly name: string;
  readonly sampleRateHz: number;
  readonly channelCount: number;
  /** Each block has one array for each channel, at full scale ±1, and holds until the next is asked for. */
  readonly blocks: AsyncIterableIterator<Float64Array[]>;
  /** With several antennas, each block goes on with as many channels again for each further one. */
  readonly row?: { readonly antennas: number; readonly spacingM: number };
  /** Absent where the samples follow each other evenly, with no pause. */
  readonly timeline?: Timeline;
  /** Whether bursts have shown so far. By default, a stream with a timeline may have them. */
  readonly hasBursts?: boolean;
  /** The length of each chirp, where the source has already parted them. */
  readonly chirpSamples?: number;
  /** Whether it goes on until it is closed. */
  readonly live?: boolean;
  /** What a ramp generator sweeps meanwhile. `fixedSlope` is as on `RampGenerator`. */
  readonly commanded?: { readonly triangle: Triangle; readonly fixedSlope: boolean };
  /** That generator, if it can be retuned while the samples run. */
  readonly generator?: RampGenerator;
  /** What a file says of itself. What the user states wins. */
  readonly recorded?: SourceOptions;
  /** Volts, and floats from an SDR's tools, have no full scale, and so cannot be seen to clip. */
  readonly unbounded?: boolean;
  /** Of the first sample, where that is known. */
  readonly startUnixS?: number;
  /** The share read so far, where the length is known. */
  readonly progress?: number;
  close(): Promise<void>;
}

/** The part of a stream that is still needed. */
export class SampleWindow {
  /** The place of the window's first sample in the stream. */
  start = 0;
  /** They hold until the next `append`. */
  channels: Float64Array[];
  /** Whether the stream has no more to give. */
  ended = false;
  readonly timeline: Timeline;
  readonly row: SampleStream['row'];
  /** The channels of every antenna. */
  all: Float64Array[];
  readonly #channelCount: number;
  #stores: Float64Array[];

  constructor({
    channelCount,
    sampleRateHz,
    timeline,
    row,
  }: Pick<SampleStream, 'row' | 'channelCount' | 'sampleRateHz' | 'timeline'>) {
    this.timeline = timeline ?? new Timeline(1 / sampleRateHz);
    this.#stores = Array.from({ length: channelCount * (row?.antennas ?? 1) }, () => new Float64Array(0));
    this.row = row;
    this.#channelCount = channelCount;
    this.all = this.#stores;
    this.channels = this.#stores.slice(0, channelCount);
  }

  get length(): number {
    return this.channels[0].length;
  }

  append(block: readonly Float64Array[]): void {
    const length = this.length + block[0].length;
    let from = this.channels[0].byteOffset / Float64Array.BYTES_PER_ELEMENT;
    if (from + length > this.#stores[0].length) {
      if (2 * length > this.#stores[0].length) this.#stores = this.#stores.map(() => new Float64Array(3 * length));
      for (const [channel, held] of this.all.entries()) this.#stores[channel].set(held);
      from = 0;
    }
    this.#hold(
      this.#stores.map((store, channel) => {
        store.set(block[channel], from + this.length);
        return store.subarray(from, from + length);
      }),
    );
  }

  #hold(all: Float64Array[]): void {
    this.all = all;
    this.channels = this.row ? all.slice(0, this.#channelCount) : all;
  }

  /** Reads on until it holds so many samples, or the stream ends. */
  async fill({ blocks }: SampleStream, samples: number): Promise<void> {
    while (!this.ended && this.length < samples) {
      const { done, value } = await blocks.next();
      if (done) this.ended = true;
      else this.append(value);
    }
  }

  /** One that has ended, with these samples in place of its own, for a trial that must not disturb this one. */
  copy(channels: readonly Float64Array[]): SampleWindow {
    const copy = new SampleWindow({ channelCount: channels.length, sampleRateHz: 1, timeline: this.timeline.copy() });
    copy.append(channels);
    return Object.assign(copy, { start: this.start, ended: true });
  }

  dropBefore(sample: number): void {
    const dropped = Math.max(0, Math.min(this.length, Math.floor(sample) - this.start));
    this.#hold(this.all.map((held) => held.subarray(dropped)));
    this.start += dropped;
    this.timeline.forgetBefore(this.start - 1);
  }
}
