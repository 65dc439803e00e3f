import { type Notify, warning } from '../../../model/notice.js';
import type { SampleType } from '../../../model/sample-type.js';
import { count } from '../../../model/text.js';
import { Timeline } from '../../timeline.js';
import type { ArrayLayout } from './array-layout.js';
import { NumberWindow } from './number-window.js';
import { type StoredArray, sizeOf } from './stored-array.js';

const BLOCK_SAMPLES = 8192;

/** The times from one sample, chirp and frame to the next. Those that were not stated are absent. */
export interface ArrayTimes {
  readonly sampleS: number;
  readonly chirpS?: number;
  readonly frameS?: number;
}

/** Reads arrays in order of time: frame after frame, and in each frame chirp after chirp. */
export class ArrayBlocks {
  readonly timeline: Timeline;
  /** How many samples of each channel have been given. */
  samples = 0;
  readonly #file: string;
  readonly #times: ArrayTimes;
  readonly #notify: Notify;
  #rowS = 0;
  #frameS = 0;
  #rowSamples = 0;
  readonly #assumed = new Set<string>();

  constructor(file: string, times: ArrayTimes, notify: Notify) {
    this.timeline = new Timeline(times.sampleS);
    this.#file = file;
    this.#times = times;
    this.#notify = notify;
  }

  /** Goes on from wherever the array before it ended. It gives the channels of each of the `antennas`, which count from zero. */
  async *read(array: StoredArray, layout: ArrayLayout, antennas: readonly number[]): AsyncGenerator<Float64Array[]> {
    const { frame, chirp, sample, channel, named } = layout;
    const numbers = new NumberWindow(array, layout);
    const parts = array.complex ? 2 : 1;
    const [middle, half] = scaleOf(array.type);
    const offsets = antennas.flatMap((antenna) =>
      Array.from(
        { length: channel.size },
        (_, k) => (antenna - antennas[0]) * layout.antenna.stride + k * channel.stride,
      ),
    );
    const acrossChannels = Math.max(...offsets);
    for (let row = 0; row < frame.size * chirp.size; row++) {
      const [inFrame, inChirp] = [Math.floor(row / chirp.size), row % chirp.size];
      const first = (inFrame && inFrame * frame.stride) + inChirp * chirp.stride + antennas[0] * layout.antenna.stride;
      for (let from = 0; from < sample.size; from += BLOCK_SAMPLES) {
        const start = first + from * sample.stride;
        let length = Math.min(BLOCK_SAMPLES, sample.size - from);
        const isWhole = await numbers.reach(start, start + (length - 1) * sample.stride + acrossChannels);
        if (!isWhole) length = sample.size < Infinity ? 0 : Math.floor((numbers.elements - start) / sample.stride);
        if (length > 0) {
          if (from === 0)
            this.#begin(inChirp === 0 && named.includes('frame') ? 'frame' : named.includes('chirp') && 'chirp');
          this.samples += length;
          this.#rowSamples += length;
          yield Array.from({ length: offsets.length * parts }, (_, k) => {
            const samples = numbers.read(start + offsets[Math.floor(k / parts)], sample.stride, length, k % parts);
            for (let n = 0; n < length; n++) samples[n] = (samples[n] - middle) / half;
            return samples;
          });
        }
        if (!isWhole) return this.#checkEnd(array, numbers.elements);
      }
    }
  }

  #begin(what: 'frame' | 'chirp' | false): void {
    if (!what || this.samples === 0) return;
    const { sampleS, chirpS, frameS } = this.#times;
    const statedS = what === 'frame' ? frameS : chirpS;
    if (!statedS && !this.#assumed.has(what)) {
      this.#assumed.add(what);
      const advice = what === 'frame' ? 'frames; give --frame-rate' : 'chirps; give --prf';
      this.#notify(warning('bursts', `times and the velocities of movers assume no pause between ${advice}`));
    }
    this.#rowS =
      what === 'frame' && frameS ? this.#frameS + frameS : this.#rowS + (chirpS ?? this.#rowSamples * sampleS);
    if (what === 'frame') this.#frameS = this.#rowS;
    this.#rowSamples = 0;
    const pause = what === 'chirp' ? undefined : frameS ? 'timed' : 'untimed';
    this.timeline.mark({ sample: this.samples, timeS: this.#rowS, periodS: sampleS, pause });
  }

  /** A file with no header may end after any whole step of its first axis. */
  #checkEnd({ shape }: StoredArray, elements: number): void {
    if (shape[0] === Infinity && elements % sizeOf(shape.slice(1)) === 0) return;
    const fault = `${this.#file} ends after ${count(this.samples, 'sample')}, before its shape is full`;
    this.#notify(warning('cut-file', `${fault}; check --axes, or copy it again`));
  }
}

/** Wide integers are containers for a converter's counts, which have 16 bits at most. The scale must not depend on the data, or a background would not fit. */
function scaleOf({ kind, bytes }: SampleType): [middle: number, half: number] {
  if (kind === 'float') return [0, 1];
  const half = bytes === 1 ? 128 : 32_768;
  return [kind === 'unsigned' && bytes === 1 ? half : 0, half];
}
