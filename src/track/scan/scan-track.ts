import { isMover } from '../../model/detection.js';
import type { Kinematics } from '../../model/kinematics.js';
import { widened } from '../../model/kinematics.js';
import type { Plot } from '../../model/measurement.js';
import type { Track } from '../../model/track.js';
import { bearingDeg, DEGREE_RAD, toDb, turnDeg } from '../../model/units.js';
import { RangeFilter, UNKNOWN_RANGE_SD_M } from '../range/range-filter.js';
import type { TrackerParts, TrackLife, TrackState } from '../tracker.js';

/** What a target may do between two passes of the beam: change its speed, and move across the line of sight. */
const [MANOEUVRE_M2_PER_S3, CROSSING_MPS] = [0.5, 3];
const LEAST_GATE_DEG = 6;
/** Until the antenna has turned this far, a plot belongs to the same pass of the beam. */
const SAME_PASS_DEG = 45;
/** A track ends when the beam has gone by once more without it, or three times once it is confirmed. */
const [TENTATIVE_TURN_DEG, MOST_TURN_DEG] = [450, 1170];
/** A plot's range strays by this share of a bin, since the target is seen from changing angles. */
const PLOT_SD_BINS = 0.05;

/** The state of a track that a scanning antenna sees once a turn (track-while-scan). It coasts in between. */
export class ScanTrack implements TrackState<Plot> {
  /** How far the antenna has turned since it was last seen. */
  turnedDeg = 0;
  readonly #filter: RangeFilter;
  #seen: Plot;
  #turnDegPerS = 0;

  constructor(first: Plot) {
    const { rangeOnly } = first.sensor;
    // With a sawtooth, the velocity comes from the change of range between one turn and the next.
    this.#filter = new RangeFilter(
      rangeOnly ? { ...first, rangeSdM: UNKNOWN_RANGE_SD_M, velocitySdMps: 2 * first.velocitySdMps } : first,
      0,
    );
    this.#seen = first;
    if (rangeOnly) this.#filter.updateRange(widenedPlot(first), rangeOnly.couplingS);
  }

  isMoving(): boolean {
    return isMover(this.#filter.estimate);
  }

  predict(_: TrackLife, elapsedS: number): void {
    // A sawtooth's range and velocity are tied together, and a nimble filter would let them swing against each other.
    const velocityM2PerS3 = this.#seen.sensor.rangeOnly ? MANOEUVRE_M2_PER_S3 / 10 : MANOEUVRE_M2_PER_S3;
    this.#filter.predict(elapsedS, { rangeM2PerS: 0, velocityM2PerS3, biasM2PerS3: 0 });
  }

  affinity(plot: Plot, life: TrackLife): number {
    if (this.turnedDeg < SAME_PASS_DEG) return 0;
    const { resolution, rangeOnly } = plot.sensor;
    const { velocityMps, velocitySdMps } = this.#filter.estimate;
    const { rangeM, rangeSdM } = this.#filter.apparentRange(rangeOnly?.couplingS ?? 0);
    const crossingDeg = ((CROSSING_MPS + Math.abs(velocityMps)) * (life.timeS - life.lastS)) / plot.rangeM / DEGREE_RAD;
    const misfit = Math.hypot(
      (plot.rangeM - rangeM) / (resolution.rangeM + 3 * rangeSdM),
      rangeOnly ? 0 : (plot.velocityMps - velocityMps) / (resolution.velocityMps + 3 * velocitySdMps),
      turnDeg(this.#azimuthAt(life), plot.azimuthDeg ?? 0) / (LEAST_GATE_DEG + Math.min(crossingDeg, SAME_PASS_DEG)),
    );
    return Math.max(0, 1 - misfit);
  }

  update(plot: Plot, { timeS, lastS }: TrackLife): void {
    const { rangeOnly } = plot.sensor;
    if (rangeOnly) this.#filter.updateRange(widenedPlot(plot), rangeOnly.couplingS);
    else this.#filter.update(widenedPlot(plot));
    this.#turnDegPerS = turnDeg(this.#seen.azimuthDeg ?? 0, plot.azimuthDeg ?? 0) / (timeS - lastS);
    this.#seen = plot;
    this.turnedDeg = 0;
  }

  report(life: TrackLife): Omit<Track, 'id'> {
    const { snrDb, rcsM2 } = this.#seen;
    return {
      ...this.#filter.estimate,
      state: life.misses === 0 ? 'measured' : 'coasting',
      snrDb: life.misses === 0 ? snrDb : undefined,
      rcsDbsm: rcsM2 && toDb(rcsM2),
      azimuthDeg: this.#azimuthAt(life),
    };
  }

  #azimuthAt({ timeS, lastS }: TrackLife): number {
    return bearingDeg((this.#seen.azimuthDeg ?? 0) + this.#turnDegPerS * (timeS - lastS));
  }
}

const widenedPlot = (plot: Plot): Kinematics => widened(plot, PLOT_SD_BINS * plot.sensor.resolution.rangeM, 0);

/** The parts that make the tracker follow the plots of a scanning antenna. A track is confirmed by its second plot. */
export const SCAN_PARTS: TrackerParts<Plot, ScanTrack> = {
  initiate: (plot): ScanTrack => new ScanTrack(plot),
  isConfirmed: ({ hits }): boolean => hits >= 2,
  isEnded: ({ state, confirmed }): boolean => state.turnedDeg >= (confirmed ? MOST_TURN_DEG : TENTATIVE_TURN_DEG),
};
