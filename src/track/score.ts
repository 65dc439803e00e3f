import { LONGEST_COAST_S } from '../model/detection.js';
import type { Measurement } from '../model/measurement.js';

// Scores are natural logarithms of the odds that a track follows a target.

/** Multipath and foliage err alike from sweep to sweep, so a second gives no more evidence than this, either way. */
export const MOST_PER_S = 20;
/** A track is confirmed at odds of 20 to 1, and deleted at about 1 to 3. */
export const [CONFIRM_SCORE, DELETE_SCORE] = [3, -1];
/** The detection that begins a track is a little likelier to be a target than noise. */
const FIRST_SCORE = 0.3;
/** However long a track has lasted, the longest coast uses its score up. */
export const MOST_SCORE = DELETE_SCORE + MOST_PER_S * LONGEST_COAST_S;
/** Where sweeps are far apart, a hit gives no more than this, so that six are needed to confirm a track. */
const MOST_PER_HIT = 0.6;
/** A miss costs ln(1 − Pd), for a probability of detection of 90%. */
const MOST_PER_MISS = -Math.log(1 - 0.9);
/** What may be another echo's counts as a share of a miss, so it carries a track through a crossing, but not for ever. */
const HIT_WEIGHTS: Record<Measurement['status'], number> = {
  clear: 1,
  leaving: 1,
  blind: 1,
  masked: 0,
  blended: -0.3,
  suspect: -0.3,
};

/**
 * The track score of a sequential probability ratio test. A false track follows either noise or clutter, and a target must
 * be likelier than both, so the score is the lesser of two log likelihood ratios:
 *
 *     L = min(Σ ln p(hit or miss | target) / p(the same | noise),  Σ ln p(z | target) / p(z | clutter))
 *
 * Noise does not last. Clutter does, so each kind of target has its own evidence against it, such as its travel.
 */
export class TrackScore {
  overNoise: number;
  overClutter: number;

  constructor(overNoise = FIRST_SCORE, overClutter = 0) {
    this.overNoise = overNoise;
    this.overClutter = overClutter;
  }

  get value(): number {
    return Math.min(this.overNoise, this.overClutter);
  }

  /** `elapsedS` is the time since the track was last looked for. */
  hit({ status }: Pick<Measurement, 'status'>, elapsedS: number): void {
    const gain = HIT_WEIGHTS[status] * Math.min(MOST_PER_HIT, MOST_PER_S * elapsedS);
    this.overNoise = Math.min(MOST_SCORE, this.overNoise + gain);
  }

  miss(elapsedS: number): void {
    this.overNoise -= Math.min(MOST_PER_MISS, MOST_PER_S * elapsedS);
  }

  /** Adds evidence against clutter, or if it is negative, for it. */
  weigh(evidence: number): void {
    this.overClutter = Math.min(MOST_SCORE, this.overClutter + evidence);
  }
}
