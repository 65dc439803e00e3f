import type { Frame } from '../../model/frame.js';
import type { Track } from '../../model/track.js';
import { cropped, levelOver, placeOf, type Strip, tracesOf } from './trace.js';

/** After a longer silence, the picture shows a gap. */
const LONGEST_GAP_S = 0.5;
/** With this, `Math.exp` does the work of `fromDb` several times as quickly. */
const LN_PER_DB = Math.LN10 / 10;

export interface TrackPoint extends Pick<Track, 'id' | 'rangeM' | 'velocityMps' | 'displacementMm' | 'azimuthDeg'> {
  readonly timeS: number;
}

/** A stretch of time in a waterfall: the mean of its spectra, and where the tracks were. */
export interface Column {
  readonly fromS: number;
  readonly untilS: number;
  readonly sweeps: number;
  readonly strip?: Strip;
  /** The same without the fixed scene, where that was asked for and is known. */
  readonly movingStrip?: Strip;
  readonly points: readonly TrackPoint[];
}

export interface ColumnOptions {
  /** Added to each track's id, as in the logs. */
  readonly idOffset: number;
  readonly maxRangeM?: number;
  readonly withMovingStrip?: boolean;
}

export function farthestOf({ tracks }: Frame, { axis }: Strip, maxRangeM = 0): number {
  const places = tracks.map((track) => Math.abs(placeOf(track, axis) ?? 0));
  return Math.max(axis === 'range' ? maxRangeM : 0, ...places);
}

/** The column of one frame, which reaches back to the end of the one before. */
export function columnOf(frame: Frame, previous: Column | undefined, options: ColumnOptions): Column {
  const { timeS, tracks, waveform } = frame;
  const { idOffset, maxRangeM, withMovingStrip } = options;
  const stripOf = (only?: 'moving'): Strip | undefined => {
    const [first, second] = tracesOf(frame, only).map((trace) => cropped(trace, farthestOf(frame, trace, maxRangeM)));
    return second ? blend(first, second, 0.5) : first;
  };
  const follows =
    previous && !frame.gapS && timeS - previous.untilS < Math.max(LONGEST_GAP_S, 3 * (waveform?.rampS ?? 0));
  return {
    fromS: follows ? previous.untilS : timeS - (waveform?.rampS ?? 0),
    untilS: timeS,
    sweeps: 1,
    strip: stripOf(),
    movingStrip: withMovingStrip && frame.rangeVelocity ? stripOf('moving') : undefined,
    points: tracks.map(({ id, rangeM, velocityMps, displacementMm, azimuthDeg }) => ({
      timeS,
      id: id + idOffset,
      rangeM,
      velocityMps,
      displacementMm,
      azimuthDeg,
    })),
  };
}

/** Two neighbours as one. Of each track it keeps points at least `pointGapS` apart. */
export function joined(earlier: Column, later: Column, pointGapS: number): Column {
  const sweeps = earlier.sweeps + later.sweeps;
  const lastS = new Map<number, number>();
  const points = [...earlier.points, ...later.points].filter(({ id, timeS }) => {
    const isDue = timeS - (lastS.get(id) ?? -Infinity) >= pointGapS;
    if (isDue) lastS.set(id, timeS);
    return isDue;
  });
  const [strip, movingStrip] = (['strip', 'movingStrip'] as const).map((key) =>
    earlier[key] && later[key] ? blend(earlier[key], later[key], later.sweeps / sweeps) : later[key],
  );
  return { fromS: earlier.fromS, untilS: later.untilS, sweeps, strip, movingStrip, points };
}

/** A mean of powers, on the later strip's points. */
function blend(earlier: Strip, later: Strip, laterShare: number): Strip {
  if (earlier.axis !== later.axis) return later;
  const { axis, start, step } = later;
  const isAligned = earlier.start === start && earlier.step === step;
  const levelsDb = new Float32Array(later.levelsDb.length);
  for (let k = 0; k < levelsDb.length; k++) {
    const before = isAligned ? earlier.levelsDb[k] : levelOver(earlier, start + k * step, step);
    const now = later.levelsDb[k];
    const ratio = Math.exp(LN_PER_DB * (before - now));
    levelsDb[k] = Number.isNaN(ratio) ? now : now + Math.log(laterShare + (1 - laterShare) * ratio) / LN_PER_DB;
  }
  return { axis, start, step, levelsDb };
}

/** Each track's points in order, by its id. */
export function pathsOf(columns: readonly Column[]): Map<number, TrackPoint[]> {
  const paths = new Map<number, TrackPoint[]>();
  for (const { points } of columns) {
    for (const point of points) {
      if (!paths.has(point.id)) paths.set(point.id, []);
      paths.get(point.id)?.push(point);
    }
  }
  return paths;
}

/** The unbroken runs of a path, as time and value. It breaks where the value is unknown, or the track was not shown. */
export function runsOf(
  path: readonly TrackPoint[],
  read: (point: TrackPoint) => number | undefined,
): [timeS: number, value: number][][] {
  const steps = path.slice(1).map(({ timeS }, k) => timeS - path[k].timeS);
  const longestS = Math.max(LONGEST_GAP_S, 3 * (steps.sort((a, b) => a - b)[steps.length >> 1] ?? 0));
  const runs: [number, number][][] = [[]];
  path.forEach((point, k) => {
    const value = read(point);
    if (value === undefined || (k > 0 && point.timeS - path[k - 1].timeS > longestS)) runs.push([]);
    if (value !== undefined) runs[runs.length - 1].push([point.timeS, value]);
  });
  return runs.filter((run) => run.length > 0);
}
