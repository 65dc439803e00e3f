import type { Frame, Processed } from '../../model/frame.js';
import { channelsOf } from '../../model/signal.js';
import type { Sweep } from '../../model/sweep.js';
import { pulsesIn, signalsOf, waveformOf } from '../../model/sweep.js';
import type { Track } from '../../model/track.js';
import { dopplerCouplingS, rangeResolutionM } from '../../physics/fmcw.js';
import { type ColumnOptions, farthestOf } from '../picture/column.js';
import { cropped, levelOver, type Strip, tracesOf } from '../picture/trace.js';
import type { PlainMap, PlainSpectrum, Snapshot } from './protocol.js';

const MOST_BEAT_POINTS = 1024;
/** A track labels its nearest peak, if that is within so many points of it, which in FMCW is two range bins. */
const OWN_PEAK_STEPS = 4;
const LEAST_MAP_BINS = 48;

const rounded = (value: number, perUnit: number): number => Math.round(value * perUnit) / perUnit;

/** A plain loop, since `Array.from` with a function is ten times slower. */
function listOf(length: number, valueAt: (k: number) => number, perUnit: number): number[] {
  const values: number[] = [];
  for (let k = 0; k < length; k++) values.push(rounded(valueAt(k), perUnit));
  return values;
}

/** As JSON can carry it, and no finer than a screen can show. */
export function plain<T extends Strip>(strip: T): T {
  return { ...strip, levelsDb: listOf(strip.levelsDb.length, (k) => strip.levelsDb[k], 10) };
}

export function snapshotOf(
  { frame, capture }: Processed,
  { idOffset, maxRangeM }: ColumnOptions,
  held: readonly Strip[] = [],
): Omit<Snapshot, 'map' | 'passes' | 'passCount'> {
  const { timeS, waveform } = frame;
  const tracks = frame.tracks.map((track) => ({ ...track, id: track.id + idOffset }));
  const spectra = tracesOf(frame).map((trace, ramp): PlainSpectrum => {
    const strip = cropped(trace, farthestOf(frame, trace, maxRangeM));
    const along = (levelAt: (place: number) => number): number[] =>
      listOf(strip.levelsDb.length, (k) => levelAt(strip.start + k * strip.step), 10);
    const ownPeaks = tracks.map((track) =>
      nearestWithin(trace.peaks, peakPlaceOf(track, frame, ramp), OWN_PEAK_STEPS * trace.step),
    );
    return plain({
      ...strip,
      name: trace.name,
      thresholdDb: along(trace.thresholdDb),
      heldDb: held[ramp] && along((place) => levelOver(held[ramp], place, strip.step)),
      peaks: trace.peaks,
      peakIds: trace.peaks.map((_, peak) => tracks[ownPeaks.indexOf(peak)]?.id ?? 0),
    });
  });
  const beat = capture.kind === 'report' ? undefined : beatOf(capture);
  return { timeS, waveform, shape: frame.shape, tracks, spectra, beat };
}

/** The Doppler shift moves a track's peak outward on the up ramp, and inward on the down ramp. */
function peakPlaceOf({ rangeM, velocityMps }: Track, { waveform, shape }: Frame, ramp: number): number {
  if (rangeM === undefined) return velocityMps;
  const couplingS = waveform && shape !== 'pulsed' ? dopplerCouplingS(waveform) : 0;
  return Math.abs(rangeM + (ramp === 0 ? couplingS : -couplingS) * velocityMps);
}

/** The index of the nearest place, or −1 if none is within reach. */
function nearestWithin(places: readonly number[], place: number, reach: number): number {
  const distances = places.map((other) => Math.abs(other - place));
  return distances.indexOf(Math.min(reach, ...distances));
}

/** It reaches as far as the waterfall is likely to. */
export function mapOf(frame: Frame, maxRangeM?: number): PlainMap | undefined {
  if (!frame.waveform) return undefined;
  const farthestM = Math.max(
    LEAST_MAP_BINS * rangeResolutionM(frame.waveform),
    ...frame.tracks.map(({ rangeM = 0 }) => 1.5 * rangeM),
  );
  const map = frame.rangeVelocity?.(maxRangeM ?? farthestM);
  return map && { ...map, rowsDb: map.rowsDb.map((row) => listOf(row.length, (k) => row[k], 1)) };
}

/** A long sweep keeps the highest and the lowest sample of each stretch, so that clipping still shows. */
function beatOf(sweep: Sweep): Snapshot['beat'] {
  const signals = signalsOf(sweep).map(channelsOf);
  const joined = signals[0].map(({ length }, channel) => {
    const kept = length / pulsesIn(sweep);
    const samples = new Float64Array(kept * signals.length);
    for (const [k, channels] of signals.entries()) samples.set(channels[channel].subarray(-kept), k * kept);
    return samples;
  });
  const stride = Math.ceil(joined[0].length / MOST_BEAT_POINTS);
  const points = Math.ceil(joined[0].length / stride);
  const thinned = (samples: Float64Array, k: number): number => {
    if (stride === 1) return samples[k];
    const first = (k - (k % 2)) * stride;
    return (k % 2 ? Math.min : Math.max)(...samples.subarray(first, first + 2 * stride));
  };
  const stepMs = (1000 * stride) / waveformOf(sweep).sampleRateHz;
  return {
    timesMs: listOf(points, (k) => k * stepMs, 1e5),
    channels: joined.map((samples) => listOf(points, (k) => thinned(samples, k), 1e5)),
  };
}
