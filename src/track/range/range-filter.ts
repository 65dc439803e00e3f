import type { Kinematics } from '../../model/kinematics.js';

/** For a filter that starts with a sawtooth's beat, which is no range until the velocity is known. */
export const UNKNOWN_RANGE_SD_M = 1000;

export interface ProcessNoise {
  /** The variance that each state gains in a second, apart from what it takes from the others. */
  readonly rangeM2PerS: number;
  readonly velocityM2PerS3: number;
  readonly biasM2PerS3: number;
}

/**
 * A constant-velocity Kalman filter on the state x = (range, velocity, Doppler bias):
 *
 *     predict:  x ← F x,  P ← F P Fᵀ + Q
 *     update:   K = P Hᵀ / (H P Hᵀ + r),  x ← x + K (z − H x),  P ← P − K H P
 *
 * The bias is how much the Doppler velocity exceeds the rate at which the range really changes. It exposes wrongly
 * paired tones, and keeps a wrong Doppler shift from dragging the range along.
 */
export class RangeFilter {
  /** The range, the velocity and the bias, and their covariances by those initials. */
  readonly #x: { r: number; v: number; b: number };
  readonly #p: { rr: number; rv: number; rb: number; vv: number; vb: number; bb: number };

  constructor({ rangeM, velocityMps, rangeSdM, velocitySdMps }: Kinematics, biasSdMps: number) {
    const bb = biasSdMps ** 2;
    this.#x = { r: rangeM, v: velocityMps, b: 0 };
    this.#p = { rr: rangeSdM ** 2, rv: 0, rb: 0, vv: velocitySdMps ** 2 + bb, vb: -bb, bb };
  }

  /** The true motion. */
  get estimate(): Kinematics {
    return this.#read(0);
  }

  /** What a sweep would measure. */
  get prediction(): Kinematics {
    return this.#read(1);
  }

  get bias(): { mps: number; sdMps: number } {
    return { mps: this.#x.b, sdMps: Math.sqrt(this.#p.bb) };
  }

  predict(elapsedS: number, noise: ProcessNoise): void {
    const p = this.#p;
    const velocity = noise.velocityM2PerS3 * elapsedS;
    this.#x.r += elapsedS * this.#x.v;
    p.rr += elapsedS * (2 * p.rv + elapsedS * (p.vv + velocity / 3) + noise.rangeM2PerS);
    p.rv += elapsedS * (p.vv + velocity / 2);
    p.rb += elapsedS * p.vb;
    p.vv += velocity;
    p.bb += noise.biasM2PerS3 * elapsedS;
  }

  /** The range as a ramp alone reads it, with `couplingS` times the velocity in it. */
  apparentRange(couplingS: number): Pick<Kinematics, 'rangeM' | 'rangeSdM'> {
    const { rr, rv, vv } = this.#p;
    return {
      rangeM: this.#x.r + couplingS * this.#x.v,
      rangeSdM: Math.sqrt(rr + couplingS * (2 * rv + couplingS * vv)),
    };
  }

  updateRange({ rangeM, rangeSdM }: Kinematics, couplingS: number): void {
    this.#observe(1, couplingS, 0, rangeM, rangeSdM ** 2);
  }

  updateVelocity(velocityMps: number, sdMps: number): void {
    this.#observe(0, 1, 0, velocityMps, sdMps ** 2);
  }

  /** For when the time that has passed is in doubt. */
  blurRange(sdM: number): void {
    this.#p.rr += sdM ** 2;
  }

  update({ rangeM, velocityMps, rangeSdM, velocitySdMps, correlation }: Kinematics): void {
    // Taking the range's share out of the Doppler leaves two measurements with independent errors.
    const share = (correlation * velocitySdMps) / rangeSdM;
    this.#observe(1, 0, 0, rangeM, rangeSdM ** 2);
    this.#observe(-share, 1, 1, velocityMps - share * rangeM, velocitySdMps ** 2 * (1 - correlation ** 2));
  }

  /** The update for one scalar measurement, with H = (r, v, b). */
  #observe(r: number, v: number, b: number, value: number, variance: number): void {
    const x = this.#x;
    const p = this.#p;
    const onR = r * p.rr + v * p.rv + b * p.rb;
    const onV = r * p.rv + v * p.vv + b * p.vb;
    const onB = r * p.rb + v * p.vb + b * p.bb;
    const weight = 1 / (r * onR + v * onV + b * onB + variance);
    const innovation = weight * (value - r * x.r - v * x.v - b * x.b);
    x.r += onR * innovation;
    x.v += onV * innovation;
    x.b += onB * innovation;
    p.rr -= weight * onR * onR;
    p.rv -= weight * onR * onV;
    p.rb -= weight * onR * onB;
    p.vv -= weight * onV * onV;
    p.vb -= weight * onV * onB;
    p.bb -= weight * onB * onB;
  }

  #read(biasShare: 0 | 1): Kinematics {
    const x = this.#x;
    const p = this.#p;
    const rangeSdM = Math.sqrt(p.rr);
    const velocitySdMps = Math.sqrt(p.vv + biasShare * (2 * p.vb + p.bb));
    return {
      rangeM: x.r,
      velocityMps: x.v + biasShare * x.b,
      rangeSdM,
      velocitySdMps,
      correlation: (p.rv + biasShare * p.rb) / (rangeSdM * velocitySdMps),
    };
  }
}
