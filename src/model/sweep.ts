import { exchangeIq, isClipped, type Signal } from './signal.js';
import type { Waveform } from './waveform.js';

interface SweepBase {
  /** From the first sample of the run to the middle of this sweep, which is the apex of a triangle. */
  readonly timeS: number;
  /** The same instant in Unix time, where the source knows it. */
  readonly unixTimeS?: number;
  /** Where a scanning antenna points at that instant: clockwise, from 0 to 360. */
  readonly pointingDeg?: number;
  /** The exact time since the sweep before, where sweeps follow each other on one clock. */
  readonly followsS?: number;
  readonly clipped: boolean;
  /** Samples were lost or gained just before this sweep, so the time since the last one is in doubt. */
  readonly afterGap?: boolean;
  /** I and Q have already been exchanged from the order in which they were wired. */
  readonly iqSwapped?: boolean;
}

/** Receiving antennas in an evenly spaced row. */
export interface AntennaRow {
  /** From each to the next. It is positive where they are numbered from left to right, as seen from behind the radar. */
  readonly spacingM: number;
  /** The ramps of each, in the order of `signalsOf`. The sweep's own samples are those of the first. */
  readonly antennas: readonly (readonly Signal[])[];
  /** The phase that each adds to every echo, where that is known. */
  readonly phasesRad?: readonly number[];
}

/** A ramp's samples are centred in it, and may leave out its ends. */
interface RampedSweep extends SweepBase {
  readonly waveform: Waveform;
  readonly up: Signal;
  /** The slope comes from a crystal, so the range scale cannot disagree with the Doppler shift. */
  readonly fixedSlope?: boolean;
  /** Echoes from farther away may be aliases, and are not sought. */
  readonly reachM?: number;
  readonly row?: AntennaRow;
}

/** An up ramp and then a down ramp, with the same number of samples. */
export interface TriangleSweep extends RampedSweep {
  readonly kind: 'triangle';
  readonly down: Signal;
  /** A steeper triangle over the same band, taken just after. */
  readonly second?: { readonly rampS: number; readonly up: Signal; readonly down: Signal };
}

/** One up ramp. */
export interface SawtoothSweep extends RampedSweep {
  readonly kind: 'sawtooth';
}

/** A block of the echo of an unswept carrier. */
export interface CwBlock extends SweepBase {
  readonly kind: 'cw';
  readonly carrierHz: number;
  readonly sampleRateHz: number;
  readonly durationS: number;
  readonly samples: Signal;
}

/** Pulses that are processed together. `samples` holds one row for each, starting at its leading edge. */
export interface PulseBurst extends SweepBase {
  readonly kind: 'pulsed';
  readonly carrierHz: number;
  readonly sampleRateHz: number;
  readonly durationS: number;
  readonly pulseWidthS: number;
  readonly pulses: number;
  readonly samples: Signal;
}

/** Frequency-shift keying: one stretch of Doppler signal, taken on two carriers in turn, and on two antennas. */
export interface FskFrame extends SweepBase {
  readonly kind: 'fsk';
  readonly carrierHz: number;
  /** How much higher the second carrier is. */
  readonly stepHz: number;
  readonly sampleRateHz: number;
  readonly durationS: number;
  readonly samples: Signal;
  /** The same antenna on the second carrier, and the second antenna on the first. */
  readonly hopped: Signal;
  readonly beside: Signal;
  readonly spacingM: number;
}

export type FmcwSweep = TriangleSweep | SawtoothSweep;

/** One period of the waveform: its samples, the settings that it was really taken with, its time and its flaws. */
export type Sweep = FmcwSweep | CwBlock | PulseBurst | FskFrame;

export interface ReportedTarget {
  readonly rangeM: number;
  /** Positive moving away. */
  readonly velocityMps?: number;
  readonly azimuthDeg?: number;
  readonly moving: boolean;
}

/** The targets of a module that processes its own sweeps, and gives no samples. */
export interface TargetReport {
  readonly kind: 'report';
  readonly timeS: number;
  readonly unixTimeS?: number;
  /** The module's range resolution. */
  readonly resolutionM: number;
  readonly targets: readonly ReportedTarget[];
}

/** What a source gives at one time. */
export type Capture = (Sweep | TargetReport) & {
  /** The time since the capture before, if the device was away in between. */
  readonly gapS?: number;
  /** The source's count as of this capture, where the source runs ahead of its reader. */
  readonly lostSweeps?: number;
};

/** With fewer samples, a spectrum has too few bins to show its noise level. */
export const MIN_RAMP_SAMPLES = 32;
export const MAX_RAMP_SAMPLES = 65_535;
export const MOST_ANTENNAS = 64;

/** A continuous CW signal is cut every 10 ms, so that a ball flying through the beam is in several blocks. */
export function cwHopSamples(sampleRateHz: number): number {
  return Math.max(MIN_RAMP_SAMPLES, Math.round(0.01 * sampleRateHz));
}

