import { mean } from '../../dsp/statistics.js';
import type { ClosestApproach } from '../../model/detection.js';
import { APPROACH_DELAY_S } from '../../model/detection.js';
import type { SpreadFinder } from './spread.js';

/** Every vehicle sweeps through these speeds, and a walker's limbs reach only the lowest of them. */
const SWEPT_MPS = [2, 8] as const;
/** What comes fills the fast band before the slow one, and what leaves fills it after. */
const [SLOW_MPS, FAST_MPS] = [
  [1, 3.5],
  [4, 9],
] as const;
/** The fill is taken in steps of the first time, and averaged under a triangle that reaches the second to each side. */
const [STEP_S, SMOOTHING_S] = [0.05, 0.2];
/** A vehicle in the far lane lifts the fill by more than this, which is an SNR of 8 dB, and a walker's foot by less. */
const LEAST_FILL = 1;
/** On both sides of a vehicle, the fill falls under this share of its peak. Between its axles, it does not. */
const VALLEY_SHARE = 0.6;
/** It does so within this time, while a runner's fill lasts. */
const REACH_S = APPROACH_DELAY_S - SMOOTHING_S - STEP_S;

/** How far the mean of ln(1 + SNR) in each band is over that of noise. */
interface Step {
  readonly timeS: number;
  readonly swept: number;
  readonly slow: number;
  readonly fast: number;
  /** Which side of zero is the fuller. */
  readonly side: number;
}

/**
 * Finds the moments at which vehicles draw level with the radar. The parts of a vehicle are then seen from every angle, so
 * for an instant its echo fills every speed under its own. That is its surest sign, and it is each vehicle's own, even
 * where several share one line in the distance.
 */
export class ClosestApproachFinder {
  #steps: Step[] = [];
  #decidedS = -Infinity;

  /** Takes the finders of each side, once they have seen a window whose middle is at this time. */
  add(sides: readonly SpreadFinder[], timeS: number): ClosestApproach[] {
    if (timeS - (this.#steps.at(-1)?.timeS ?? -Infinity) < 0.99 * STEP_S) return [];
    const fillsIn = (band: readonly [number, number]): number[] => sides.map((side) => side.fillBetween(...band));
    const [away, toward = 0] = fillsIn(SWEPT_MPS);
    this.#steps.push({
      timeS,
      swept: sides.length > 1 ? Math.max(away, toward) : away,
      slow: Math.max(...fillsIn(SLOW_MPS)),
      fast: Math.max(...fillsIn(FAST_MPS)),
      side: sides.length > 1 ? away - toward : 0,
    });
    while (this.#steps[0].timeS < timeS - 2 * APPROACH_DELAY_S - STEP_S) this.#steps.shift();
    const due = this.#steps.filter(
      (step) => step.timeS > this.#decidedS && step.timeS <= timeS - REACH_S - SMOOTHING_S,
    );
    this.#decidedS = due.at(-1)?.timeS ?? this.#decidedS;
    return this.#peaksAmong(due);
  }

  /** Those that would be given if the signal ended now. */
  pending(): ClosestApproach[] {
    return this.#peaksAmong(this.#steps.filter(({ timeS }) => timeS > this.#decidedS));
  }

  #peaksAmong(due: readonly Step[]): ClosestApproach[] {
    if (due.every(({ swept }) => swept < LEAST_FILL / 2)) return [];
    const steps = this.#steps;
    const fills = steps.map(({ timeS }) => {
      const weights = steps.map((other) => Math.max(0, 1 - Math.abs(other.timeS - timeS) / SMOOTHING_S));
      return mean(steps.map(({ swept }, k) => weights[k] * swept)) / mean(weights);
    });
    return due.flatMap((step) => {
      const peak = steps.indexOf(step);
      if (fills[peak] < LEAST_FILL) return [];
      const [from, until] = [-1, 1].map((way) => {
        let k = peak + way;
        while (fills[k] <= fills[peak] && fills[k] > VALLEY_SHARE * fills[peak]) k += way;
        const isValley = fills[k] < fills[peak] && Math.abs(steps[k].timeS - step.timeS) <= REACH_S;
        return isValley ? k : undefined;
      });
      return from === undefined || until === undefined ? [] : approachOf(steps.slice(from, until + 1));
    });
  }
}

function approachOf(steps: readonly Step[]): ClosestApproach {
  const [slowS, fastS] = (['slow', 'fast'] as const).map((band) => {
    const least = Math.min(...steps.map((step) => step[band]));
    const weights = steps.map((step) => (step[band] - least) ** 2);
    return mean(steps.map(({ timeS }, k) => weights[k] * timeS)) / mean(weights) || steps[0].timeS;
  });
  const side = mean(steps.map((step) => step.side)) || fastS - slowS;
  return { timeS: slowS, direction: side > 0 ? 'away' : 'toward' };
}
