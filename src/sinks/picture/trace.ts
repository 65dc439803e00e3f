import type { Frame } from '../../model/frame.js';
import type { Track } from '../../model/track.js';

/** What a spectrum is drawn against. Places on it are in metres, or in metres a second. */
export type Axis = 'range' | 'velocity';

/** Levels in dB, where point k lies at `start + k * step`. */
export interface Strip {
  readonly axis: Axis;
  readonly start: number;
  readonly step: number;
  readonly levelsDb: ArrayLike<number>;
}

export interface Trace extends Strip {
  readonly name: string;
  readonly peaks: readonly number[];
  thresholdDb(place: number): number;
}

/** A frame's spectra in one form, whatever its mode. */
export function tracesOf(frame: Frame, only?: 'moving'): Trace[] {
  const speeds = frame.speedProfile?.();
  if (speeds) {
    const { firstMps: start, stepMps: step, levelsDb, thresholdDb } = speeds;
    const peaks = frame.detections.flatMap(({ velocityMps }) => velocityMps ?? []);
    return [{ name: 'echo', axis: 'velocity', start, step, levelsDb, thresholdDb, peaks }];
  }
  const profile = frame.profile?.(only);
  if (!profile) return [];
  const traceOf = (ramp: 'up' | 'down', levelsDb: Float32Array): Trace => ({
    name: profile.downDb ? ramp : 'echo',
    axis: 'range',
    start: 0,
    step: profile.stepM,
    levelsDb,
    thresholdDb: (rangeM): number => profile.thresholdDb(rangeM, ramp),
    peaks: profile.peaks.map((peak) => peak[`${ramp}M`] ?? Number.NaN),
  });
  return [traceOf('up', profile.upDb), ...(profile.downDb ? [traceOf('down', profile.downDb)] : [])];
}

export function placeOf(track: Pick<Track, 'rangeM' | 'velocityMps'>, axis: Axis): number | undefined {
  return axis === 'range' ? track.rangeM : track.velocityMps;
}

export function endOf({ start, step, levelsDb }: Strip): number {
  return start + step * (levelsDb.length - 1);
}

/** The level over a stretch of the axis: the highest point in it, so that no narrow peak is lost, or else a blend. */
export function levelOver({ start, step, levelsDb }: Strip, place: number, width: number): number {
  const at = (place - start) / step;
  if (!(at > -0.5 && at < levelsDb.length - 0.5)) return Number.NaN;
  const reach = width / step / 2;
  if (reach <= 0.5) {
    const below = Math.max(0, Math.floor(at));
    const above = Math.min(levelsDb.length - 1, below + 1);
    return levelsDb[below] + Math.max(0, at - below) * (levelsDb[above] - levelsDb[below]);
  }
  let highest = -Infinity;
  const last = Math.min(levelsDb.length - 1, at + reach);
  for (let k = Math.max(0, Math.ceil(at - reach)); k <= last; k++) highest = Math.max(highest, levelsDb[k]);
  return highest;
}

/** A sound card reaches thousands of points beyond any echo. So many to each side of zero are always kept. */
const KEPT_POINTS = 384;
const MOST_POINTS = 768;

/** The part of a strip that is worth keeping, given the farthest place of interest. */
export function cropped(strip: Strip, farthest: number): Strip {
  const reach = Math.max(KEPT_POINTS * strip.step, 1.5 * farthest);
  const start = strip.start + strip.step * Math.max(0, Math.round((-reach - strip.start) / strip.step));
  const points = Math.round((Math.min(reach, endOf(strip)) - start) / strip.step) + 1;
  const pooled = Math.ceil(points / MOST_POINTS);
  const step = pooled * strip.step;
  if (points === strip.levelsDb.length && pooled === 1)
    return { axis: strip.axis, start, step, levelsDb: strip.levelsDb };
  const levelsDb = new Float32Array(Math.ceil(points / pooled)).map((_, k) => levelOver(strip, start + k * step, step));
  return { axis: strip.axis, start, step, levelsDb };
}
