import { median } from '../../dsp/statistics.js';
import { ThinnedList } from '../../dsp/thinned-list.js';
import type { Track } from '../../model/track.js';

/** A track changes little in this time, so one point stands for all of it. */
const STEP_S = 0.05;
/** It keeps the memory flat, however long something stays in view. */
const MOST_POINTS = 256;
/** The motion at an end of a trajectory is taken over this long, since the last few points are the least sure. */
const [SPEED_END_S, RANGE_END_S] = [1, 2.5];

export interface TrajectoryPoint extends Pick<Track, 'rangeM' | 'velocityMps' | 'velocitySdMps' | 'snrDb'> {
  readonly timeS: number;
  readonly unixTimeS?: number;
}

/** Where a mover was and how fast it went, as one track or several that were joined have measured it. */
export class Trajectory {
  first: TrajectoryPoint;
  last: TrajectoryPoint;
  loudest: TrajectoryPoint;
  nearestRangeM?: number;
  #points = new ThinnedList<TrajectoryPoint>(MOST_POINTS);
  #nextS = -Infinity;

  constructor(first: TrajectoryPoint) {
    this.first = first;
    this.last = first;
    this.loudest = first;
    this.add(first);
  }

  /** In order of time. */
  get points(): readonly TrajectoryPoint[] {
    return this.#points.items;
  }

  get durationS(): number {
    return this.last.timeS - this.first.timeS;
  }

  get hasRange(): boolean {
    return this.first.rangeM !== undefined;
  }

  add(point: TrajectoryPoint): void {
    const { timeS, rangeM, snrDb = -Infinity } = point;
    this.last = point;
    if (snrDb > (this.loudest.snrDb ?? -Infinity)) this.loudest = point;
    if (rangeM !== undefined) this.nearestRangeM = Math.min(rangeM, this.nearestRangeM ?? rangeM);
    if (timeS < this.#nextS) return;
    this.#nextS = timeS + STEP_S;
    this.#points.add(point);
  }

  /** A new trajectory with the points of both. Where they overlap, those of the longer are kept. */
  joinedTo(other: Trajectory): Trajectory {
    const [longer, shorter] = [this, other].sort((a, b) => b.durationS - a.durationS);
    const pointsOf = ({ points, first, last, loudest }: Trajectory): TrajectoryPoint[] => [
      ...points,
      first,
      last,
      loudest,
    ];
    const outside = pointsOf(shorter).filter(({ timeS }) => timeS < longer.first.timeS || timeS > longer.last.timeS);
    const all = [...pointsOf(longer), ...outside].sort((a, b) => a.timeS - b.timeS);
    const joined = new Trajectory(all[0]);
    for (const point of all) joined.add(point);
    if (this.hasRange) joined.nearestRangeM = Math.min(this.nearestRangeM ?? 0, other.nearestRangeM ?? 0);
    return joined;
  }

  /** The straight line with which it began or ended, by medians. A long body's range is surer than its Doppler. */
  lineAt(end: 'first' | 'last'): { readonly velocityMps: number; rangeAt(timeS: number): number } {
    const spanS = this.hasRange ? RANGE_END_S : SPEED_END_S;
    const near = this.points.filter(({ timeS }) => Math.abs(timeS - this[end].timeS) < spanS);
    if (near.length === 0) near.push(this[end]);
    const half = Math.ceil(near.length / 2);
    const slopes = near
      .slice(half)
      .map(({ rangeM = 0, timeS }, k) => (rangeM - (near[k].rangeM ?? 0)) / (timeS - near[k].timeS));
    const bySlope = this.hasRange && slopes.length > 0 && this.durationS > SPEED_END_S / 2;
    const velocityMps = median(bySlope ? slopes : near.map((point) => point.velocityMps));
    return {
      velocityMps,
      rangeAt: (atS): number => median(near.map(({ rangeM = 0, timeS }) => rangeM + velocityMps * (atS - timeS))),
    };
  }
}
