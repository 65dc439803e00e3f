import { channelsOf } from '../model/signal.js';
import type { Capture } from '../model/sweep.js';
import { signalsOf, untilMiddleS, waveformOf } from '../model/sweep.js';

/** So many samples are kept, and about so many sweeps of them are shown. With no sweep, this long is shown. */
const [MOST_SAMPLES, SHOWN_SWEEPS, SHOWN_S] = [2 ** 17, 4, 0.1];
const LEAST_SHOWN_SAMPLES = 1000;

/** The start of a signal as an oscilloscope would show it. */
export interface ScopeTrace {
  readonly sampleRateHz: number;
  readonly channels: readonly (readonly number[])[];
  /** Where the ramps were found to begin, in samples. */
  readonly edges: readonly { readonly at: number; readonly up: boolean }[];
}

/** Keeps the first raw samples of a source, and the edges that were found in them. */
export class Scope {
  #channels: number[][] = [];
  #sampleRateHz = 0;
  #isRaw = false;
  readonly #edges: { at: number; up: boolean }[] = [];
  #sweeps = 0;
  #until = 0;

  addSamples(block: readonly Float64Array[], sampleRateHz: number): void {
    this.#isRaw = true;
    this.#append(block, sampleRateHz);
  }

  /** A device's sweeps are all the samples that there are, so they are laid end to end. */
  addSweep(capture: Capture): void {
    if (capture.kind === 'report' || this.#sweeps++ >= SHOWN_SWEEPS) return;
    const { rampS, sampleRateHz } = waveformOf(capture);
    let at = this.#isRaw
      ? (capture.timeS - untilMiddleS(capture)) * this.#sampleRateHz
      : (this.#channels[0]?.length ?? 0);
    for (const [ramp, signal] of signalsOf(capture).entries()) {
      if (capture.kind !== 'cw') this.#edges.push({ at, up: ramp === 0 });
      if (!this.#isRaw) this.#append(channelsOf(signal), sampleRateHz);
      at += this.#isRaw ? rampS * this.#sampleRateHz : signal.i.length;
    }
    this.#until = at;
  }

  get trace(): ScopeTrace | undefined {
    const usual = Math.max(LEAST_SHOWN_SAMPLES, SHOWN_S * this.#sampleRateHz);
    const channels = this.#channels.map((samples) => samples.slice(0, this.#edges.length > 0 ? this.#until : usual));
    const edges = this.#edges.filter(({ at }) => at < channels[0].length);
    return channels[0]?.length > 1 ? { sampleRateHz: this.#sampleRateHz, channels, edges } : undefined;
  }

  #append(block: readonly Float64Array[], sampleRateHz: number): void {
    this.#sampleRateHz ||= sampleRateHz;
    if (this.#channels.length === 0) this.#channels = block.map(() => []);
    for (const [channel, kept] of this.#channels.entries())
      for (const sample of block[channel]?.subarray(0, MOST_SAMPLES - kept.length) ?? []) kept.push(sample);
  }
}
