import type { Expectation } from '../../../model/detection.js';
import type { Ramps } from '../../../model/ramps.js';
import type { ScoredPair } from '../pairing/pairing.js';
import type { View } from '../view.js';

/** Even at rest the search runs this often, to find what is too faint or broad for a tone, and to learn the noise. */
const LONGEST_REST_S = 0.25;
/** Anything new keeps it awake for longer than a track takes to be confirmed. */
const WAKEFUL_S = 0.25;

/** Decides when the search for patches, which costs more than all the rest, may rest: while every echo is a tracked point. */
export class Vigil {
  #searchedS = -Infinity;
  #stirredS?: number;
  /** Whether the tracks accounted for every tone of the last sweep. */
  wasCalm = false;

  mayRest(
    timeS: number,
    { up, down }: Ramps<View>,
    expectations: readonly Expectation[],
    pairs: readonly ScoredPair[],
  ): boolean {
    this.#stirredS ??= timeS;
    this.wasCalm =
      Math.max(up.tones.length, down.tones.length, expectations.length) === pairs.length &&
      pairs.every(({ proven, doubtful, expectation }) => proven && !doubtful && expectation?.pointLike);
    return this.wasCalm && timeS - this.#stirredS > WAKEFUL_S && timeS - this.#searchedS < LONGEST_REST_S;
  }

  /** After a search, with whether it gave more measurements than there are tracks. */
  searched(timeS: number, foundMore: boolean): void {
    this.#searchedS = timeS;
    if (foundMore) this.#stirredS = timeS;
  }
}