export function isFmcw<T extends Sweep | TargetReport>(capture: T): capture is T & FmcwSweep {
  return capture.kind === 'triangle' || capture.kind === 'sawtooth';
}

/** A sweep's samples in the order taken: up and down for a triangle, and otherwise one signal. */
export function signalsOf(sweep: Sweep): Signal[] {
  if (sweep.kind === 'triangle') return [sweep.up, sweep.down];
  return [sweep.kind === 'sawtooth' ? sweep.up : sweep.samples];
}

/** The same sweep with other samples, in the order of `signalsOf`. It has no further antennas, since theirs would not match. */
export function withSignals<T extends Sweep>(sweep: T, [first, down]: readonly Signal[]): T {
  if (sweep.kind === 'triangle') return { ...sweep, up: first, down, row: undefined };
  return sweep.kind === 'sawtooth' ? { ...sweep, up: first, row: undefined } : { ...sweep, samples: first };
}

/** The same sweep with one change made to the samples of every ramp and antenna. */
export function mapSweep<T extends Sweep>(sweep: T, change: (signal: Signal, ramp: number) => Signal): T {
  const own = signalsOf(sweep);
  const signals = own.map(change);
  const changed = withSignals(sweep, signals);
  if (sweep.kind === 'fsk') return { ...changed, hopped: change(sweep.hopped, 0), beside: change(sweep.beside, 0) };
  if (!isFmcw(sweep) || !sweep.row) return changed;
  const antennas = sweep.row.antennas.map((ramps) => (ramps[0] === own[0] ? signals : ramps.map(change)));
  return { ...changed, row: { ...sweep.row, antennas } };
}

export const antennasIn = (capture: Sweep | TargetReport): number =>
  capture.kind === 'fsk' ? 2 : ((isFmcw(capture) ? capture.row?.antennas.length : undefined) ?? 1);

/** The settings as frames and recordings state them: CW has no bandwidth, a pulse has one over its width, and FSK its step. */
export function waveformOf(sweep: Sweep): Waveform {
  if (isFmcw(sweep)) return sweep.waveform;
  const { carrierHz, durationS, sampleRateHz } = sweep;
  const bandwidthHz = sweep.kind === 'cw' ? 0 : sweep.kind === 'fsk' ? sweep.stepHz : 1 / sweep.pulseWidthS;
  return { carrierHz, bandwidthHz, rampS: durationS, sampleRateHz };
}

/** The number of equal rows in a sweep's samples, which is one unless it is a burst. */
export function pulsesIn(sweep: Sweep): number {
  return sweep.kind === 'pulsed' ? sweep.pulses : 1;
}

/** For a device that gives one run of samples at a time: a sawtooth, or a CW block if its bandwidth is zero. */
export function sawtoothOrCw(samples: Signal, waveform: Waveform, timeS: number): SawtoothSweep | CwBlock {
  const { carrierHz, bandwidthHz, rampS, sampleRateHz } = waveform;
  const clipped = isClipped(samples);
  if (bandwidthHz > 0) return { kind: 'sawtooth', timeS, waveform, up: samples, clipped };
  return { kind: 'cw', timeS, carrierHz, sampleRateHz, durationS: rampS, samples, clipped };
}

/** From the start of a sweep to the instant that its `timeS` names. */
export function untilMiddleS(sweep: Sweep): number {
  return waveformOf(sweep).rampS / (sweep.kind === 'triangle' ? 1 : 2);
}

/** A measured ramp time wanders by less than this share. */
const SAME_RAMP_SHARE = 0.05;

/** Whether two captures were taken with the same settings. */
export function hasSameSettings(a: Sweep | TargetReport, b: Sweep | TargetReport): boolean {
  if (a.kind === 'report' || b.kind === 'report' || a.kind !== b.kind) return a.kind === b.kind;
  const signal = signalsOf(a)[0];
  const otherSignal = signalsOf(b)[0];
  const waveform = waveformOf(a);
  const other = waveformOf(b);
  return (
    signal.i.length === otherSignal.i.length &&
    !signal.q === !otherSignal.q &&
    antennasIn(a) === antennasIn(b) &&
    waveform.carrierHz === other.carrierHz &&
    waveform.bandwidthHz === other.bandwidthHz &&
    Math.abs(waveform.rampS / other.rampS - 1) < SAME_RAMP_SHARE
  );
}

/** Exchanges I and Q, unless the sweep already has them in the order asked for. Asking twice changes nothing. */
export function withIqSwapped<T extends Sweep>(sweep: T, swapped = false): T {
  if (swapped === !!sweep.iqSwapped) return sweep;
  const exchanged = { ...mapSweep(sweep, exchangeIq), iqSwapped: swapped };
  if (sweep.kind !== 'triangle' || !sweep.second) return exchanged;
  const { rampS, up, down } = sweep.second;
  return { ...exchanged, second: { rampS, up: exchangeIq(up), down: exchangeIq(down) } };
}
