import { clamp, lineGains, mean, median, remember } from '../dsp/statistics.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import type { RampEdge, SyncRecovery } from './sync-recovery.js';

const MEMORY_TRIANGLES = 32;
/** The first period comes from a spectrum of several triangles, and counts as this many. */
const FIRST_TRIANGLES = 4;
/** Shares of a period: an error that is never taken for a slip, and one that means the edges are not being followed. */
export const LEAST_SLIP = 0.01;
const MOST_SCATTER = 0.04;
const SLIP_SCATTERS = 6;
/** After a slip, the samples that a look reaches back over must have passed. */
const SLIP_TRIANGLES = 3;
/** Under this share of the usual strength, a look is left out and the clock runs on. */
const FADED_SHARE = 0.25;
const MOST_DRIFT = 0.05;

/** How much later than expected a triangle lies, and how clearly that was seen. */
export interface EdgeTiming {
  readonly error: number;
  readonly strength: number;
}

/** Reads the timing of the triangle that should begin at `start`, from half a period before it to half a period after its end. */
export type PhaseDetector = (window: SampleWindow, start: number, period: number) => EdgeTiming;

/** A phase-locked loop that follows the edges in the beat itself, where there is no sync. */
export class EdgeLoop implements SyncRecovery {
  readonly #firstPeriod: number;
  readonly #detect: PhaseDetector;
  readonly #errors: number[] = [];
  readonly #strengths: number[] = [];
  /** Where the next triangle is expected to begin, and its length. */
  #start: number;
  #period: number;
  #looks = FIRST_TRIANGLES;
  #slipped: number;
  #joined = false;

  /** If it is not `locked`, the first look may move the start by any amount. */
  constructor(detect: PhaseDetector, periodSamples: number, start: number, locked: boolean) {
    this.#detect = detect;
    this.#firstPeriod = periodSamples;
    this.#period = periodSamples;
    this.#start = start;
    this.#slipped = locked ? 0 : SLIP_TRIANGLES;
  }

  get doneUntil(): number {
    return this.#start - 1.1 * this.#period;
  }

  find(window: SampleWindow): RampEdge[] {
    const edges: RampEdge[] = [];
    while (this.#start + (window.ended ? 1 : 1.5) * this.#period + 2 < window.start + window.length) {
      const start = this.#start;
      const holds = this.#follow(this.#detect(window, start, this.#period));
      if (holds) {
        if (!this.#joined) edges.push({ at: start, up: true });
        edges.push({ at: (start + this.#start) / 2, up: false }, { at: this.#start, up: true });
      }
      this.#joined = holds;
    }
    return edges;
  }

  /** Moves on by one triangle, and says whether that one lay where it was expected. */
  #follow({ error, strength }: EdgeTiming): boolean {
    const scatter = this.#errors.length > 0 ? median(this.#errors) : 0;
    const isLocked = scatter < MOST_SCATTER * this.#period;
    const isFaded = !(strength > FADED_SHARE * (this.#strengths.length > 0 ? mean(this.#strengths) : 0));
    this.#start += this.#period;
    if (!Number.isFinite(strength)) return false;
    remember(this.#strengths, strength, MEMORY_TRIANGLES);
    if (isFaded) return isLocked && this.#slipped === 0;

    if (this.#slipped >= SLIP_TRIANGLES) {
      this.#start += error;
      this.#slipped = 0;
      return false;
    }
    remember(this.#errors, Math.abs(error), MEMORY_TRIANGLES);
    if (Math.abs(error) > Math.max(LEAST_SLIP * this.#period, isLocked ? SLIP_SCATTERS * scatter : 0)) {
      this.#slipped++;
      return false;
    }
    const gains = lineGains(Math.min(++this.#looks, MEMORY_TRIANGLES));
    this.#start += gains.value * error;
    const period = this.#period + gains.slope * error;
    this.#period = clamp(period, (1 - MOST_DRIFT) * this.#firstPeriod, (1 + MOST_DRIFT) * this.#firstPeriod);
    this.#slipped = 0;
    return isLocked;
  }
}
