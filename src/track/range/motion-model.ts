import { clamp } from '../../dsp/statistics.js';
import { jointSd, type Kinematics, separation, widened } from '../../model/kinematics.js';
import type { AliasedVelocity, Sensor } from '../../model/measurement.js';
import { type Measurement, UNKNOWN_VELOCITY, unwrapped } from '../../model/measurement.js';
import { RangeFilter, UNKNOWN_RANGE_SD_M } from './range-filter.js';
import { Scatter } from './scatter.js';

/** A glint on a body passes for a point for less than this, and its range wanders over the body meanwhile. */
export const LONGEST_GLINT_S = 0.5;
/** Velocity may wander by about 1 m/s in a second, as a person's or a braking car's does. */
export const MANOEUVRE_M2_PER_S3 = 1;
/** Nothing keeps its speed better than this. */
export const LEAST_MANOEUVRE_M2_PER_S3 = 0.02;
const MANOEUVRE_MEMORY_S = 0.3;
/** A stride moves a centroid to and fro within this time, and an acceleration outlasts it. */
const LAG_MEMORY_S = 0.6;
/** A real echo wanders over its target, so averaging range for longer than this gains nothing. */
const RANGE_MEMORY_S = 0.3;
const BIAS_MEMORY_S = 10;
/** Sound cards lose a tenth of a second at a time, and now and then half a second. */
const GAP_SD_S = 0.2;
/** An overloaded computer loses about this share of the time, which a sawtooth has no Doppler shift to reveal. */
const LOST_TIME_SHARE = 0.15;
/** Until it shows otherwise, a target is taken to scatter like a person. */
const FIRST_SCATTER_BINS = 0.25;
const MOST_SCATTER_BINS = 0.5;
/** A ramp that is not linear smears an echo in proportion to its range. */
const MOST_SCATTER_SHARE = 0.015;
/** A body's echo wanders slowly over it, so this share of its scatter outlasts any averaging. */
const LASTING_SCATTER_SHARE = 0.5;
/** The Doppler shift of a body is that of whichever limb is brightest, so it starts with more bias than a point's. */
const FIRST_BIAS_BINS = { point: 0.08, body: 0.2 };
/** A stated bandwidth is often wrong by this much, which scales range rate against Doppler. */
const FIRST_BIAS_SHARE = 0.15;
/** A body's Doppler shift is wrong by about this share of a bin. Ranges that hold better than that in a second outweigh it. */
const BODY_DOPPLER_BINS = 0.3;
/** A centroid that is farther from its prediction than this squared Mahalanobis distance is given less weight. */
const HUBER_DISTANCE2 = 3;
/** A louder one has more likely manoeuvred, as a vehicle seems to when it draws away from abeam. */
const LOUD_DB = 25;
/** The filter must know the velocity this many standard deviations inside the nearest wrong answers. */
const UNWRAP_SDS = 3;
/** A true velocity lies beyond this many standard deviations of its prediction about once in 16,000 times. */
const PHASE_GATE_SDS = 4;

/**
 * The motion and measurement models of one track: a Kalman filter whose process noise follows how the target has
 * manoeuvred, and whose measurement noise follows how its measurements have scattered.
 */
export class MotionModel {
  readonly rangeScatterM: Scatter;
  readonly velocityScatterMps: Scatter;
  /** How far the ranges have lain to one side of their predictions of late, in standard deviations. */
  lagSds = 0;
  readonly #filter: RangeFilter;
  #ageS = 0;
  #sinceLearnedS = 0;
  /** Lost samples shorten the time in which a target covers its range, so its range rate is then too high. */
  #hasLostTime = false;
  #usualMps: number;
  #recentManoeuvre = MANOEUVRE_M2_PER_S3;
  #noise: Pick<Kinematics, 'rangeSdM' | 'velocitySdMps'>;

  constructor(first: Measurement) {
    const { resolution, rangeOnly, fixedScale } = first.sensor;
    this.rangeScatterM = new Scatter(FIRST_SCATTER_BINS * resolution.rangeM);
    this.velocityScatterMps = new Scatter(FIRST_SCATTER_BINS * resolution.velocityMps);
    this.#usualMps = first.velocityMps;
    const { rangeSdM, velocitySdMps } = this.scattered(first);
    this.#noise = { rangeSdM, velocitySdMps: rangeOnly ? 0 : velocitySdMps };
    if (rangeOnly) {
      this.#filter = new RangeFilter({ ...first, rangeSdM: UNKNOWN_RANGE_SD_M }, 0);
      this.#filter.updateRange(this.scattered(first), rangeOnly.couplingS);
      return;
    }
    const biasSdMps = Math.hypot(
      FIRST_BIAS_BINS[first.kind === 'extended' ? 'body' : 'point'] * resolution.velocityMps,
      FIRST_BIAS_SHARE * first.velocityMps,
    );
    this.#filter = new RangeFilter(this.scattered(first), fixedScale && first.kind === 'plot' ? 0 : biasSdMps);
  }

