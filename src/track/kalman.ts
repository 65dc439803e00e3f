import type { Reading } from '../model/reading.js';

type Vector = [rangeM: number, velocityMps: number, biasMps: number];

export interface ProcessNoise {
  /** The variance that each state gains in a second, apart from what it takes from the others. */
  readonly rangeM2PerS: number;
  readonly velocityM2PerS3: number;
  readonly biasM2PerS3: number;
}

/**
 * A constant-velocity Kalman filter on range and Doppler velocity. A third state is the Doppler's bias: how much it
 * exceeds the rate at which the range really changes. That exposes ghosts, and keeps a wrong Doppler from dragging
 * the range along.
 */
export class MotionFilter {
  #state: Vector;
  #covariance: number[][];

  constructor({ rangeM, velocityMps, rangeSdM, velocitySdMps }: Reading, biasSdMps: number) {
    const bias = biasSdMps ** 2;
    this.#state = [rangeM, velocityMps, 0];
    this.#covariance = [
      [rangeSdM ** 2, 0, 0],
      [0, velocitySdMps ** 2 + bias, -bias],
      [0, -bias, bias],
    ];
  }

  /** The true motion. */
  get estimate(): Reading {
    return this.#read([0, 1, 0]);
  }

  /** What a sweep would measure. */
  get prediction(): Reading {
    return this.#read([0, 1, 1]);
  }

  get bias(): { mps: number; sdMps: number } {
    return { mps: this.#state[2], sdMps: Math.sqrt(this.#covariance[2][2]) };
  }

  predict(elapsedS: number, noise: ProcessNoise): void {
    const p = this.#covariance;
    this.#state[0] += elapsedS * this.#state[1];
    for (let k = 0; k < 3; k++) p[0][k] += elapsedS * p[1][k];
    for (let k = 0; k < 3; k++) p[k][0] += elapsedS * p[k][1];

    const velocity = noise.velocityM2PerS3 * elapsedS;
    p[0][0] += (velocity * elapsedS ** 2) / 3 + noise.rangeM2PerS * elapsedS;
    p[0][1] += (velocity * elapsedS) / 2;
    p[1][0] += (velocity * elapsedS) / 2;
    p[1][1] += velocity;
    p[2][2] += noise.biasM2PerS3 * elapsedS;
  }

  /** The range as a ramp alone reads it, with `couplingS` times the velocity in it. */
  apparentRange(couplingS: number): Pick<Reading, 'rangeM' | 'rangeSdM'> {
    const weights = [1, couplingS, 0];
    const leverage = this.#covariance.map((row) => dot(row, weights));
    return { rangeM: dot(this.#state, weights), rangeSdM: Math.sqrt(dot(leverage, weights)) };
  }

  updateRange({ rangeM, rangeSdM }: Reading, couplingS: number): void {
    this.#observe([1, couplingS, 0], rangeM, rangeSdM ** 2);
  }

  updateVelocity(velocityMps: number, sdMps: number): void {
    this.#observe([0, 1, 0], velocityMps, sdMps ** 2);
  }

  blurRange(sdM: number): void {
    this.#covariance[0][0] += sdM ** 2;
  }

  update({ rangeM, velocityMps, rangeSdM, velocitySdMps, correlation }: Reading): void {
    // Taking the range's share out of the Doppler leaves two measurements with independent errors.
    const share = (correlation * velocitySdMps) / rangeSdM;
    this.#observe([1, 0, 0], rangeM, rangeSdM ** 2);
    this.#observe([-share, 1, 1], velocityMps - share * rangeM, velocitySdMps ** 2 * (1 - correlation ** 2));
  }

  #observe(weights: Vector, value: number, variance: number): void {
    const leverage = this.#covariance.map((row) => dot(row, weights));
    const total = dot(leverage, weights) + variance;
    const surprise = value - dot(this.#state, weights);
    this.#state = this.#state.map((state, k) => state + (leverage[k] * surprise) / total) as Vector;
    this.#covariance = this.#covariance.map((row, r) =>
      row.map((cell, c) => cell - (leverage[r] * leverage[c]) / total),
    );
  }

  #read(velocity: Vector): Reading {
    const leverage = this.#covariance.map((row) => dot(row, velocity));
    const rangeSdM = Math.sqrt(this.#covariance[0][0]);
    const velocitySdMps = Math.sqrt(dot(leverage, velocity));
    return {
      rangeM: this.#state[0],
      velocityMps: dot(this.#state, velocity),
      rangeSdM,
      velocitySdMps,
      correlation: leverage[0] / (rangeSdM * velocitySdMps),
    };
  }
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
