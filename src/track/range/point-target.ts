import { isMover, MOVING_MPS } from '../../model/detection.js';
import type { Kinematics } from '../../model/kinematics.js';
import type { Measurement, Plot, PointMeasurement, ReflectorMeasurement } from '../../model/measurement.js';
import { CONFIRM_SCORE, MOST_PER_S, MOST_SCORE, TrackScore } from '../score.js';
import type { TrackLife } from '../tracker.js';
import { ExtendedTarget } from './extended-target.js';
import { gatedAffinity } from './gate.js';
import { TrackHistory } from './history.js';
import { LEAST_MANOEUVRE_M2_PER_S3, MANOEUVRE_M2_PER_S3, MotionModel } from './motion-model.js';
import { Mover } from './mover.js';
import { velocityByPhase } from './phase.js';

/** A point's range strays from its prediction by no more than this share of a bin, or this many times its noise. */
const [STRAY_BINS, STRAY_SDS] = [0.07, 2.5];
/** It is no point if fewer of its measurements than this keep so near. */
const LEAST_STEADY_SHARE = 0.75;
/** The tone of clutter wanders by this share of a bin. That of a glint wanders over its whole body. */
const [TONE_WANDER_BINS, GLINT_WANDER_BINS] = [0.1, 1];
/** The tone of clutter never scatters as little as this share of a bin, so one that does need go only half as far. */
const EXACT_BINS = 0.005;
/** Multipath makes a fixed echo flutter for up to this long, so a point that shows no speed must outlast it. */
const FLUTTER_S = 0.375;
/** A tone that does not change is what the model of the fixed scene has missed, and its track ends in about a second. */
const UNCHANGING_PER_S = -1.25;

/** A single steady echo that moves. It is measured by its tones, and by its centroid while those are hidden. */
export class PointTarget extends Mover {
  readonly kind = 'point';
  readonly extentM = undefined;
  protected readonly biasBins = 0.2;
  /** The part of its score that it has only for being a point. */
  #standingScore = 0;

  constructor(first: PointMeasurement | Plot, timeS: number, score = new TrackScore()) {
    super(new MotionModel(first), new TrackHistory(), score);
    this.history.add({ timeS, measurement: first, steady: true });
  }

  /** A reflector that has begun to move. */
  static leaving(reflector: ReflectorMeasurement, timeS: number): PointTarget {
    const first = {
      ...reflector,
      kind: 'point',
      status: 'clear',
      changing: true,
      coherent: true,
      velocitySdMps: MOVING_MPS / 4,
    } as const;
    return new PointTarget(first, timeS, new TrackScore(MOST_SCORE, MOST_SCORE));
  }

  /** Whether it scatters no more than a single echo would. */
  get isSteady(): boolean {
    return this.history.shareOf('steady') >= LEAST_STEADY_SHARE;
  }

  get figures(): Kinematics {
    return this.motion.report(this.isSteady, this.history.last.measurement.sensor);
  }

  predict(elapsedS: number, { misses, confirmed }: TrackLife): void {
    const { status } = this.history.last.measurement;
    // One ramp alone cannot tell a change of speed from a change of range.
    if (misses === 0 && status === 'blind') this.motion.predict(elapsedS, LEAST_MANOEUVRE_M2_PER_S3);
    // Through a crossing, a point that has kept its speed is expected to go on keeping it.
    else if (confirmed && this.isSteady && (misses > 0 || status !== 'clear'))
      this.motion.predict(elapsedS, this.motion.usualManoeuvreM2PerS3);
    else this.motion.predict(elapsedS, MANOEUVRE_M2_PER_S3);
  }

  affinity(measurement: Measurement, { confirmed }: TrackLife): number {
    const isOwnKind = measurement.kind === 'extended' ? confirmed : measurement.kind !== 'reflector';
    return isOwnKind ? gatedAffinity(measurement, this.motion, this.history) : 0;
  }

  /** Gives what the target is from now on. */
  update(
    measured: Measurement,
    timeS: number,
    elapsedS: number,
    { confirmed }: TrackLife,
  ): PointTarget | ExtendedTarget {
    if (measured.kind === 'reflector' || measured.status === 'masked') return this;
    const { motion, history } = this;
    const lagM = (measured.sensor.accelerationLagS2 ?? 0) * history.accelerationMps2(measured, timeS);
    const measurement = lagM === 0 ? measured : { ...measured, rangeM: measured.rangeM + lagM };
    const update = {
      timeS,
      measurement,
      steady: measurement.kind !== 'extended' && this.#keepsCourse(measurement, timeS),
    };
    this.#weigh(measurement, timeS, elapsedS);
    motion.update(
      measurement,
      measurement.kind === 'extended' ? measurement.aliased : velocityByPhase(history.last, update),
    );
    history.add(update);
    if (this.isSteady || measurement.kind === 'plot' || history.updates.length < 3) return this;
    // Tones that scatter are the glints of a body, so only its travel counts now. The search along paths will find it.
    this.score.overClutter -= this.#standingScore + (confirmed ? CONFIRM_SCORE / 2 : Infinity);
    return ExtendedTarget.behind(this);
  }

  #keepsCourse(measurement: PointMeasurement | Plot, timeS: number): boolean {
    const { rangeM, rangeSdM, status, sensor } = measurement;
    if (status === 'blended' || status === 'blind') return true;
    const strayM = Math.min(
      Math.abs(rangeM - this.motion.predictionFor(measurement).rangeM),
      this.history.strayFromLineM(measurement, timeS),
    );
    return strayM < Math.max(STRAY_SDS * rangeSdM, STRAY_BINS * sensor.resolution.rangeM);
  }

  /** Hum and foliage do not mirror at the apex as one echo does. Where that cannot be seen, a point must travel. */
  #weigh(measurement: Measurement, timeS: number, elapsedS: number): void {
    const { motion, history, score } = this;
    const { kind, status, sensor } = measurement;
    if (kind === 'plot') score.weigh(MOST_SCORE);
    const isChanging = history.shareOf('changing') >= 0.5;
    if (isChanging && this.isSteady && history.shareOf('coherent') > 0.5) {
      if (this.isMispaired) return;
      const ratePerS = motion.showsSpeed ? MOST_PER_S : CONFIRM_SCORE / FLUTTER_S;
      const before = score.overClutter;
      score.weigh(ratePerS * elapsedS);
      const isMoving = motion.showsSpeed && isMover(this.estimate);
      this.#standingScore = isMoving ? 0 : this.#standingScore + score.overClutter - before;
      if (isMoving) this.movement.add(timeS);
      return;
    }
    // A sawtooth has no other proof of motion, and cannot wait to rule out a glint.
    const mayBeGlint = kind === 'extended' || (motion.isYoung && !sensor.rangeOnly && !motion.showsSpeed);
    const wanderM = (mayBeGlint ? GLINT_WANDER_BINS : TONE_WANDER_BINS) * sensor.resolution.rangeM;
    const isExact = motion.rangeScatterM.sd < EXACT_BINS * sensor.resolution.rangeM;
    if (status === 'clear')
      this.weighTravel(measurement, wanderM, timeS, elapsedS, isExact && motion.showsSpeed ? 2 : 1);
    if (!isChanging) score.weigh(UNCHANGING_PER_S * elapsedS);
  }
}
