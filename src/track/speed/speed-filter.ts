/** A constant-acceleration Kalman filter on (v, a), which measures v − a × age, since a window's middle lies in the past. */
export class SpeedFilter {
  velocityMps = 0;
  #accelerationMps2 = 0;
  #velocityVariance = 0;
  #covariance = 0;
  #accelerationVariance = 0;

  constructor(velocityMps: number, sdMps: number, accelerationSdMps2: number) {
    this.restart(velocityMps, sdMps, accelerationSdMps2);
  }

  /** Forgets all but this velocity. */
  restart(velocityMps: number, sdMps: number, accelerationSdMps2: number): void {
    this.velocityMps = velocityMps;
    this.#accelerationMps2 = 0;
    this.#velocityVariance = sdMps ** 2;
    this.#covariance = 0;
    this.#accelerationVariance = accelerationSdMps2 ** 2;
  }

  /** The velocity `ageS` ago, and its variance. */
  before(ageS: number): { mps: number; variance: number } {
    return {
      mps: this.velocityMps - ageS * this.#accelerationMps2,
      variance: this.#velocityVariance - 2 * ageS * this.#covariance + ageS ** 2 * this.#accelerationVariance,
    };
  }

  /** The acceleration wanders by `wanderMps2` in a second, and dies away within `fadeS`. */
  predict(elapsedS: number, wanderMps2: number, fadeS: number): void {
    const jerk = wanderMps2 ** 2 * elapsedS;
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
