import { clamp } from '../../dsp/statistics.js';
import type { Kinematics } from '../../model/kinematics.js';
import { type ExtendedMeasurement, type Measurement, unwrapped } from '../../model/measurement.js';
import { CONFIRM_SCORE, TrackScore } from '../score.js';
import type { TrackLife } from '../tracker.js';
import { gatedAffinity } from './gate.js';
import { TrackHistory } from './history.js';
import { LEAST_MANOEUVRE_M2_PER_S3, MotionModel } from './motion-model.js';
import { Mover } from './mover.js';

/** A centroid is noisy, so its filter allows for little manoeuvre until it finds itself lagging, and then for much. */
const [USUAL_MANOEUVRE_M2_PER_S3, MOST_MANOEUVRE_M2_PER_S3] = [0.2, 2];
/** The process noise for each squared standard deviation of that lag. */
const MANOEUVRE_PER_LAG_M2_PER_S3 = 0.1;
/** A path is chosen for fitting the rows in which it is found, so only those that are this clear show its travel. */
const CLEAR_SNR_DB = 25;
/** Clutter that flares up makes its place up to this many times brighter than it was. */
const FLARE_CONTRAST = 3;
/** A greater contrast counts this many times a second. A bush in a gust has it too, so it never confirms a track alone. */
const [CONTRAST_LOOKS_PER_S, MOST_CONTRAST_SCORE] = [3, 0.85 * CONFIRM_SCORE];
/** The Doppler shift of clutter is off zero by this share of a bin, and one that is so many times that is clear. */
const [CLUTTER_DOPPLER_BINS, CLEAR_DOPPLER_SDS] = [0.15, 4];

/** A person, a vehicle, or a point that is too faint for its tones to be found. It is measured by its centroid. */
export class ExtendedTarget extends Mover {
  readonly kind = 'extended';
  extentM?: number;
  protected readonly biasBins = 0.5;
  /** Whether its filter still rests on the tones of a glint, whose range wanders over the body. */
  #followedGlint = false;
  #contrastScore = 0;

  /** From a path that has just been found, with the rows in which it was found. */
  static along(path: ExtendedMeasurement, timeS: number): ExtendedTarget {
    const target = new ExtendedTarget(new MotionModel(path), new TrackHistory(), new TrackScore());
    target.extentM = path.extentM;
    for (const update of [...path.earlier, { timeS, measurement: path }]) {
      const { measurement } = update;
      const elapsedS = update.timeS - (target.history.updates.at(-1)?.timeS ?? update.timeS);
      target.score.hit(measurement, elapsedS);
      if ((measurement.snrDb ?? 0) > CLEAR_SNR_DB) target.#weighMotion(measurement, update.timeS, elapsedS);
      target.history.add({ ...update, steady: false });
    }
    return target;
  }

  /** The body behind a glint that had passed for a point. */
  static behind({ motion, history, score, movement }: Mover): ExtendedTarget {
    const target = new ExtendedTarget(motion, history, score);
    target.movement.absorb(movement);
    // What has lasted was no glint, and a sawtooth's filter has only the ranges to go by.
    target.#followedGlint = motion.isYoung && !history.last.measurement.sensor.rangeOnly;
    return target;
  }

  get figures(): Kinematics {
    return this.motion.report(false, this.history.last.measurement.sensor);
  }

  predict(elapsedS: number, { misses }: TrackLife): void {
    // One ramp alone cannot tell a change of speed from a change of range.
    const isBlind = misses === 0 && this.history.last.measurement.status === 'blind';
    const lagging = MANOEUVRE_PER_LAG_M2_PER_S3 * this.motion.lagSds ** 2;
    this.motion.predict(
      elapsedS,
      isBlind ? LEAST_MANOEUVRE_M2_PER_S3 : clamp(lagging, USUAL_MANOEUVRE_M2_PER_S3, MOST_MANOEUVRE_M2_PER_S3),
    );
  }

  /** A new path is a new track, unless it finds a confirmed one again. */
  affinity(measurement: Measurement, { confirmed }: TrackLife): number {
    return measurement.kind === 'extended' && confirmed ? gatedAffinity(measurement, this.motion, this.history) : 0;
  }

  update(measurement: Measurement, timeS: number, elapsedS: number): ExtendedTarget {
    if (measurement.kind !== 'extended' || measurement.status === 'masked') return this;
    if (this.#followedGlint && measurement.status === 'clear') {
      this.#followedGlint = false;
      this.motion = new MotionModel(measurement);
    }
    this.extentM = measurement.extentM;
    // A blind ramp may hold another target, whose arrival and travel say nothing of this one.
    if (measurement.status === 'clear') {
      this.#weighContrast(measurement.contrast, elapsedS);
      this.#weighMotion(measurement, timeS, elapsedS);
    }
    this.motion.update(measurement, measurement.aliased);
    this.history.add({ timeS, measurement, steady: false });
    return this;
  }

  /** A mover comes to a place that was dark, and clutter stays where it always was. */
  #weighContrast(contrast: number, elapsedS: number): void {
    const gain = CONTRAST_LOOKS_PER_S * elapsedS * Math.log(contrast / FLARE_CONTRAST);
    const counted = clamp(gain, 0, MOST_CONTRAST_SCORE - this.#contrastScore);
    this.#contrastScore += counted;
    this.score.weigh(counted);
  }

  /** A centroid wanders over a bin with no motion at all. With a clear Doppler shift, half as much travel will do. */
  #weighMotion(measurement: ExtendedMeasurement, timeS: number, elapsedS: number): void {
    const { aliased, velocityMps, sensor } = measurement;
    const { resolution } = sensor;
    const offMps = (mps: number): number => (aliased ? unwrapped(aliased, mps) : velocityMps) - mps;
    const sdMps = aliased
      ? 2 * aliased.sdMps
      : Math.max(this.motion.velocityScatterMps.sd, CLUTTER_DOPPLER_BINS * resolution.velocityMps);
    const sds2 =
      sensor.rangeOnly && !aliased ? 0 : (offMps(0) ** 2 - offMps(this.estimate.velocityMps) ** 2) / sdMps ** 2;
    // Hum has one frequency on both ramps, which reads as a clear Doppler shift at no range.
    const clearness = measurement.rangeM > resolution.rangeM ? clamp(sds2 / CLEAR_DOPPLER_SDS ** 2, 0, 1) : 0;
    this.weighTravel(measurement, resolution.rangeM, timeS, elapsedS, 1 + clearness);
  }
}
