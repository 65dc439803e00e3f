import { isMover } from '../../model/detection.js';
import type { Kinematics } from '../../model/kinematics.js';
import type { Echo, Prediction } from '../../model/measurement.js';
import { fromDb } from '../../model/units.js';
import type { TrackScore } from '../score.js';
import type { TrackLife } from '../tracker.js';
import type { TrackHistory } from './history.js';
import type { MotionModel } from './motion-model.js';
import { Travel } from './travel.js';

/** A Doppler velocity may be off by this share of itself, as where the stated bandwidth is wrong. */
const BIAS_SHARE = 0.3;
/** What scatters widely from sweep to sweep also wanders far, by this many times its scatter. */
const WANDER_SCATTERS = 3.5;
/** Clutter flares for about this long, and a fast path can string its peaks together meanwhile. */
const FLARE_S = 0.45;
/** A mover that turns about passes through a standstill. It stays a mover for this long, once it has been one as long. */
const [LEAST_PAUSE_S, MOST_PAUSE_S] = [0.3, 3];

/** Remembers that a target has been moving. */
export class Movement {
  #lastS = -Infinity;
  #forS = 0;

  isRecent(timeS: number): boolean {
    return timeS - this.#lastS <= Math.min(MOST_PAUSE_S, this.#forS);
  }

  add(timeS: number): void {
    this.#forS = this.isRecent(timeS) ? this.#forS + timeS - this.#lastS : LEAST_PAUSE_S;
    this.#lastS = timeS;
  }

  /** Takes over from another track of the same object. */
  absorb(other: Movement): void {
    this.#lastS = Math.max(this.#lastS, other.#lastS);
    this.#forS = Math.max(this.#forS, other.#forS);
  }
}

/** What points and extended targets share: a Kalman filter, the latest measurements, and the evidence of travel. */
export abstract class Mover {
  abstract readonly kind: Prediction['kind'];
  /** The standard deviation of its power in range. A point has none. */
  abstract readonly extentM?: number;
  /** How far its Doppler velocity may be off without being wrong, as a share of a bin. */
  protected abstract readonly biasBins: number;
  motion: MotionModel;
  readonly history: TrackHistory;
  readonly score: TrackScore;
  readonly movement = new Movement();
  protected readonly travel = new Travel();

  constructor(motion: MotionModel, history: TrackHistory, score: TrackScore) {
    this.motion = motion;
    this.history = history;
    this.score = score;
  }

  get estimate(): Kinematics {
    return this.motion.estimate;
  }

  get rcsM2(): number | undefined {
    return this.history.rcsM2;
  }

  /** Whether its range fails to change as its Doppler says, as that of wrongly paired beats does. */
  get isMispaired(): boolean {
    const { mps, sdMps } = this.motion.bias;
    const binMps = this.history.last.measurement.sensor.resolution.velocityMps;
    return Math.abs(mps) > this.biasBins * binMps + BIAS_SHARE * Math.abs(this.estimate.velocityMps) + 2 * sdMps;
  }

  predictionFor({ key, confirmed, timeS }: TrackLife): Prediction {
    const { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation } = this.motion.scattered(this.motion.prediction);
    return {
      key,
      kind: this.kind,
      rangeM,
      velocityMps,
      rangeSdM,
      velocitySdMps,
      correlation,
      rangeRateMps: this.estimate.velocityMps,
      status: confirmed ? 'confirmed' : this.isMispaired ? 'mispaired' : 'tentative',
      moving: confirmed && this.movement.isRecent(timeS),
      power: fromDb(this.history.levelDb),
      extentM: this.extentM,
      updates: this.history.updates.length,
    };
  }

  /**
   * Scores a step against the velocity that was predicted for it, so call it before the filter's update. Clutter wanders
   * by at least `leastWanderM`, and other signs of motion make each metre count so many `times`.
   */
  protected weighTravel(measurement: Echo, leastWanderM: number, timeS: number, elapsedS: number, times = 1): void {
    const { velocityMps, velocitySdMps } = this.estimate;
    // A sawtooth's first velocities are wild. One that is too high would count true travel against the target.
    const doubtMps = measurement.sensor.rangeOnly ? Math.min(Math.abs(velocityMps) / 2, velocitySdMps) : 0;
    const predictedMps = velocityMps - Math.sign(velocityMps) * doubtMps;
    const scatterM = this.motion.rangeScatterM.sd;
    const flareM = this.kind === 'extended' ? FLARE_S * Math.abs(predictedMps) : 0;
    const wanderM = Math.max(leastWanderM, WANDER_SCATTERS * scatterM, flareM) / times;
    const ratePerS = this.travel.weigh(measurement.rangeM, predictedMps, wanderM, scatterM, elapsedS);
    this.score.weigh(ratePerS * elapsedS);
    if (ratePerS > 0 && isMover(this.estimate)) this.movement.add(timeS);
  }
}
