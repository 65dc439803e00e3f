import { mean, median } from '../../dsp/statistics.js';
import type { SampleWindow } from './sample-stream.js';
import { MIN_PERIODS, regularOf } from './square-sync.js';
import type { RampEdge, SyncRecovery } from './sync-recovery.js';

/** A pulse rises within this many samples. */
const RISE_SAMPLES = 6;
/** A pulse of a sample or two is lower when it falls between samples. */
const LEAST_HEIGHT_SHARE = 0.4;
const MOST_DUTY = 0.3;
/** Between pulses the line is quiet, which a beat is not. */
const MOST_JITTER_SHARE = 0.02;
const LEAST_PERIOD_SAMPLES = 10 * RISE_SAMPLES;

export interface PulseFit {
  /** Negative for a pulse that goes low. */
  readonly height: number;
  readonly periodSamples: number;
}

/** Describes the steady train of short pulses in these samples, if there is one. */
export function probePulses(samples: Float64Array): PulseFit | undefined {
  const sorted = samples.toSorted();
  const centre = median(sorted);
  const [low, high] = [sorted[MIN_PERIODS] - centre, sorted[sorted.length - 1 - MIN_PERIODS] - centre];
  const height = high >= -low ? high : low;
  const jitter = median(samples.subarray(1).map((value, n) => Math.abs(value - samples[n])));
  const duty = mean(samples.map((value) => Number((value - centre) / height > 0.5)));
  if (!(jitter < MOST_JITTER_SHARE * Math.abs(height) && duty < MOST_DUTY)) return undefined;

  const { starts } = findPulses(samples, 0, height);
  const periods = starts.slice(1).map((at, n) => ({ length: at - starts[n] }));
  const periodSamples = mean(regularOf(periods, periods.length).map(({ length }) => length));
  return periodSamples >= LEAST_PERIOD_SAMPLES ? { height, periodSamples } : undefined;
}

/** Where each pulse passes half its height, and the sample at which to go on. */
function findPulses(sync: Float64Array, from: number, height: number): { starts: number[]; next: number } {
  const level = (n: number): number => sync[n] / height;
  const starts: number[] = [];
  let n = Math.max(from, RISE_SAMPLES);
  for (; n < sync.length - 2 * RISE_SAMPLES; n++) {
    const base = level(n - RISE_SAMPLES);
    if (!(level(n) - base >= LEAST_HEIGHT_SHARE)) continue;
    let top = base;
    for (let k = n; k < n + RISE_SAMPLES; k++) top = Math.max(top, level(k));
    const half = (base + top) / 2;
    let past = n - RISE_SAMPLES + 1;
    while (level(past) < half) past++;
    starts.push(past - (level(past) - half) / (level(past) - level(past - 1)));
    n += 2 * RISE_SAMPLES;
  }
  return { starts, next: n };
}

/** A sync with one short pulse for each triangle. The other turn is taken to lie midway. */
export class PulseSync implements SyncRecovery {
  readonly kind = 'pulse';
  readonly upShare = 0.5;
  readonly periodSamples: number;
  readonly #channel: number;
  readonly #height: number;
  readonly #startsUp: boolean;
  #scanned = 0;
  #last?: number;

  constructor(channel: number, { height, periodSamples }: PulseFit, startsUp: boolean) {
    this.#channel = channel;
    this.#height = height;
    this.periodSamples = periodSamples;
    this.#startsUp = startsUp;
  }

  get doneUntil(): number {
    return this.#scanned - RISE_SAMPLES;
  }

  find({ channels, start }: SampleWindow): RampEdge[] {
    const { starts, next } = findPulses(channels[this.#channel], this.#scanned - start, this.#height);
    this.#scanned = start + next;
    return starts.flatMap((offset) => {
      const [last, at] = [this.#last, start + offset];
      this.#last = at;
      const turn = { at, up: this.#startsUp };
      return last === undefined ? [turn] : [{ at: (last + at) / 2, up: !turn.up }, turn];
    });
  }
}
