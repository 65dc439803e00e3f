import type { ChannelRole } from '../../config/options.js';
import { RESAMPLE_REACH, resample } from '../../dsp/resample.js';
import { remember } from '../../dsp/statistics.js';
import { type Notify, warning } from '../../model/notice.js';
import type { Signal } from '../../model/signal.js';
import { isClipped, isWhole, mapSignal } from '../../model/signal.js';
import type { Sweep, TriangleSweep } from '../../model/sweep.js';
import { count } from '../../model/text.js';
import type { Band } from '../band.js';
import { type Cutter, signalIn } from './cutter.js';
import { RampLengths } from './ramp-lengths.js';
import type { SampleWindow } from './sample-stream.js';
import { sawtoothOf } from './sawtooth.js';
import type { RampEdge, SyncRecovery } from './sync-recovery.js';

/** The count of samples in a ramp is kept until it is this far from the rate of the source. */
const MAX_STRETCH = 0.03;
/** The longest triangle that is waited for, in periods of the first sync found. */
const LONGEST_PERIODS = 4;
const LONG_OUTAGE_S = 1;
/** No converter gives exact zeros on every channel for this long. */
const SILENT_FRAMES = 16;

export interface Framing extends Band {
  readonly sampleRateHz: number;
  readonly roles: readonly ChannelRole[];
  readonly finder: SyncRecovery;
  /** Only up ramps are given. Between pulses, one lasts the whole period. */
  readonly sawtooth: boolean;
}

/**
 * Cuts continuous samples into triangles at their edges. Each ramp is resampled to start exactly at its edge,
 * so that what stands still repeats from sweep to sweep, however the two clocks drift.
 */
export class Framer implements Cutter {
  readonly roles: readonly ChannelRole[];
  lostSweeps = 0;
  readonly #window: SampleWindow;
  readonly #framing: Framing;
  readonly #notify: Notify;
  readonly #ups: RampLengths;
  readonly #downs: RampLengths;
  #edges: RampEdge[] = [];
  #rampSamples: number;
  /** Where the last triangle that was given or counted as lost ended. */
  #accounted?: number;

  constructor(window: SampleWindow, framing: Framing, notify: Notify) {
    this.roles = framing.roles;
    this.#window = window;
    this.#framing = framing;
    this.#notify = notify;
    const { periodSamples, upShare } = framing.finder;
    const upSamples = periodSamples * upShare;
    this.#ups = new RampLengths(upSamples);
    this.#downs = new RampLengths(periodSamples - upSamples);
    this.#rampSamples = Math.round(periodSamples / 2);
  }

  *cut(): Generator<Sweep> {
    const { finder } = this.#framing;
    for (const turn of finder.find(this.#window)) {
      remember(this.#edges, turn, 3);
      const start = this.#edges[0];
      const apex = this.#edges[1];
      const end = this.#edges.at(2);
      if (!end || !start.up || apex.up || !end.up) continue;
      const gap = this.#periodsSinceGood(start.at);
      const sweep = this.#isSteady(start.at, apex.at, end.at) && this.#sweep(start.at, apex.at, end.at, gap > 0);
      if (!sweep) continue;
      // A triangle that lost most of its samples leaves less than half a period behind.
      if (gap > 0) this.#lose(Math.max(1, Math.round(gap)));
      this.#accounted = end.at;
      yield sweep;
    }
    // A live run is told while it lasts.
    const missed = Math.floor(this.#periodsSinceGood(finder.doneUntil)) - LONGEST_PERIODS;
    if (missed * finder.periodSamples > LONG_OUTAGE_S * this.#framing.sampleRateHz) this.#lose(missed);

    this.#edges = this.#edges.filter(({ at }) => at > finder.doneUntil - LONGEST_PERIODS * finder.periodSamples);
    this.#window.dropBefore(Math.min(this.#edges[0]?.at ?? Infinity, finder.doneUntil) - RESAMPLE_REACH);
  }

  /** Counts what came after the last good triangle. */
  finish(): Sweep[] {
    const lost = Math.floor(this.#periodsSinceGood(this.#framing.finder.doneUntil) - MAX_STRETCH);
    if (lost > 0) this.#lose(lost);
    return [];
  }

  #isSteady(start: number, apex: number, end: number): boolean {
    const up = this.#ups.admit(apex - start);
    const down = this.#downs.admit(end - apex);
    return up && down;
  }

  #sweep(start: number, apex: number, end: number, afterGap: boolean): Sweep | undefined {
    const { carrierHz, bandwidthHz, sampleRateHz, roles } = this.#framing;
    const { channels, start: origin } = this.#window;
    const signal = signalIn(this.#window, roles);

    if (start < origin || hasSilence(channels, start - origin, end - origin)) return undefined;

    const halfPeriod = (end - start) / 2;
    if (Math.abs(halfPeriod / this.#rampSamples - 1) > MAX_STRETCH) this.#rampSamples = Math.round(halfPeriod);
    const ramp = (from: number, until: number): Signal => {
      const step = (until - from) / this.#rampSamples;
      return mapSignal(signal, (samples) => resample(samples, from - origin + step / 2, step, this.#rampSamples));
    };
    const up = ramp(start, apex);
    const down = ramp(apex, end);
    if (!isWhole(up) || !isWhole(down)) return undefined;

    const rampS = halfPeriod / sampleRateHz;
    const triangle: TriangleSweep = {
      kind: 'triangle',
      timeS: apex / sampleRateHz,
      waveform: { carrierHz, bandwidthHz, rampS, sampleRateHz: this.#rampSamples / rampS },
      up,
      down,
      clipped: isClipped(mapSignal(signal, (samples) => samples.subarray(start - origin, end - origin))),
      afterGap,
      followsS: afterGap ? undefined : 2 * rampS,
    };
    return this.#framing.sawtooth ? sawtoothOf(triangle, this.#framing.finder.kind === 'pulse') : triangle;
  }

  #periodsSinceGood(sample: number): number {
    return (sample - (this.#accounted ?? sample)) / (2 * this.#rampSamples);
  }

  #lose(sweeps: number): void {
    this.lostSweeps += sweeps;
    const from = this.#accounted ?? 0;
    this.#accounted = from + 2 * this.#rampSamples * sweeps;
    const atS = from / this.#framing.sampleRateHz;
    const what = `dropped ${count(sweeps, 'sweep')} at ${atS.toFixed(2)} s`;
    const advice = 'check the leads, and close other programs while recording';
    this.#notify(
      warning('loss', `${what}, where the sync broke step, or samples were silent or not numbers; ${advice}`),
    );
  }
}

function hasSilence(channels: readonly Float64Array[], from: number, until: number): boolean {
  const isSilent = (n: number): boolean => channels[0][n] === 0 && channels.every((samples) => samples[n] === 0);
  // A run that long must cover one of every so many frames.
  for (let n = Math.ceil(from) + SILENT_FRAMES - 1; n < until; n += SILENT_FRAMES) {
    if (!isSilent(n)) continue;
    let first = n;
    let last = n;
    while (first - 1 >= from && isSilent(first - 1)) first--;
    while (last + 1 < until && isSilent(last + 1)) last++;
    if (last - first + 1 >= SILENT_FRAMES) return true;
  }
  return false;
}
