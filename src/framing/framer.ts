import type { ChannelRole } from '../config/options.js';
import { RESAMPLE_REACH, resample } from '../dsp/resample.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Signal } from '../model/signal.js';
import { isClipped, isWhole, mapSignal } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { mapSweep } from '../model/sweep.js';
import { count } from '../model/text.js';
import type { Band } from '../sources/band.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import { type Cutter, signalIn } from './cutter.js';
import { AT_PAUSE_SAMPLES } from './periods.js';
import { RampLengths } from './ramp-lengths.js';
import type { RampEdge, Rest, Sync, SyncRecovery } from './sync-recovery.js';

/** The count of samples in a ramp is kept until it is this far from the rate of the source. */
const MAX_STRETCH = 0.03;
/** The longest triangle that is waited for, in periods of the first sync found. */
const LONGEST_PERIODS = 4;
const LONG_OUTAGE_S = 1;
/** No converter gives exact zeros on every channel for this long. */
const SILENT_FRAMES = 16;
/** The receiver rings after a sawtooth's fly-back. As much goes at the other end, to stay centred. */
const FLYBACK_SHARE = 0.08;
/** A sync is a logic level, so its size changes by this much only if the gain does. */
const NOTABLE_GAIN_SWING = 2;
const AUTOMATIC_GAIN = warning(
  'automatic-gain',
  'the size of the sync keeps changing, as under automatic gain control (AGC), which spoils levels and backgrounds; turn that off in the settings of the input',
);

export interface Framing extends Band {
  readonly sync: Sync;
  readonly rests: readonly Rest[];
  /** Only up ramps are given. */
  readonly sawtooth: boolean;
}

/** The part of a stream in which the frequency moves one way. */
type Span = readonly [from: number, until: number];

/**
 * Cuts continuous samples into sweeps at their edges. Each ramp is resampled to start exactly at its edge,
 * so that what stands still repeats from sweep to sweep, however the two clocks drift.
 */
export class Framer implements Cutter {
  readonly roles: readonly ChannelRole[];
  lostSweeps = 0;
  readonly #window: SampleWindow;
  readonly #framing: Framing;
  readonly #recovery: SyncRecovery;
  readonly #notify: Notify;
  /** From the up edge to the next edge, and in a triangle from there to the next up edge. */
  readonly #lengths: RampLengths[];
  #edges: RampEdge[] = [];
  #isReversed = false;
  #rampSamples = 0;
  #periodSamples: number;
  /** The last sweep that was given. */
  #last?: { readonly end: number; readonly timeS: number };
  /** Where the last sweep that was given or counted as lost ended. */
  #accounted?: number;
  /** The longest pause since the last sweep. */
  #pause?: 'timed' | 'untimed';
  #pausesUntil = 0;
  #hasToldOfGain = false;
  #coveredSamples = 0;

  constructor(window: SampleWindow, framing: Framing, notify: Notify) {
    const { roles, periodSamples, upShare, newRecovery } = framing.sync;
    this.roles = roles;
    this.#window = window;
    this.#framing = framing;
    this.#recovery = newRecovery();
    this.#notify = notify;
    this.#periodSamples = periodSamples;
    this.#lengths = (upShare < 1 ? [upShare, 1 - upShare] : [1]).map((share) => new RampLengths(share * periodSamples));
  }

