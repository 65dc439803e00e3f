import { mean, median, remember } from '../dsp/statistics.js';
import type { Expectation, Measurement, Reading } from '../model/detection.js';
import type { Track } from '../model/track.js';
import { toDb } from '../model/units.js';
import type { Triangle } from '../model/waveform.js';
import { rangeResolutionM, velocityResolutionMps } from '../physics/fmcw.js';
import { Displacement } from './displacement.js';
import { Motion } from './motion.js';
import { separation, widened } from './reading-math.js';

const HISTORY_SWEEPS = 20;
const GATE_DISTANCE2 = 18;
/** Even the cleanest echo is allowed to stray this share of a cell. */
const GATE_SLACK_CELLS = 0.04;
const CONFIRM_HITS = 6;
const CONFIRM_AFTER_S = 0.15;
const LEAST_HIT_SHARE = 0.6;
const TENTATIVE_MISSES = 3;
const LONGEST_COAST_S = 0.8;
const POINT_SCATTER_CELLS = 0.06;
export const MOVING_MPS = 0.2;
/** A mover that turns about passes through a standstill, and stays a mover for this long. */
const PAUSE_S = 1;

interface Look {
  readonly timeS: number;
  readonly measurement: Measurement;
}

/** Everything known about one possible target. */
export class Target {
  /** Given when it is first reported. */
  id?: number;
  confirmed = false;
  motion: Motion;
  readonly firstS: number;
  readonly #history: Look[];
  readonly #trail: { timeS: number; rangeM: number }[] = [];
  readonly #hits: number[] = [1];
  readonly #displacement = new Displacement();
  #triangle: Triangle;
  #timeS: number;
  #hitCount = 1;
  #misses = 0;
  #movedS = -Infinity;
  #displacementM?: number;

  constructor(measurement: Measurement, timeS: number, triangle: Triangle) {
    this.motion = new Motion(measurement, triangle);
    this.firstS = timeS;
    this.#timeS = timeS;
    this.#triangle = triangle;
    this.#history = [{ timeS, measurement }];
  }

