import { clamp, lineGains, mean, median, remember } from '../../dsp/statistics.js';
import { phaseRateOf } from './beat-period.js';
import type { SampleWindow } from './sample-stream.js';
import type { RampEdge, SyncRecovery } from './sync-recovery.js';

const MEMORY_TRIANGLES = 32;
/** The first period comes from a spectrum of several triangles, and counts as this many. */
const FIRST_TRIANGLES = 4;
/** Shares of a period: an error that is never taken for a slip, and one that means the edges are not being followed. */
const LEAST_SLIP = 0.01;
const MOST_SCATTER = 0.04;
const SLIP_SCATTERS = 6;
/** After a slip, the samples that a look reaches back over must have passed. */
const SLIP_TRIANGLES = 3;
/** Under this share of the usual strength, a look is left out and the clock runs on. */
const FADED_SHARE = 0.25;
const MOST_DRIFT = 0.05;

/** Follows the edges in I and Q alone, with a phase-locked loop on their phase rate. */
export class BeatSync implements SyncRecovery {
  readonly kind = 'beat';
  readonly upShare = 0.5;
  readonly periodSamples: number;
  readonly #channels: readonly [i: number, q: number];
  readonly #errors: number[] = [];
  readonly #strengths: number[] = [];
  /** Where the next triangle is expected to begin, and its length. */
  #start: number;
  #period: number;
  #looks = FIRST_TRIANGLES;
  #slipped = SLIP_TRIANGLES;
  #joined = false;

  constructor(channels: readonly [i: number, q: number], periodSamples: number, firstSample: number) {
    this.#channels = channels;
    this.periodSamples = periodSamples;
    this.#period = periodSamples;
    this.#start = firstSample + periodSamples;
  }

  get doneUntil(): number {
    return this.#start - 1.1 * this.#period;
  }

  find(window: SampleWindow): RampEdge[] {
    const edges: RampEdge[] = [];
    while (this.#start + 1.5 * this.#period + 2 < window.start + window.length) {
      const start = this.#start;
      const holds = this.#follow(this.#look(window));
      if (holds) {
        if (!this.#joined) edges.push({ at: start, up: true });
        edges.push({ at: (start + this.#start) / 2, up: false }, { at: this.#start, up: true });
      }
      this.#joined = holds;
    }
    return edges;
  }

  /** How much later than expected this triangle lies, from two periods of phase rate under a taper. */
  #look({ channels, start: origin }: SampleWindow): { error: number; strength: number } {
    const period = this.#period;
    const from = Math.max(0, Math.ceil(this.#start - period / 2) - origin);
    const [i, q] = this.#channels.map((channel) => channels[channel].subarray(from, from + Math.floor(2 * period)));
    let [late, inStep] = [0, 0];
    phaseRateOf(i, q).forEach((phaseRate, n) => {
      const rad = (2 * Math.PI * (origin + from + n + 0.5 - this.#start)) / period;
      const tapered = phaseRate * (1 + Math.sin(rad / 2));
      inStep += tapered * Math.sin(rad);
      late -= tapered * Math.cos(rad);
    });
    return { error: (Math.atan2(late, inStep) * period) / (2 * Math.PI), strength: Math.hypot(late, inStep) };
  }

  /** Moves on by one triangle, and says whether that one lay where it was expected. */
  #follow({ error, strength }: { error: number; strength: number }): boolean {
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
    this.#period = clamp(period, (1 - MOST_DRIFT) * this.periodSamples, (1 + MOST_DRIFT) * this.periodSamples);
    this.#slipped = 0;
    return isLocked;
  }
}
