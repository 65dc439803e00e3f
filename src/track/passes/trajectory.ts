import { median } from '../../dsp/statistics.js';
import { ThinnedList } from '../../dsp/thinned-list.js';
import type { ClosestApproach } from '../../model/detection.js';
import type { Track } from '../../model/track.js';

/** A track changes little in this time, so one point stands for all of it. */
const STEP_S = 0.05;
/** It keeps the memory flat, however long something stays in view. */
const MOST_POINTS = 256;
/** The motion at an end of a trajectory is taken over this long, since the last few points are the least sure. */
const [SPEED_END_S, RANGE_END_S] = [1, 2.5];

export interface TrajectoryPoint
  extends Pick<Track, 'rangeM' | 'velocityMps' | 'velocitySdMps' | 'snrDb' | 'azimuthDeg' | 'azimuthSdDeg'> {
  readonly timeS: number;
  readonly unixTimeS?: number;
}

/** A closest approach, with the time to each side of it in which that vehicle's spray covers every other echo. */
export interface Spray extends ClosestApproach {
  readonly reachS: number;
}

/** Where a mover was and how fast it went, as one track or several that were joined have measured it. */
export class Trajectory {
  first: TrajectoryPoint;
  last: TrajectoryPoint;
  loudest: TrajectoryPoint;
  nearestRangeM?: number;
  /** In CW, the moment that it leads into or out of. */
  approach?: Spray;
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
    const outside = shorter.#allPoints().filter(({ timeS }) => timeS < longer.first.timeS || timeS > longer.last.timeS);
    const joined = Trajectory.#of([...longer.#allPoints(), ...outside]);
    joined.approach = this.approach ?? other.approach;
    if (this.hasRange) joined.nearestRangeM = Math.min(this.nearestRangeM ?? 0, other.nearestRangeM ?? 0);
    return joined;
  }

  /** New trajectories of the points before a time within it, and of those after. */
  splitAt(atS: number): [Trajectory, Trajectory] {
    const all = this.#allPoints();
    const before = Trajectory.#of(all.filter(({ timeS }) => timeS <= atS));
    before.approach = this.approach;
    return [before, Trajectory.#of(all.filter(({ timeS }) => timeS > atS))];
  }

  /** A new trajectory of some of its points, if any are left. */
  keeping(isKept: (point: TrajectoryPoint) => boolean): Trajectory | undefined {
    const points = this.#allPoints().filter(isKept);
    return points.length > 0 ? Object.assign(Trajectory.#of(points), { approach: this.approach }) : undefined;
  }

  copy(): Trajectory {
    return this.joinedTo(this);
  }

  #allPoints(): TrajectoryPoint[] {
    return [...this.points, this.first, this.last, this.loudest];
  }

  static #of(points: TrajectoryPoint[]): Trajectory {
    const trajectory = new Trajectory(points.sort((a, b) => a.timeS - b.timeS)[0]);
    for (const point of points) trajectory.add(point);
    return trajectory;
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
