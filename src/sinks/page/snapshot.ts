import type { Processed } from '../../model/frame.js';
import { channelsOf } from '../../model/signal.js';
import type { Sweep } from '../../model/sweep.js';
import { pulsesIn, signalsOf, waveformOf } from '../../model/sweep.js';
import { type ColumnOptions, farthestOf } from '../picture/column.js';
import { cropped, type Strip, tracesOf } from '../picture/trace.js';
import type { Snapshot } from './protocol.js';

const MOST_BEAT_POINTS = 1024;

const rounded = (value: number, perUnit: number): number => Math.round(value * perUnit) / perUnit;

/** As JSON can carry it, and no finer than a screen can show. */
export function plain<T extends Strip>(strip: T): T {
  return { ...strip, levelsDb: Array.from(strip.levelsDb, (db) => rounded(db, 10)) };
}

export function snapshotOf({ frame, capture }: Processed, { idOffset, maxRangeM }: ColumnOptions): Snapshot {
  const { timeS, waveform, tracks } = frame;
  const spectra = tracesOf(frame).map((trace) => {
    const strip = cropped(trace, farthestOf(frame, trace, maxRangeM));
    const thresholdDb = Array.from(strip.levelsDb, (_, k) =>
      rounded(trace.thresholdDb(strip.start + k * strip.step), 10),
    );
    return plain({ ...strip, name: trace.name, thresholdDb, peaks: trace.peaks });
  });
  return {
    timeS,
    waveform,
    shape: frame.shape,
    tracks: tracks.map((track) => ({ ...track, id: track.id + idOffset })),
    spectra,
    beat: capture.kind === 'report' ? undefined : beatOf(capture),
  };
}

/** A long sweep keeps the highest and the lowest sample of each stretch, so that clipping still shows. */
function beatOf(sweep: Sweep): Snapshot['beat'] {
  const signals = signalsOf(sweep).map(channelsOf);
  const joined = signals[0].map(({ length }, channel) =>
    signals.flatMap((channels) => [...channels[channel].subarray(-length / pulsesIn(sweep))]),
  );
  const stride = Math.ceil(joined[0].length / MOST_BEAT_POINTS);
  const starts = Array.from({ length: Math.ceil(joined[0].length / stride) }, (_, k) => k * stride);
  const thinned = (samples: number[]): number[] =>
    starts.map((start, k) => {
      const stretch =
        stride > 1 ? samples.slice(start - (k % 2) * stride, start + (2 - (k % 2)) * stride) : [samples[start]];
      return rounded((k % 2 ? Math.min : Math.max)(...stretch), 1e5);
    });
  return {
    timesMs: starts.map((start) => rounded((1000 * start) / waveformOf(sweep).sampleRateHz, 1e5)),
    channels: joined.map(thinned),
  };
}
