import { mean, median } from '../dsp/statistics.js';
import { BeatnoteError } from '../model/errors.js';
import { warning } from '../model/notice.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import { channelsFor, rolesAround } from './channel-roles.js';
import { MIN_PERIODS, periodsOf } from './periods.js';
import { MIN_DUTY } from './square-sync.js';
import type { Look, RampEdge, Sync, SyncRecovery } from './sync-recovery.js';

/** A pulse rises within this many samples. */
const RISE_SAMPLES = 6;
/** A pulse of a sample or two is lower when it falls between samples. */
const LEAST_HEIGHT_SHARE = 0.4;
/** Between pulses the line is quiet, which a beat is not. */
const MOST_JITTER_SHARE = 0.02;
const LEAST_PERIOD_SAMPLES = 10 * RISE_SAMPLES;
/** A pulse period this near to the stated ramp marks every slope. */
const EACH_SLOPE_SHARE = 0.25;

interface PulseFit {
  readonly channel: number;
  /** Negative for a pulse that goes low. */
  readonly height: number;
  readonly periodSamples: number;
}

/** One short pulse for each sawtooth or each triangle. A triangle's other turn is taken to lie midway. */
export function probePulses(look: Look): Sync | undefined {
  const [fit] = channelsFor('sync', look).flatMap((channel) => pulsesIn(channel, look) ?? []);
  if (!fit) return undefined;
  const { mode, rampS, upWhen, channels } = look.options;
  const { channel, height, periodSamples } = fit;
  const isSawtooth = mode === 'sawtooth';
  if (!isSawtooth && rampS && Math.abs(periodSamples / look.sampleRateHz / rampS - 1) < EACH_SLOPE_SHARE) {
    const advice =
      'for a sawtooth, add --mode sawtooth; for a triangle, halve them with a flip-flop, or name that channel skip in --channels';
    throw new BeatnoteError(
      'signal',
      `${look.name} has a pulse on every slope, which does not say its direction; ${advice}`,
    );
  }
  const doubt =
    'each pulse is taken to begin a triangle; with a sawtooth or a pulse on every slope, ranges come out halved';
  const startsUp = isSawtooth || !upWhen || (upWhen === 'high') === height > 0;
  return {
    source: 'the sync pulses',
    roles: channels ?? rolesAround(channel, look.channels.length),
    periodSamples,
    upShare: isSawtooth ? 1 : 0.5,
    hasFlyback: isSawtooth,
    notices: isSawtooth || rampS ? [] : [warning('ramp', `${doubt}, so give --ramp to confirm, or --mode sawtooth`)],
    newRecovery: (): SyncRecovery => new PulseSync(fit, startsUp, !isSawtooth),
  };
}

function pulsesIn(channel: number, look: Look): PulseFit | undefined {
  const samples = look.channels[channel];
  const sorted = samples.toSorted();
  const centre = median(sorted);
  const [low, high] = [sorted[MIN_PERIODS] - centre, sorted[sorted.length - 1 - MIN_PERIODS] - centre];
  const height = high >= -low ? high : low;
  const jitter = median(samples.subarray(1).map((value, n) => Math.abs(value - samples[n])));
  const duty = mean(samples.map((value) => Number((value - centre) / height > 0.5)));
  if (!(jitter < MOST_JITTER_SHARE * Math.abs(height) && duty < MIN_DUTY)) return undefined;

  const { starts } = findPulses(samples, 0, height);
  const { periodSamples = 0 } =
    periodsOf(
      starts.map((at) => ({ at, up: true })),
      look,
    ) ?? {};
  return periodSamples >= LEAST_PERIOD_SAMPLES ? { channel, height, periodSamples } : undefined;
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

class PulseSync implements SyncRecovery {
  readonly #channel: number;
  readonly #height: number;
  readonly #startsUp: boolean;
  readonly #hasApex: boolean;
  #scanned = 0;
  #last?: number;

  constructor({ channel, height }: PulseFit, startsUp: boolean, hasApex: boolean) {
    this.#channel = channel;
    this.#height = height;
    this.#startsUp = startsUp;
    this.#hasApex = hasApex;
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
      return last === undefined || !this.#hasApex ? [turn] : [{ at: (last + at) / 2, up: !turn.up }, turn];
    });
  }
}