  get estimate(): Kinematics {
    return this.#filter.estimate;
  }

  get prediction(): Kinematics {
    return this.#filter.prediction;
  }

  /** What a sweep like this one would measure. */
  predictionFor({ sensor: { rangeOnly } }: Measurement): Kinematics {
    if (!rangeOnly) return this.prediction;
    const { rangeM, rangeSdM } = this.#filter.apparentRange(rangeOnly.couplingS);
    const { velocityMps, velocitySdMps, correlation } = UNKNOWN_VELOCITY;
    return { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation };
  }

  /** Whether it has lasted so briefly that its ranges may be those of a glint. */
  get isYoung(): boolean {
    return this.#ageS < LONGEST_GLINT_S;
  }

  /** Whether its velocity stands clear of zero. The Doppler shift of a young one must say so too. */
  get showsSpeed(): boolean {
    const { velocityMps, velocitySdMps } = this.estimate;
    if (Math.abs(velocityMps) < 2 * velocitySdMps) return false;
    if (!this.isYoung) return true;
    const doppler = this.prediction;
    return Math.sign(velocityMps) * doppler.velocityMps > 2 * doppler.velocitySdMps;
  }

  /** How much it has manoeuvred of late. */
  get usualManoeuvreM2PerS3(): number {
    return clamp(this.#recentManoeuvre, LEAST_MANOEUVRE_M2_PER_S3, MANOEUVRE_M2_PER_S3);
  }

  get bias(): { mps: number; sdMps: number } {
    return this.#filter.bias;
  }

  /** The estimate with the errors that a user should expect, which the filter's cautious ones are not. */
  report(isPoint: boolean, { fixedScale, resolution, rangeOnly }: Sensor): Kinematics {
    const { estimate, prediction, bias, rangeScatterM, velocityScatterMps } = this;
    if (this.#hasLostTime) {
      const shareMps = rangeOnly ? LOST_TIME_SHARE * Math.abs(estimate.velocityMps) : 0;
      const doubtMps = Math.hypot(shareMps, LASTING_SCATTER_SHARE * velocityScatterMps.excessSd);
      return widened(prediction, LASTING_SCATTER_SHARE * rangeScatterM.excessSd, doubtMps);
    }
    // An echo that wanders over its target looks like a bias, so the Doppler is believed until that bias is proved.
    const odds =
      (bias.mps / (bias.sdMps + Number.EPSILON)) ** 4 / 4 +
      (isPoint ? 0 : ((BODY_DOPPLER_BINS * resolution.velocityMps) / rangeScatterM.sd) ** 4);
    const proven = this.isYoung ? 0 : 1 - 1 / (1 + odds);
    // Even then, a body's Doppler shift is not wrong by more than a bin. The rest is an error of its range.
    const mostMps = isPoint ? Infinity : resolution.velocityMps;
    const velocityMps = prediction.velocityMps - clamp(proven * bias.mps, -mostMps, mostMps);
    // A clean point's Doppler has no bias, so its velocity is wrong only by whatever bias the filter has found.
    const sdMps = Math.min(estimate.velocitySdMps, isPoint ? jointSd(prediction.velocitySdMps, bias.mps) : Infinity);
    // A bias that it is too early to prove may yet be real.
    const velocitySdMps = this.isYoung ? Math.max(sdMps, Math.abs(bias.mps)) : sdMps;
    const { rangeM, rangeSdM, correlation } = estimate;
    return widened(
      // With a slope that cannot be wrong either, the Doppler is the velocity. That matters where the resolution is coarse.
      isPoint && fixedScale ? prediction : { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation },
      LASTING_SCATTER_SHARE * rangeScatterM.excessSd,
      LASTING_SCATTER_SHARE * velocityScatterMps.excessSd,
    );
  }

  /** A range and a velocity with this target's own scatter added to its errors. */
  scattered(measured: Kinematics): Kinematics {
    return widened(measured, this.rangeScatterM.excessSd, this.velocityScatterMps.excessSd);
  }

  /** `velocityM2PerS3` is the process noise: how much the target is expected to manoeuvre. */
  predict(elapsedS: number, velocityM2PerS3: number): void {
    this.#ageS += elapsedS;
    this.#sinceLearnedS += elapsedS;
    const { rangeSdM, velocitySdMps } = this.#noise;
    this.#filter.predict(elapsedS, {
      rangeM2PerS: (rangeSdM ** 2 * Math.min(elapsedS / RANGE_MEMORY_S, 1)) / RANGE_MEMORY_S,
      velocityM2PerS3,
      biasM2PerS3: velocitySdMps ** 2 / BIAS_MEMORY_S,
    });
  }

  doubtTime(): void {
    this.#hasLostTime = true;
    this.#filter.blurRange(GAP_SD_S * this.estimate.velocityMps);
  }

  /** Learns how far this target's measurements stray. */
  #learn(measured: Measurement): void {
    const { resolution, rangeOnly } = measured.sensor;
    const { velocityMps } = this.prediction;
    const expected = this.predictionFor(measured);
    const { rangeM } = expected;
    const weight = Math.min(1, this.#sinceLearnedS / MANOEUVRE_MEMORY_S);
    this.#sinceLearnedS = 0;
    this.#usualMps += weight * (velocityMps - this.#usualMps);
    this.#recentManoeuvre +=
      weight * ((2 * (velocityMps - this.#usualMps) ** 2) / MANOEUVRE_MEMORY_S - this.#recentManoeuvre);
    // Scaled so that innovations which are only noise give a running mean with a variance of 1.
    const lagWeight = (weight * MANOEUVRE_MEMORY_S) / LAG_MEMORY_S;
    const innovationSds = (measured.rangeM - rangeM) / this.scattered(measured).rangeSdM;
    this.lagSds += Math.sqrt(2 * lagWeight) * innovationSds - lagWeight * this.lagSds;
    const mostBins = MOST_SCATTER_BINS + (MOST_SCATTER_SHARE * rangeM) / resolution.rangeM;
    this.rangeScatterM.add(measured.rangeM - rangeM, measured.rangeSdM, mostBins * resolution.rangeM);
    this.velocityScatterMps.add(
      measured.velocityMps - expected.velocityMps,
      measured.velocitySdMps,
      mostBins * resolution.velocityMps,
    );
    const { rangeSdM, velocitySdMps, correlation } = this.scattered(measured);
    // One poor ramp makes both figures uncertain, but leaves the other ramp as good as ever.
    const share = Math.sqrt(1 - correlation ** 2);
    // The noise in a faint centroid does average away, and only the rest of its scatter is wander.
    const wanderM = measured.kind === 'extended' ? this.rangeScatterM.excessSd : rangeSdM;
    this.#noise = { rangeSdM: share * wanderM, velocitySdMps: rangeOnly ? 0 : share * velocitySdMps };
  }

  update(measured: Measurement, aliased?: AliasedVelocity): void {
    const { rangeOnly } = measured.sensor;
    if (measured.status === 'clear') this.#learn(measured);
    if (rangeOnly) this.#filter.updateRange(this.scattered(measured), rangeOnly.couplingS);
    else this.#filter.update(this.#discounted(measured));
    if (aliased) this.#updateAliased(aliased);
  }

  /** Huber's weighting. A centroid is measured wherever it is asked for, and a faint one that lies far off has met another echo. */
  #discounted(measured: Measurement): Kinematics {
    const scattered = this.scattered(measured);
    if (measured.kind !== 'extended' || (measured.snrDb ?? 0) > LOUD_DB) return scattered;
    const times = Math.sqrt(Math.max(1, separation(this.prediction, scattered).distance2 / HUBER_DISTANCE2));
    return { ...scattered, rangeSdM: times * scattered.rangeSdM, velocitySdMps: times * scattered.velocitySdMps };
  }

  /** Takes a velocity that is known but for a multiple of an interval, once the filter can tell which multiple. */
  #updateAliased(aliased: AliasedVelocity): void {
    const { velocityMps, velocitySdMps } = this.estimate;
    if (UNWRAP_SDS * velocitySdMps > aliased.intervalMps / 2) return;
    const measuredMps = unwrapped(aliased, velocityMps);
    // As an echo fades through a null, its phase swings quickly, and would carry the filter to the next multiple.
    if (Math.abs(measuredMps - velocityMps) > PHASE_GATE_SDS * jointSd(velocitySdMps, aliased.sdMps)) return;
    this.#filter.updateVelocity(measuredMps, aliased.sdMps);
  }
}
