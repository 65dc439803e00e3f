import type { Measurement } from '../../model/measurement.js';
import { DEGREE_RAD } from '../../model/units.js';

/** How much a mover may change its speed across the beam, and how fast it may be going across when it is first seen. */
const [MANOEUVRE_M2_PER_S3, FIRST_ACROSS_MPS] = [0.5, 3];
/** What is in the same beam as another echo is pulled by about this much. */
const PULL_DEG = 3;
/** The rate is least sure just before a target is lost, so it is trusted only this long. */
const TURNS_ON_S = 0.25;
/** The scatter is learned over so many measurements, and one is believed up to this many standard deviations. */
const [LEARNED_UPDATES, MOST_SDS] = [20, 3];

/** A Kalman filter of an azimuth and its rate, for measurements that state their error. It learns by how much they understate it. */
export class AzimuthFilter {
  azimuthDeg: number;
  #degPerS = 0;
  /** Of the azimuth, of the two together, and of the rate. */
  #variances: [number, number, number];
  #excess = 1;
  #unseenS = 0;
  #degPerM: number;

  constructor({ azimuthDeg = 0, azimuthSdDeg = 0, rangeM }: Measurement) {
    this.azimuthDeg = azimuthDeg;
    this.#degPerM = degPerMetreAt(rangeM);
    this.#variances = [azimuthSdDeg ** 2, 0, (FIRST_ACROSS_MPS * this.#degPerM) ** 2];
  }

  get sdDeg(): number {
    return Math.sqrt(this.#variances[0]);
  }

  predict(elapsedS: number): void {
    const [angle, both, rate] = this.#variances;
    const noise = MANOEUVRE_M2_PER_S3 * this.#degPerM ** 2 * elapsedS;
    this.#unseenS += elapsedS;
    if (this.#unseenS < TURNS_ON_S) this.azimuthDeg += this.#degPerS * elapsedS;
    this.#variances = [
      angle + elapsedS * (2 * both + elapsedS * (rate + noise / 3)),
      both + elapsedS * (rate + noise / 2),
      rate + noise,
    ];
  }

  /** The square of how many standard deviations another direction lies from this one. */
  misfitOf(azimuthDeg = this.azimuthDeg, sdDeg = 0): number {
    return (azimuthDeg - this.azimuthDeg) ** 2 / (this.#variances[0] + this.#excess * sdDeg ** 2 + PULL_DEG ** 2);
  }

  update({ azimuthDeg = 0, azimuthSdDeg = 0, rangeM }: Measurement): void {
    const [angle, both, rate] = this.#variances;
    this.#unseenS = 0;
    const offDeg = azimuthDeg - this.azimuthDeg;
    const expected = angle + this.#excess * azimuthSdDeg ** 2;
    const spread = Math.max(expected, (offDeg / MOST_SDS) ** 2);
    this.#excess = Math.max(1, this.#excess * (1 + (offDeg ** 2 / spread - 1) / LEARNED_UPDATES));
    this.azimuthDeg += (angle / spread) * offDeg;
    this.#degPerS += (both / spread) * offDeg;
    this.#variances = [angle - angle ** 2 / spread, both - (angle * both) / spread, rate - both ** 2 / spread];
    this.#degPerM = degPerMetreAt(rangeM);
  }
}

const degPerMetreAt = (rangeM: number): number => 1 / Math.max(1, rangeM) / DEGREE_RAD;
