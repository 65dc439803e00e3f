import { mean, remember } from '../dsp/statistics.js';
import type { Expectation, Measurement } from '../model/detection.js';
import type { Track } from '../model/track.js';
import { toDb } from '../model/units.js';
import type { Triangle } from '../model/waveform.js';
import { type Cell, cellOf, rangeLagM } from '../physics/fmcw.js';
import { Displacement } from './displacement.js';
import { affinityOf } from './gate.js';
import { History } from './history.js';
import { MOVING_MPS, showsMotion } from './kind.js';
import { Motion } from './motion.js';
import { Odometer, type Scale } from './odometer.js';
import { speedByPhase } from './phase-speed.js';
import { swappedLooks } from './swap.js';

const TIGHT_CELLS = 0.07;
const TIGHT_SDS = 2.5;
const LEAST_TIGHT_SHARE = 0.75;

const EXPECT_AFTER_HITS = 3;
const CONFIRM_HITS = 6;
const CONFIRM_AFTER_S = 0.15;
/** Long enough for its tones to have found better partners, if they have any. */
const CONFIRM_REFUTED_AFTER_S = 0.5;
const HIT_SHARE_SWEEPS = 20;
const LEAST_HIT_SHARE = 0.55;
const LOST_AFTER_MISSES = 3;
const LONGEST_COAST_S = 0.8;
/** Doubtful measurements may carry a track through a bad patch, but not for ever. */
const LONGEST_DOUBT_S = 2;
/** A mover that turns about passes through a standstill, and stays a mover for this long, once it has been one as long. */
const PAUSE_S = 3;
const LEAST_PAUSE_S = 0.3;

/** Everything known about one possible target. */
export class Target {
  /** Given when it is first reported. */
  id?: number;
  confirmed = false;
  /** Its range against its Doppler, if this sweep completed a stretch. */
  scale?: Scale;
  readonly motion: Motion;
  readonly #history: History;
  readonly #hits: boolean[] = [true];
  readonly #displacement = new Displacement();
  readonly #odometer = new Odometer();
  readonly firstS: number;
  #cell: Cell;
  #timeS: number;
  #sureS: number;
  #movedS = -Infinity;
  #movingForS = 0;
  #misses = 0;
  #displacementM?: number;

