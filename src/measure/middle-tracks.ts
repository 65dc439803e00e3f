import { mean, variance } from '../dsp/statistics.js';
import { nearestInTime, ThinnedList } from '../dsp/thinned-list.js';
import type { Frame } from '../model/frame.js';
import { jointSd } from '../model/kinematics.js';
import type { Track } from '../model/track.js';
import type { Estimate } from './estimate.js';

/** It bounds the memory. Even an hour then has a frame every few seconds. */
const MOST_FRAMES = 1024;
/** A track is averaged for this long to each side, over which a walker's or a vehicle's speed holds. */
const REACH_S = 0.25;
/** A track is confirmed some time after its target came into view, so it may be carried back by this long. */
const MOST_EXTRAPOLATION_S = 0.8;

type TimedTrack = Track & { readonly timeS: number };

/** Remembers enough of the tracks of a capture to say where each was in its middle, whenever it ends. */
export class MiddleTracks {
  readonly #frames = new ThinnedList<Pick<Frame, 'timeS' | 'tracks'>>(MOST_FRAMES);

  add({ timeS, tracks }: Frame): void {
    this.#frames.add({ timeS, tracks });
  }

  /** The tracks that were in view at that time, and those that were only at others, each as it was nearest to it. */
  at(middleS: number): { inView: Estimate[]; elsewhen: TimedTrack[] } {
    const frames = this.#frames.items;
    const paths = new Map<number, TimedTrack[]>();
    for (const { timeS, tracks } of frames) {
      for (const track of tracks) {
        if (!paths.has(track.id)) paths.set(track.id, []);
        paths.get(track.id)?.push({ ...track, timeS });
      }
    }
    const stepS = (frames[1]?.timeS ?? 0) - (frames[0]?.timeS ?? 0);
    const [inView, elsewhen]: [Estimate[], TimedTrack[]] = [[], []];
    for (const rows of paths.values()) {
      const measured = rows.filter(({ state }) => state === 'measured');
      if (measured.length === 0) continue;
      const nearest = nearestInTime(measured, middleS);
      const isInView =
        rows[0].timeS - MOST_EXTRAPOLATION_S - stepS < middleS &&
        middleS <= Math.min(rows[rows.length - 1].timeS, measured[measured.length - 1].timeS + REACH_S) + stepS;
      if (isInView)
        inView.push(
          estimateAt(
            middleS,
            measured.filter(({ timeS }) => Math.abs(timeS - nearest.timeS) <= REACH_S),
          ),
        );
      else elsewhen.push(nearest);
    }
    return { inView, elsewhen };
  }
}

/** The rows of one track are filtered, so their errors are not independent, and averaging is given no credit. */
function estimateAt(middleS: number, rows: readonly TimedTrack[]): Estimate {
  const valuesOf = (key: keyof Omit<TimedTrack, 'state'>): number[] => rows.flatMap((row) => row[key] ?? []);
  const meanOf = (key: keyof Omit<TimedTrack, 'state'>): number | undefined =>
    valuesOf(key).length > 0 ? mean(valuesOf(key)) : undefined;
  const sdOf = (stated: readonly number[], values: readonly number[]): number =>
    Math.max(mean(stated), Math.sqrt(variance(values)));
  const velocityMps = mean(valuesOf('velocityMps'));
  const velocitySdMps = sdOf(valuesOf('velocitySdMps'), valuesOf('velocityMps'));
  const figures = {
    velocityMps,
    velocitySdMps,
    snrDb: meanOf('snrDb'),
    rcsDbsm: meanOf('rcsDbsm'),
    azimuthDeg: rows[rows.length >> 1].azimuthDeg,
    azimuthSdDeg: meanOf('azimuthSdDeg'),
  };
  if (rows[0].rangeM === undefined) return figures;
  const rangesM = rows.map(({ rangeM = 0, timeS }) => rangeM + velocityMps * (middleS - timeS));
  const carriedSdM = velocitySdMps * (middleS - mean(valuesOf('timeS')));
  return { ...figures, rangeM: mean(rangesM), noiseSdM: jointSd(sdOf(valuesOf('rangeSdM'), rangesM), carriedSdM) };
}
