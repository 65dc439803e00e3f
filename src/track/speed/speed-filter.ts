/** Acceleration may wander by about 5 m/s² in a second, as a car's does along the line of sight while it passes. */
const JERK_M2_PER_S5 = 25;
const FIRST_ACCELERATION_SD_MPS2 = 5;

/** A constant-acceleration Kalman filter on (v, a), which measures v − a × age, since a window's middle lies in the past. */
export class SpeedFilter {
  velocityMps: number;
  #accelerationMps2 = 0;
  #velocityVariance: number;
  #covariance = 0;
  #accelerationVariance = FIRST_ACCELERATION_SD_MPS2 ** 2;

  constructor(velocityMps: number, sdMps: number) {
    this.velocityMps = velocityMps;
    this.#velocityVariance = sdMps ** 2;
  }

  /** The velocity `ageS` ago, and its variance. */
  before(ageS: number): { mps: number; variance: number } {
    return {
      mps: this.velocityMps - ageS * this.#accelerationMps2,
      variance: this.#velocityVariance - 2 * ageS * this.#covariance + ageS ** 2 * this.#accelerationVariance,
    };
  }

  /** A target that is not seen is taken to stop speeding up within `fadeS`. */
  predict(elapsedS: number, fadeS: number): void {
    const jerk = JERK_M2_PER_S5 * elapsedS;
    const { mps, variance } = this.before(-elapsedS);
    this.velocityMps = mps;
    this.#accelerationMps2 *= Math.exp(-elapsedS / fadeS);
    this.#velocityVariance = variance + (jerk * elapsedS ** 2) / 3;
    this.#covariance += elapsedS * this.#accelerationVariance + (jerk * elapsedS) / 2;
    this.#accelerationVariance += jerk;
  }

  update(velocityMps: number, variance: number, ageS: number): void {
    const expected = this.before(ageS);
    const total = expected.variance + variance;
    const onVelocity = this.#velocityVariance - ageS * this.#covariance;
    const onAcceleration = this.#covariance - ageS * this.#accelerationVariance;
    this.velocityMps += (onVelocity * (velocityMps - expected.mps)) / total;
    this.#accelerationMps2 += (onAcceleration * (velocityMps - expected.mps)) / total;
    this.#velocityVariance -= onVelocity ** 2 / total;
    this.#covariance -= (onVelocity * onAcceleration) / total;
    this.#accelerationVariance -= onAcceleration ** 2 / total;
  }
}