  get #last(): Look {
    return this.#history[this.#history.length - 1];
  }

  get coasting(): boolean {
    return this.#misses > 0;
  }

  get hitShare(): number {
    return mean(this.#hits);
  }

  get levelDb(): number {
    return mean(this.#history.map(({ measurement }) => toDb(measurement.power)));
  }

  #share(kind: 'changing' | 'patch'): number {
    return mean(this.#history.map(({ measurement }) => Number(measurement[kind])));
  }

  get changing(): boolean {
    return this.#share('changing') >= 0.5;
  }

  get lost(): boolean {
    return this.#misses >= TENTATIVE_MISSES;
  }

  get moving(): boolean {
    return this.#timeS - this.#movedS <= PAUSE_S;
  }

  /** Whether it scatters no more than a single steady reflector would. */
  get pointLike(): boolean {
    const noiseM = mean(this.#history.map(({ measurement }) => measurement.rangeSdM));
    const allowedM = POINT_SCATTER_CELLS * rangeResolutionM(this.#triangle);
    return this.motion.scatterM < (this.#share('patch') < 0.5 ? Math.max(allowedM, 1.5 * noiseM) : allowedM);
  }

  /** Whether its range fails to change as its Doppler says. */
  get contradictory(): boolean {
    const { mps, sdMps } = this.motion.bias;
    const allowedMps = 0.2 * velocityResolutionMps(this.#triangle) + 0.3 * Math.abs(this.motion.estimate.velocityMps);
    return Math.abs(mps) > allowedMps + 2 * sdMps;
  }

  get established(): boolean {
    return (
      !this.coasting &&
      this.#hitCount >= CONFIRM_HITS &&
      this.#timeS - this.firstS >= CONFIRM_AFTER_S &&
      this.hitShare >= LEAST_HIT_SHARE
    );
  }

  get ended(): boolean {
    if (this.#misses < TENTATIVE_MISSES) return false;
    if (!this.confirmed) return true;
    const lastS = this.#last.timeS;
    return this.#timeS - lastS > Math.min(LONGEST_COAST_S, lastS - this.firstS);
  }

  get expectation(): Expectation {
    const { prediction, scatterM, scatterMps } = this.motion;
    return { ...widened(prediction, scatterM, scatterMps), pointLike: this.pointLike, moving: this.moving };
  }

  predict(timeS: number, triangle: Triangle): void {
    this.motion.predict(timeS - this.#timeS);
    this.#timeS = timeS;
    this.#triangle = triangle;
  }

  /** How well a measurement fits: a log likelihood that is positive inside the gate, and zero outside. */
  affinity(measurement: Measurement): number {
    const [cellM, cellMps] = [rangeResolutionM(this.#triangle), velocityResolutionMps(this.#triangle)];
    const gate = widened(this.motion.prediction, GATE_SLACK_CELLS * cellM, GATE_SLACK_CELLS * cellMps);
    const { distance2, areaM2PerS } = separation(gate, this.motion.weigh(measurement));
    if (!(distance2 < GATE_DISTANCE2)) return 0;
    if (measurement.changing !== this.changing && (measurement.patch || this.#share('patch') >= 0.5)) return 0;
    const levelSds = (toDb(measurement.power) - this.levelDb) / 8;
    return Math.max(
      1e-3,
      GATE_DISTANCE2 - distance2 / 2 - levelSds ** 2 / 2 - Math.log(areaM2PerS / (cellM * cellMps)),
    );
  }

  hit(measurement: Measurement): void {
    this.motion.update(measurement);
    remember(this.#history, { timeS: this.#timeS, measurement }, HISTORY_SWEEPS);
    remember(this.#hits, 1, HISTORY_SWEEPS);
    this.#hitCount++;
    this.#misses = 0;
    const { estimate } = this.motion;
    this.#trail.push({ timeS: this.#timeS, rangeM: estimate.rangeM });
    while (this.#timeS - this.#trail[0].timeS > 1.5) this.#trail.shift();
    if (this.#showsMotion()) this.#movedS = this.#timeS;
    this.#displacementM = this.#displacement.update(measurement, estimate, this.#timeS, this.#triangle.carrierHz);
  }

  #showsMotion(): boolean {
    const { velocityMps, velocitySdMps } = this.motion.estimate;
    if (Math.abs(velocityMps) < Math.max(0.9 * MOVING_MPS, 2 * velocitySdMps)) return false;
    const [oldest, newest] = [this.#trail[0], this.#trail[this.#trail.length - 1]];
    const travelledM = (newest.rangeM - oldest.rangeM) * Math.sign(velocityMps);
    if (travelledM > rangeResolutionM(this.#triangle) / 2 + 8 * this.motion.scatterM) return true;
    if (this.#share('changing') < 0.5) return false;
    if (this.pointLike) return true;
    const dopplers = this.#history.map(({ measurement }) => measurement.velocityMps * Math.sign(velocityMps));
    const dopplerSd = this.motion.scatterMps / Math.sqrt(dopplers.length);
    return median(dopplers) > Math.max(0.4 * Math.abs(velocityMps), 3 * dopplerSd);
  }

  miss(): void {
    remember(this.#hits, 0, HISTORY_SWEEPS);
    this.#misses++;
  }

  report(id: number): Track {
    const { rangeM, velocityMps, rangeSdM, velocitySdMps }: Reading = this.motion.estimate;
    const figures = { id, rangeM, velocityMps, rangeSdM, velocitySdMps };
    if (this.coasting) return { ...figures, state: 'coasting' };
    const displacementMm = this.#displacementM === undefined ? undefined : 1000 * this.#displacementM;
    return { ...figures, state: 'measured', snrDb: this.#last.measurement.snrDb, displacementMm };
  }
}
