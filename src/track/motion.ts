import { remember, variance } from '../dsp/statistics.js';
import type { Reading } from '../model/detection.js';
import type { Triangle } from '../model/waveform.js';
import { rangeResolutionM, velocityResolutionMps } from '../physics/fmcw.js';
import { MotionFilter } from './kalman.js';
import { widened, withSds } from './reading-math.js';

/** Velocity may wander by about 1 m/s in a second, as a person's or a braking car's does. */
const MANOEUVRE_M2_PER_S3 = 1;
/** A real echo wanders over its target, so averaging range for longer than this gains nothing. */
const RANGE_MEMORY_S = 1;
const BIAS_MEMORY_S = 10;
const SCATTER_SWEEPS = 20;
/** Until it shows otherwise, a target is taken to scatter like a person: this share of a resolution cell. */
const FIRST_SCATTER_CELLS = 0.25;
const FIRST_BIAS_CELLS = 0.08;
/** A stated bandwidth is often wrong by this much, which scales range rate against Doppler. */
const FIRST_BIAS_SHARE = 0.15;

/** The motion of one target, filtered with the scatter that its own measurements show. */
export class Motion {
  readonly #filter: MotionFilter;
  readonly #rangeErrorsM: number[];
  readonly #velocityErrorsMps: number[];
  #noise: Reading;

  constructor(first: Reading, triangle: Triangle) {
    const [cellM, cellMps] = [rangeResolutionM(triangle), velocityResolutionMps(triangle)];
    const [scatterM, scatterMps] = [FIRST_SCATTER_CELLS * cellM, FIRST_SCATTER_CELLS * cellMps];
    this.#rangeErrorsM = [scatterM, -scatterM];
    this.#velocityErrorsMps = [scatterMps, -scatterMps];
    this.#noise = widened(first, scatterM, scatterMps);
    const biasSdMps = Math.hypot(FIRST_BIAS_CELLS * cellMps, FIRST_BIAS_SHARE * first.velocityMps);
    this.#filter = new MotionFilter(this.#noise, biasSdMps);
  }

  get estimate(): Reading {
    return this.#filter.estimate;
  }

  get prediction(): Reading {
    return this.#filter.prediction;
  }

  get bias(): { mps: number; sdMps: number } {
    return this.#filter.bias;
  }

  get scatterM(): number {
    return Math.sqrt(variance(this.#rangeErrorsM));
  }

  get scatterMps(): number {
    return Math.sqrt(variance(this.#velocityErrorsMps));
  }

  /** A reading with errors as large as this target's have been. */
  weigh(reading: Reading): Reading {
    return withSds(
      reading,
      Math.max(reading.rangeSdM, this.scatterM),
      Math.max(reading.velocitySdMps, this.scatterMps),
    );
  }

  predict(elapsedS: number): void {
    const { rangeSdM, velocitySdMps } = this.#noise;
    this.#filter.predict(elapsedS, {
      rangeM2PerS: (rangeSdM ** 2 * Math.min(elapsedS / RANGE_MEMORY_S, 1) * 10) / RANGE_MEMORY_S,
      velocityM2PerS3: MANOEUVRE_M2_PER_S3,
      biasM2PerS3: velocitySdMps ** 2 / BIAS_MEMORY_S,
    });
  }

  update(reading: Reading): void {
    const { rangeM, velocityMps } = this.prediction;
    remember(this.#rangeErrorsM, reading.rangeM - rangeM, SCATTER_SWEEPS);
    remember(this.#velocityErrorsMps, reading.velocityMps - velocityMps, SCATTER_SWEEPS);
    this.#noise = this.weigh(reading);
    this.#filter.update(this.#noise);
  }
}