  get coverage(): Cutter['coverage'] {
    return { samples: this.#coveredSamples, periodSamples: this.#periodSamples };
  }

  /** From now on, takes the ramps for each other. */
  reverse(): void {
    this.#isReversed = !this.#isReversed;
    this.#edges = [];
    this.#accounted = undefined;
  }

  *cut(): Generator<FmcwSweep> {
    const [window, recovery, ramps] = [this.#window, this.#recovery, this.#lengths.length];
    for (const { at, up } of recovery.find(window)) {
      this.#edges = [...this.#edges.slice(-ramps), { at, up: up !== this.#isReversed }];
      const isPeriod = this.#edges.length > ramps && this.#edges.every((edge, k) => edge.up === (k % ramps === 0));
      const sweep = isPeriod && this.#period(this.#edges.map((edge) => edge.at));
      if (sweep) yield sweep;
    }
    if (!this.#hasToldOfGain && (recovery.gainSwing ?? 1) > NOTABLE_GAIN_SWING) {
      this.#hasToldOfGain = true;
      this.#notify(AUTOMATIC_GAIN);
    }
    // A live run is told while it lasts.
    const { doneUntil } = recovery;
    const missed = Math.floor(this.#periodsSinceGood(doneUntil)) - LONGEST_PERIODS;
    if (missed * this.#periodSamples * window.timeline.last.periodS > LONG_OUTAGE_S) this.#lose(missed);

    this.#edges = this.#edges.filter(({ at }) => at > doneUntil - LONGEST_PERIODS * this.#periodSamples);
    const needed = Math.min(this.#edges[0]?.at ?? Infinity, doneUntil) - RESAMPLE_REACH;
    this.#notePauses(needed);
    window.dropBefore(needed);
  }

  /** Counts what came after the last good sweep. A capture that held no whole period gives one ramp, if it has one. */
  *finish(): Generator<FmcwSweep> {
    yield* this.cut();
    const lost = Math.floor(this.#periodsSinceGood(this.#recovery.doneUntil) - MAX_STRETCH);
    if (lost > 0) this.#lose(lost);
    const edges = this.#edges;
    const first = Math.max(
      0,
      edges.slice(0, -1).findIndex(({ up }) => up),
    );
    if (this.#last || edges.length < 2 || edges[first].up === edges[first + 1].up) return;
    const { up } = edges[first];
    const sweep = this.#sweep([this.#spanOf(edges[first].at, edges[first + 1].at, up ? 0 : 1)]);
    if (!sweep || (!up && this.#framing.sawtooth)) return;
    this.#notify(note('ramp', 'the capture holds no whole period, so one ramp is read by itself'));
    yield up ? sweep : mapSweep(sweep, (signal) => mapSignal(signal, (samples) => samples.toReversed()));
  }

  /** The sweep between some edges, of which the first and the last begin up ramps, if it is whole. */
  #period(edges: readonly number[]): FmcwSweep | undefined {
    const [start, end] = [edges[0], edges[edges.length - 1]];
    const { timeline } = this.#window;
    this.#notePauses(start + AT_PAUSE_SAMPLES);
    // A burst may begin or end in mid-sweep, which is no loss.
    if (timeline.pausesIn(start + 2 * AT_PAUSE_SAMPLES, end - AT_PAUSE_SAMPLES).length > 0) return undefined;
    const isAtPause = this.#pause || timeline.pausesIn(start, end + AT_PAUSE_SAMPLES).length > 0;
    if (isAtPause && Math.abs((end - start) / this.#periodSamples - 1) > MAX_STRETCH) return undefined;
    if (!this.#lengths.map((lengths, k) => lengths.admit(edges[k + 1] - edges[k])).every(Boolean)) return undefined;

    const spans = edges.slice(1, this.#framing.sawtooth ? 2 : 3).map((until, k) => this.#spanOf(edges[k], until, k));
    const sweep = this.#sweep(spans);
    if (!sweep) return undefined;
    const gap = this.#periodsSinceGood(start);
    // A triangle that lost most of its samples leaves less than half a period behind.
    if (gap > 0) this.#lose(Math.max(1, Math.round(gap)));
    const last = this.#last;
    const follows = last?.end === start && !this.#pause;
    const afterGap = !!last && !follows && this.#pause !== 'timed';
    const periodS = last ? sweep.timeS - last.timeS : (end - start) * timeline.at(start).periodS;
    this.#last = { end, timeS: sweep.timeS };
    this.#accounted = end;
    this.#pause = undefined;
    this.#periodSamples = end - start;
    this.#coveredSamples += end - start;
    return Object.assign(sweep, { afterGap, followsS: follows || !last ? periodS : undefined });
  }

  #spanOf(from: number, until: number, ramp: number): Span {
    const [head, tail] = this.#framing.rests[ramp] ?? [0, 0];
    return [from + head, until - tail];
  }

  /** A sawtooth of one span, or a triangle of two. */
  #sweep(spans: readonly Span[]): FmcwSweep | undefined {
    const { carrierHz, bandwidthHz, sync, rests } = this.#framing;
    const { channels, start: origin, timeline } = this.#window;
    const [start, end] = [spans[0][0], spans[spans.length - 1][1]];
    // An array's padding or a noiseless simulation may be all zeros, but only a stream that has a sync can drop out.
    if (start < origin - 0.5 || (sync.source && hasSilence(channels, start - origin, end - origin))) return undefined;

    const heldSamples = spans.reduce((sum, [from, until]) => sum + until - from, 0) / spans.length;
    if (!(Math.abs(heldSamples / this.#rampSamples - 1) <= MAX_STRETCH)) this.#rampSamples = Math.round(heldSamples);
    const trimmed = sync.hasFlyback ? Math.max(0, Math.floor(FLYBACK_SHARE * this.#rampSamples - rests[0][0])) : 0;
    const signal = signalIn(this.#window, this.roles);
    const rampsOf = (whole: Signal): Signal[] =>
      spans.map(([from, until]) => {
        const step = (until - from) / this.#rampSamples;
        return mapSignal(whole, (samples) =>
          resample(samples, from - origin + (trimmed + 0.5) * step, step, this.#rampSamples - 2 * trimmed),
        );
      });
    const ramps = rampsOf(signal);
    const [up, down] = ramps;
    const row = this.#window.row && {
      spacingM: this.#window.row.spacingM,
      antennas: Array.from({ length: this.#window.row.antennas }, (_, k) =>
        k === 0 ? ramps : rampsOf(signalIn(this.#window, this.roles, k)),
      ),
    };
    if (!(row?.antennas.flat() ?? ramps).every(isWhole)) return undefined;

    const { timeS, periodS } = timeline.at(down ? (spans[0][1] + spans[1][0]) / 2 : (start + end) / 2);
    const heldS = heldSamples * periodS;
    const waveform = {
      carrierHz,
      bandwidthHz,
      rampS: heldS * (sync.overhang ?? 1),
      sampleRateHz: this.#rampSamples / heldS,
    };
    const clipped = isClipped(
      mapSignal(signal, (samples) => samples.subarray(Math.max(0, start - origin + trimmed), end - origin - trimmed)),
    );
    return down
      ? { kind: 'triangle', timeS, waveform, up, down, clipped, row }
      : { kind: 'sawtooth', timeS, waveform, up, clipped, row };
  }

  /** What lies between a pause and the next whole sweep was never meant to be one, and is not counted as lost. */
  #notePauses(until: number): void {
    if (until <= this.#pausesUntil) return;
    for (const { pause } of this.#window.timeline.pausesIn(this.#pausesUntil, until)) {
      if (this.#pause !== 'untimed') this.#pause = pause;
      this.#accounted = undefined;
    }
    this.#pausesUntil = until;
  }

  #periodsSinceGood(sample: number): number {
    return (sample - (this.#accounted ?? sample)) / this.#periodSamples;
  }

  #lose(sweeps: number): void {
    this.lostSweeps += sweeps;
    this.#coveredSamples += sweeps * this.#periodSamples;
    const from = this.#accounted ?? 0;
    this.#accounted = from + this.#periodSamples * sweeps;
    const what = `dropped ${count(sweeps, 'sweep')} at ${this.#window.timeline.at(from).timeS.toFixed(2)} s`;
    const advice = 'check the leads, and close other programs while recording';
    this.#notify(
      warning('loss', `${what}, where the sync broke step, or samples were silent or not numbers; ${advice}`),
    );
  }
}

function hasSilence(channels: readonly Float64Array[], from: number, until: number): boolean {
  // A run that long must cover one of every so many frames.
  for (let n = (Math.ceil(from) + SILENT_FRAMES - 1) | 0; n < until; n += SILENT_FRAMES) {
    if (!isSilent(channels, n)) continue;
    let first = n;
    let last = n;
    while (first - 1 >= from && isSilent(channels, first - 1)) first--;
    while (last + 1 < until && isSilent(channels, last + 1)) last++;
    if (last - first + 1 >= SILENT_FRAMES) return true;
  }
  return false;
}

function isSilent(channels: readonly Float64Array[], n: number): boolean {
  for (const samples of channels) if (samples[n] !== 0) return false;
  return true;
}
