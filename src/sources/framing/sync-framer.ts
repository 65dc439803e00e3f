import { RESAMPLE_REACH, resample } from '../../dsp/resample.js';
import { median, remember } from '../../dsp/statistics.js';
import { type Notify, warning } from '../../model/notice.js';
import type { ChannelRole } from '../../model/options.js';
import { channelsOf, isClipped, mapSignal, type Signal, type Sweep } from '../../model/sweep.js';
import { count } from '../../model/text.js';
import type { Band } from '../band.js';
import { type Edge, edgeMargin, findEdges } from './edges.js';
import type { SampleWindow } from './sample-stream.js';
import type { SyncFit } from './sync-probe.js';

/** A free-running ramp wanders by a percent or so. A ramp that is further off has lost or gained samples. */
const RAMP_TOLERANCE = 0.02;
const REMEMBERED_RAMPS = 9;
/** The count of samples in a ramp is kept until it is this far from the rate of the source. */
const MAX_STRETCH = 0.03;
/** The longest triangle that is waited for, in periods of the first sync found. */
const LONGEST_PERIODS = 4;

export interface Framing extends Band {
  readonly sampleRateHz: number;
  readonly roles: readonly ChannelRole[];
  readonly upWhenHigh: boolean;
  readonly sync: SyncFit;
}

/**
 * Cuts continuous samples into triangles at the edges of the sync. Each ramp is resampled to start exactly at its
 * edge, so that what stands still repeats from sweep to sweep, however the two clocks drift.
 */
export class SyncFramer {
  lostSweeps = 0;
  readonly #window: SampleWindow;
  readonly #framing: Framing;
  readonly #notify: Notify;
  readonly #recentUps: number[];
  readonly #recentDowns: number[];
  #edges: Edge[] = [];
  #scanned = 0;
  #rampSamples: number;
  /** Where the last good triangle ended. */
  #accounted?: number;

  constructor(window: SampleWindow, framing: Framing, notify: Notify) {
    this.#window = window;
    this.#framing = framing;
    this.#notify = notify;
    const { periodSamples, duty } = framing.sync;
    const upSamples = periodSamples * (framing.upWhenHigh ? duty : 1 - duty);
    this.#recentUps = new Array(REMEMBERED_RAMPS).fill(upSamples);
    this.#recentDowns = new Array(REMEMBERED_RAMPS).fill(periodSamples - upSamples);
    this.#rampSamples = Math.round(periodSamples / 2);
  }

  /** The triangles that the window now holds whole. It then lets go of their samples. */
  *cut(): Generator<Sweep> {
    const window = this.#window;
    const { roles, sync, upWhenHigh } = this.#framing;
    const found = findEdges(window.channels[roles.indexOf('sync')], this.#scanned - window.start, sync.shape);
    this.#scanned = window.start + found.next;

    for (const { at, rising } of found.edges) {
      remember(this.#edges, { at: window.start + at, rising }, 3);
      const [start, apex, end] = this.#edges;
      if (!end || start.rising !== upWhenHigh || apex.rising === upWhenHigh || end.rising !== upWhenHigh) continue;
      const sweep = this.#isSteady(start.at, apex.at, end.at) && this.#sweep(start.at, apex.at, end.at);
      if (!sweep) continue;
      const gap = this.#periodsSinceGood(start.at);
      // A triangle that lost most of its samples leaves less than half a period behind.
      if (gap > 0) this.#lose(Math.max(1, Math.round(gap)));
      this.#accounted = end.at;
      yield sweep;
    }

    this.#edges = this.#edges.filter(({ at }) => at > this.#scanned - LONGEST_PERIODS * sync.periodSamples);
    window.dropBefore((this.#edges[0]?.at ?? this.#scanned) - RESAMPLE_REACH - edgeMargin(sync.shape));
  }

  /** At the end of the stream, counts what came after the last good triangle. */
  finish(): void {
    const lost = Math.floor(this.#periodsSinceGood(this.#scanned) - MAX_STRETCH);
    if (lost > 0) this.#lose(lost);
  }

  #isSteady(start: number, apex: number, end: number): boolean {
    const near = (recent: number[], length: number): boolean => {
      const usual = median(recent);
      remember(recent, length, REMEMBERED_RAMPS);
      // One sample more, for a sync whose edges fall on whole samples.
      return Math.abs(length - usual) <= RAMP_TOLERANCE * usual + 1;
    };
    const [up, down] = [near(this.#recentUps, apex - start), near(this.#recentDowns, end - apex)];
    return up && down;
  }

  #sweep(start: number, apex: number, end: number): Sweep | undefined {
    const { carrierHz, bandwidthHz, sampleRateHz, roles } = this.#framing;
    const { channels, start: origin } = this.#window;
    const channel = (role: ChannelRole): Float64Array => channels[roles.indexOf(role)];
    const signal: Signal = roles.includes('beat') ? { i: channel('beat') } : { i: channel('i'), q: channel('q') };

    const halfPeriod = (end - start) / 2;
    if (Math.abs(halfPeriod / this.#rampSamples - 1) > MAX_STRETCH) this.#rampSamples = Math.round(halfPeriod);
    const ramp = (from: number, until: number): Signal => {
      const step = (until - from) / this.#rampSamples;
      return mapSignal(signal, (samples) => resample(samples, from - origin + step / 2, step, this.#rampSamples));
    };
    const [up, down] = [ramp(start, apex), ramp(apex, end)];
    if (![up, down].flatMap(channelsOf).every((samples) => samples.every(Number.isFinite))) return undefined;

    const rampS = halfPeriod / sampleRateHz;
    return {
      timeS: apex / sampleRateHz,
      waveform: { carrierHz, bandwidthHz, rampS, sampleRateHz: this.#rampSamples / rampS },
      up,
      down,
      clipped: isClipped(mapSignal(signal, (samples) => samples.subarray(start - origin, end - origin))),
    };
  }

  #periodsSinceGood(sample: number): number {
    return (sample - (this.#accounted ?? sample)) / (2 * this.#rampSamples);
  }

  #lose(sweeps: number): void {
    this.lostSweeps += sweeps;
    const atS = (this.#accounted ?? 0) / this.#framing.sampleRateHz;
    const what = `dropped ${count(sweeps, 'sweep')} at ${atS.toFixed(2)} s`;
    const advice = 'check the sync lead, and close other programs while recording';
    this.#notify(warning('loss', `${what}, where the sync broke step or samples were not numbers; ${advice}`));
  }
}
