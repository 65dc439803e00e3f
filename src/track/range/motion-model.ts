import { clamp } from '../../dsp/statistics.js';
import type { AliasedVelocity, Sensor } from '../../model/detection.js';
import { type Measurement, UNKNOWN_VELOCITY, unwrapped } from '../../model/detection.js';
import { jointSd, type Reading, widened } from '../../model/reading.js';
import { RangeFilter, UNKNOWN_RANGE_SD_M } from './range-filter.js';
import { Scatter } from './scatter.js';

/** A glint on a body passes for a point for less than this, and its range wanders over the body meanwhile. */
export const LONGEST_GLINT_S = 0.5;
/** Velocity may wander by about 1 m/s in a second, as a person's or a braking car's does. */
const MANOEUVRE_M2_PER_S3 = 1;
/** A centroid is too noisy to show a quick manoeuvre, so a filter that allowed for one would only follow its noise. */
const BODY_MANOEUVRE_M2_PER_S3 = 0.3;
/** Nothing keeps its speed better than this. */
const LEAST_MANOEUVRE_M2_PER_S3 = 0.02;
const MANOEUVRE_MEMORY_S = 0.3;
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
const FIRST_BIAS_BINS = 0.08;
/** A stated bandwidth is often wrong by this much, which scales range rate against Doppler. */
const FIRST_BIAS_SHARE = 0.15;
/** The filter must know the velocity this many standard deviations inside the nearest wrong answers. */
const UNWRAP_SDS = 3;
/** A true velocity lies beyond this many standard deviations of its prediction about once in 16,000 times. */
const PHASE_GATE_SDS = 4;

/** How much a target is expected to manoeuvre: as any might, as a centroid can show, as it has lately, or hardly at all. */
export type Manoeuvre = 'free' | 'gentle' | 'usual' | 'steady';

/**
 * The motion and measurement models of one track: a Kalman filter whose process noise follows how the target has
 * manoeuvred, and whose measurement noise follows how its measurements have scattered.
 */
export class MotionModel {
  readonly rangeScatterM: Scatter;
  readonly velocityScatterMps: Scatter;
  readonly #filter: RangeFilter;
  #ageS = 0;
  #sinceLearnedS = 0;
  /** Lost samples shorten the time in which a target covers its range, so its range rate is then too high. */
  #hasLostTime = false;
  #usualMps: number;
  #recentManoeuvre = MANOEUVRE_M2_PER_S3;
  #noise: Pick<Reading, 'rangeSdM' | 'velocitySdMps'>;

  constructor(first: Measurement) {
    const { resolution, rangeOnly, fixedScale } = first.sensor;
    this.rangeScatterM = new Scatter(FIRST_SCATTER_BINS * resolution.rangeM);
    this.velocityScatterMps = new Scatter(FIRST_SCATTER_BINS * resolution.velocityMps);
    this.#usualMps = first.velocityMps;
    const { rangeSdM, velocitySdMps } = this.scattered(first);
    this.#noise = { rangeSdM, velocitySdMps: rangeOnly ? 0 : velocitySdMps };
    if (rangeOnly) {
      this.#filter = new RangeFilter({ ...first, rangeSdM: UNKNOWN_RANGE_SD_M }, 0);
      this.update(first);
      return;
    }
    const biasSdMps = Math.hypot(FIRST_BIAS_BINS * resolution.velocityMps, FIRST_BIAS_SHARE * first.velocityMps);
    this.#filter = new RangeFilter(this.scattered(first), fixedScale && first.origin === 'plot' ? 0 : biasSdMps);
  }

  get estimate(): Reading {
    return this.#filter.estimate;
  }

  get prediction(): Reading {
    return this.#filter.prediction;
  }