  constructor(measurement: Measurement, timeS: number, triangle: Triangle) {
    this.#cell = cellOf(triangle);
    this.motion = new Motion(measurement, this.#cell);
    this.#history = new History({ ...measurement, timeS, tight: false });
    this.firstS = timeS;
    this.#timeS = timeS;
    this.#sureS = timeS;
  }

  get lastS(): number {
    return this.#history.last.timeS;
  }

  get hitShare(): number {
    return mean(this.#hits.map(Number));
  }

  get levelDb(): number {
    return this.#history.levelDb;
  }

  get changing(): boolean {
    return this.#history.changing;
  }

  get moving(): boolean {
    return this.#timeS - this.#movedS <= Math.min(this.changing ? PAUSE_S : LEAST_PAUSE_S, this.#movingForS);
  }

  /** Whether it has a velocity that its range has yet to bear out. */
  get undecided(): boolean {
    const { velocityMps, velocitySdMps } = this.motion.estimate;
    return !this.moving && !this.pointLike && Math.abs(velocityMps) > velocitySdMps + MOVING_MPS;
  }

  /** Whether a module reported it in this very sweep, and so told it from every other. */
  get reported(): boolean {
    return this.#misses === 0 && !!this.#history.last.reported;
  }

  get lost(): boolean {
    return this.#misses >= LOST_AFTER_MISSES;
  }

  /** Whether it scatters no more than a single steady reflector would. */
  get pointLike(): boolean {
    return this.#history.share(({ tight }) => tight) >= LEAST_TIGHT_SHARE;
  }

  /** Whether its range fails to change as its Doppler says, as a ghost's does. */
  get refuted(): boolean {
    const { mps, sdMps } = this.motion.bias;
    const allowedMps =
      (this.pointLike ? 0.2 : 0.5) * this.#cell.velocityMps + 0.3 * Math.abs(this.motion.estimate.velocityMps);
    return Math.abs(mps) > allowedMps + 2 * sdMps;
  }

  get established(): boolean {
    return (
      this.#misses === 0 &&
      this.#history.looks.length >= CONFIRM_HITS &&
      this.hitShare >= LEAST_HIT_SHARE &&
      this.#timeS - this.firstS >= (this.refuted ? CONFIRM_REFUTED_AFTER_S : CONFIRM_AFTER_S)
    );
  }

  get ended(): boolean {
    if (this.#timeS - this.#sureS > LONGEST_DOUBT_S && this.#history.last.doubtful) return true;
    if (!this.lost) return false;
    const { lastS } = this;
    // A ghost lingers, unreported, to keep its tones from pairing that way again.
    if (this.refuted) return this.#timeS - lastS > LONGEST_COAST_S;
    return !this.confirmed || this.#timeS - lastS > Math.min(LONGEST_COAST_S, lastS - this.firstS);
  }

  get expectation(): Expectation | undefined {
    const { refuted, confirmed, moving } = this;
    if (!refuted && this.#history.looks.length < EXPECT_AFTER_HITS) return undefined;
    const standing = refuted ? 'refuted' : confirmed ? 'confirmed' : 'tentative';
    return {
      ...this.motion.scattered(this.motion.prediction),
      standing,
      moving,
      pointLike: confirmed && this.pointLike,
    };
  }

  predict(timeS: number, triangle: Triangle): void {
    const { doubtful, blind } = this.#history.last;
    // Through a crossing, a point that has kept its speed is expected to go on keeping it.
    const isHiddenPoint = (this.#misses > 0 || doubtful) && this.confirmed && this.pointLike;
    // One ramp alone cannot tell a change of speed from a change of range.
    this.motion.predict(timeS - this.#timeS, blind ? 'steady' : isHiddenPoint ? 'usual' : 'free');
    this.#timeS = timeS;
    this.#cell = cellOf(triangle);
  }

  doubtTime(): void {
    this.motion.doubtTime();
    this.#odometer.restart();
    this.#displacement.interrupt();
  }

  affinity(measurement: Measurement): number {
    return affinityOf(measurement, this.motion, this.#history, this.#cell);
  }

  hit(solved: Measurement, triangle: Triangle): void {
    const { motion } = this;
    const lagM = rangeLagM(triangle, this.#history.accelerationMps2(solved, this.#timeS));
    const measurement = { ...solved, rangeM: solved.rangeM + lagM };
    const noiseM = measurement.patch ? 0 : TIGHT_SDS * measurement.rangeSdM;
    const tight =
      Math.abs(measurement.rangeM - motion.predictionFor(measurement).rangeM) <
      Math.max(noiseM, TIGHT_CELLS * this.#cell.rangeM);
    const look = { ...measurement, timeS: this.#timeS, tight: measurement.blind ? this.pointLike : tight };
    if (!measurement.doubtful && !measurement.blind) motion.learn(measurement, this.#cell);
    motion.update(measurement);
    const byPhase = speedByPhase(this.#history.last, look, motion.estimate, triangle.carrierHz);
    if (byPhase) motion.updateVelocity(byPhase.mps, byPhase.sdMps);
    // With no Doppler of its own, a look takes the track's.
    this.#history.add(measurement.rangeOnly ? { ...look, velocityMps: motion.estimate.velocityMps } : look);
    remember(this.#hits, true, HIT_SHARE_SWEEPS);
    this.#misses = 0;
    if (!measurement.doubtful || measurement.blind) this.#sureS = this.#timeS;
    this.#displacementM = this.#displacement.update(look, motion.estimate, triangle.carrierHz);

    if (this.#history.looks.length < CONFIRM_HITS) return;
    if (showsMotion(motion, this.#history, this.pointLike, this.#cell)) {
      this.#movingForS = this.moving ? this.#movingForS + this.#timeS - this.#movedS : LEAST_PAUSE_S;
      this.#movedS = this.#timeS;
    }
    this.scale =
      this.moving && !look.rangeOnly && !look.reported ? this.#odometer.add(look, motion, this.#cell) : undefined;
  }

  miss(): void {
    remember(this.#hits, false, HIT_SHARE_SWEEPS);
    this.#misses++;
    this.scale = undefined;
  }

  /** Itself, or the same target tracked anew if its range and its Doppler were taken for each other. */
  unswapped(triangle: Triangle): Target {
    const [first, ...rest] = (this.#misses === 0 && swappedLooks(this.#history.looks, triangle)) || [];
    if (!first) return this;
    const target = new Target(first, first.timeS, triangle);
    for (const look of rest) {
      target.predict(look.timeS, triangle);
      target.hit(look, triangle);
    }
    target.id = this.id;
    return target;
  }

  /** Takes over from another track of the same object. */
  absorb(other: Target): void {
    if (other.id !== undefined) this.id = Math.min(other.id, this.id ?? Infinity);
    if (other.changing !== this.changing) return;
    this.#movedS = Math.max(this.#movedS, other.#movedS);
    this.#movingForS = Math.max(this.#movingForS, other.#movingForS);
  }

  report(id: number): Track {
    const { azimuthDeg, rcsM2, fixedSlope } = this.#history.last;
    const { rangeM, velocityMps, rangeSdM, velocitySdMps } = this.motion.report(this.pointLike, fixedSlope);
    const rcsDbsm = rcsM2 && toDb(this.#history.recentMean((look) => look.rcsM2 ?? rcsM2));
    const figures = { id, rangeM, velocityMps, rangeSdM, velocitySdMps, azimuthDeg, rcsDbsm };
    if (this.#misses > 0) return { ...figures, state: 'coasting' };
    const displacementMm = this.#displacementM === undefined ? undefined : 1000 * this.#displacementM;
    return { ...figures, state: 'measured', snrDb: this.#history.last.snrDb, displacementMm };
  }
}
