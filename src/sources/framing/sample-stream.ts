import type { Triangle } from '../../model/waveform.js';

/** Continuous samples, not yet cut into sweeps. */
export interface SampleStream {
  readonly name: string;
  readonly sampleRateHz: number;
  readonly channelCount: number;
  /** Each block has one array for each channel, at full scale ±1. */
  readonly blocks: AsyncIterableIterator<Float64Array[]>;
  /** Whether it goes on until it is closed. */
  readonly live?: boolean;
  /** What a ramp generator sweeps meanwhile. `fixedSlope` is as on `RampGenerator`. */
  readonly commanded?: { readonly triangle: Triangle; readonly fixedSlope: boolean };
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
  channels: Float64Array[];

  constructor(channelCount: number) {
    this.channels = Array.from({ length: channelCount }, () => new Float64Array(0));
  }

  get length(): number {
    return this.channels[0].length;
  }

  append(block: readonly Float64Array[]): void {
    this.channels = this.channels.map((held, channel) => {
      const joined = new Float64Array(held.length + block[channel].length);
      joined.set(held);
      joined.set(block[channel], held.length);
      return joined;
    });
  }

  /** Reads on until it holds so many samples, or the stream ends. */
  async fill({ blocks }: SampleStream, samples: number): Promise<void> {
    while (this.length < samples) {
      const { done, value } = await blocks.next();
      if (done) return;
      this.append(value);
    }
  }

  dropBefore(sample: number): void {
    const dropped = Math.max(0, Math.floor(sample) - this.start);
    this.channels = this.channels.map((held) => held.subarray(dropped));
    this.start += dropped;
  }
}