  /** What a sweep like this one would measure. */
  predictionFor({ sensor: { rangeOnly } }: Measurement): Reading {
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

  get bias(): { mps: number; sdMps: number } {
    return this.#filter.bias;
  }

  /** The estimate with the errors that a user should expect, which the filter's cautious ones are not. */
  report(pointLike: boolean, { fixedScale, resolution, rangeOnly }: Sensor): Reading {
    const { estimate, prediction, bias, rangeScatterM, velocityScatterMps } = this;
    if (this.#hasLostTime) {
      const shareMps = rangeOnly ? LOST_TIME_SHARE * Math.abs(estimate.velocityMps) : 0;
      const doubtMps = Math.hypot(shareMps, LASTING_SCATTER_SHARE * velocityScatterMps.excessSd);
      return widened(prediction, LASTING_SCATTER_SHARE * rangeScatterM.excessSd, doubtMps);
    }
    // An echo that wanders over its target looks like a bias, so the Doppler is believed until that bias is proved.
    const proven = this.isYoung ? 0 : 1 - 1 / (1 + (bias.mps / (bias.sdMps + Number.EPSILON)) ** 4 / 4);
    // Even then, a body's Doppler shift is not wrong by more than a bin. The rest is an error of its range.
    const mostMps = pointLike ? Infinity : resolution.velocityMps;
    const velocityMps = prediction.velocityMps - clamp(proven * bias.mps, -mostMps, mostMps);
    // A clean point's Doppler has no bias, so its velocity is wrong only by whatever bias the filter has found.
    const sdMps = Math.min(estimate.velocitySdMps, pointLike ? jointSd(prediction.velocitySdMps, bias.mps) : Infinity);
    // A bias that it is too early to prove may yet be real.
    const velocitySdMps = this.isYoung ? Math.max(sdMps, Math.abs(bias.mps)) : sdMps;
    const { rangeM, rangeSdM, correlation } = estimate;
    return widened(
      // With a slope that cannot be wrong either, the Doppler is the velocity. That matters where the resolution is coarse.
      pointLike && fixedScale ? prediction : { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation },
      LASTING_SCATTER_SHARE * rangeScatterM.excessSd,
      LASTING_SCATTER_SHARE * velocityScatterMps.excessSd,
    );
  }

  /** A reading with this target's own scatter added to its errors. */
  scattered(reading: Reading): Reading {
    return widened(reading, this.rangeScatterM.excessSd, this.velocityScatterMps.excessSd);
  }

  predict(elapsedS: number, manoeuvre: Manoeuvre): void {
    this.#ageS += elapsedS;
    this.#sinceLearnedS += elapsedS;
    const usual = clamp(this.#recentManoeuvre, LEAST_MANOEUVRE_M2_PER_S3, MANOEUVRE_M2_PER_S3);
    const { rangeSdM, velocitySdMps } = this.#noise;
    this.#filter.predict(elapsedS, {
      rangeM2PerS: (rangeSdM ** 2 * Math.min(elapsedS / RANGE_MEMORY_S, 1)) / RANGE_MEMORY_S,
      velocityM2PerS3:
        manoeuvre === 'gentle'
          ? BODY_MANOEUVRE_M2_PER_S3
          : manoeuvre === 'usual'
            ? usual
            : manoeuvre === 'free'
              ? MANOEUVRE_M2_PER_S3
              : LEAST_MANOEUVRE_M2_PER_S3,
      biasM2PerS3: velocitySdMps ** 2 / BIAS_MEMORY_S,
    });
  }

  doubtTime(): void {
    this.#hasLostTime = true;
    this.#filter.blurRange(GAP_SD_S * this.estimate.velocityMps);
  }

  /** Learns how far this target's measurements stray. Call it before `update`. */
  learn(reading: Measurement): void {
    const { resolution, rangeOnly } = reading.sensor;
    const { velocityMps } = this.prediction;
    const expected = this.predictionFor(reading);
    const { rangeM } = expected;
    const weight = Math.min(1, this.#sinceLearnedS / MANOEUVRE_MEMORY_S);
    this.#sinceLearnedS = 0;
    this.#usualMps += weight * (velocityMps - this.#usualMps);
    this.#recentManoeuvre +=
      weight * ((2 * (velocityMps - this.#usualMps) ** 2) / MANOEUVRE_MEMORY_S - this.#recentManoeuvre);
    const mostBins = MOST_SCATTER_BINS + (MOST_SCATTER_SHARE * rangeM) / resolution.rangeM;
    this.rangeScatterM.add(reading.rangeM - rangeM, reading.rangeSdM, mostBins * resolution.rangeM);
    this.velocityScatterMps.add(
      reading.velocityMps - expected.velocityMps,
      reading.velocitySdMps,
      mostBins * resolution.velocityMps,
    );
    const { rangeSdM, velocitySdMps, correlation } = this.scattered(reading);
    // One poor ramp makes both figures uncertain, but leaves the other ramp as good as ever.
    const share = Math.sqrt(1 - correlation ** 2);
    this.#noise = { rangeSdM: share * rangeSdM, velocitySdMps: rangeOnly ? 0 : share * velocitySdMps };
  }

  update(reading: Measurement): void {
    const { rangeOnly } = reading.sensor;
    if (rangeOnly) this.#filter.updateRange(this.scattered(reading), rangeOnly.couplingS);
    else this.#filter.update(this.scattered(reading));
  }

  /** Takes a velocity that is known but for a multiple of an interval, once the filter can tell which multiple. */
  updateAliased(aliased: AliasedVelocity): void {
    const { velocityMps, velocitySdMps } = this.estimate;
    if (UNWRAP_SDS * velocitySdMps > aliased.intervalMps / 2) return;
    const measuredMps = unwrapped(aliased, velocityMps);
    // As an echo fades through a null, its phase swings quickly, and would carry the filter to the next multiple.
    if (Math.abs(measuredMps - velocityMps) > PHASE_GATE_SDS * jointSd(velocitySdMps, aliased.sdMps)) return;
    this.#filter.updateVelocity(measuredMps, aliased.sdMps);
  }
}
