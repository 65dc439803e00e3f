import { RAIL } from '../model/signal.js';

/** At full scale 1. */
export interface Level {
  /** These two include the offset. */
  readonly rms: number;
  readonly peak: number;
  readonly offset: number;
  readonly sd: number;
  readonly clippedShare: number;
  /** The correlation with the next channel, if there is one. */
  readonly likeNext: number;
}

/** The levels of a stream's channels so far. A sample that is no number counts as zero. */
export class LevelMeter {
  frames = 0;
  invalidSamples = 0;
  readonly #sums: { first: number; second: number; withNext: number; peak: number; clipped: number }[];

  constructor(channelCount: number) {
    this.#sums = Array.from({ length: channelCount }, () => ({
      first: 0,
      second: 0,
      withNext: 0,
      peak: 0,
      clipped: 0,
    }));
  }

  add(block: readonly Float64Array[]): void {
    this.frames += block[0].length;
    block.forEach((samples, channel) => {
      const [sums, next] = [this.#sums[channel], block.at(channel + 1)];
      for (let n = 0; n < samples.length; n++) {
        const value = samples[n];
        if (!Number.isFinite(value)) {
          this.invalidSamples++;
          continue;
        }
        sums.first += value;
        sums.second += value * value;
        if (next && Number.isFinite(next[n])) sums.withNext += value * next[n];
        sums.peak = Math.max(sums.peak, Math.abs(value));
        if (Math.abs(value) >= RAIL) sums.clipped++;
      }
    });
  }

  get levels(): Level[] {
    const frames = Math.max(1, this.frames);
    const own = this.#sums.map(({ first, second, peak, clipped }) => {
      const [offset, rms] = [first / frames, Math.sqrt(second / frames)];
      return { rms, peak, offset, sd: Math.sqrt(Math.max(0, rms ** 2 - offset ** 2)), clippedShare: clipped / frames };
    });
    return own.map((level, channel) => {
      const { offset = 0, sd = 0 } = own.at(channel + 1) ?? {};
      const covariance = this.#sums[channel].withNext / frames - level.offset * offset;
      return { ...level, likeNext: sd * level.sd > 0 ? covariance / (sd * level.sd) : 0 };
    });
  }
}
