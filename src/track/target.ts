import type { Expectation, Measurement } from '../model/detection.js';
import type { Track } from '../model/track.js';
import { toDb } from '../model/units.js';
import type { Triangle } from '../model/waveform.js';
import { type Cell, cellOf, rangeLagM } from '../physics/fmcw.js';
import { Displacement } from './displacement.js';
import { affinityOf } from './gate.js';
import { History, lookOf } from './history.js';
import { HitCount } from './hit-count.js';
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
const LEAST_HIT_SHARE = 0.55;
const LOST_AFTER_MISSES = 3;
const LONGEST_COAST_S = 0.8;
/** A track that has settled as a point is checked for a swap only this often. */
const SWAP_CHECK_S = 0.25;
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
  readonly #hits = new HitCount();
  readonly #displacement = new Displacement();
  readonly #odometer = new Odometer();
  readonly firstS: number;
  #cell: Cell;
  #timeS: number;
  #sureS: number;
  #movedS = -Infinity;
  #movingForS = 0;
  #swapCheckedS = -Infinity;
  #misses = 0;
  #displacementM?: number;

  constructor(measurement: Measurement, timeS: number, triangle: Triangle) {
    this.#cell = cellOf(triangle);
    this.motion = new Motion(measurement, this.#cell);
    this.#history = new History(lookOf(measurement, timeS));
    this.firstS = timeS;
    this.#timeS = timeS;
    this.#sureS = timeS;
  }

  get lastS(): number {
    return this.#history.last.timeS;
  }

  get hitShare(): number {
    return this.#hits.share;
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
    return this.#history.tightShare >= LEAST_TIGHT_SHARE;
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
    const { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation } = this.motion.scattered(this.motion.prediction);
    const pointLike = confirmed && this.pointLike;
    return { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation, standing, moving, pointLike };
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
    const look = lookOf(solved, this.#timeS);
    look.rangeM += rangeLagM(triangle, this.#history.accelerationMps2(look));
    const tightM = Math.max(look.patch ? 0 : TIGHT_SDS * look.rangeSdM, TIGHT_CELLS * this.#cell.rangeM);
    look.tight = look.blind ? this.pointLike : Math.abs(look.rangeM - motion.predictionFor(look).rangeM) < tightM;
    if (!look.doubtful && !look.blind) motion.learn(look, this.#cell);
    motion.update(look);
    const byPhase = speedByPhase(this.#history.last, look, motion.estimate, triangle.carrierHz);
    if (byPhase) motion.updateVelocity(byPhase.mps, byPhase.sdMps);
    // With no Doppler of its own, a look takes the track's.
    if (look.rangeOnly) look.velocityMps = motion.estimate.velocityMps;
    this.#history.add(look);
    this.#hits.add(true);
    this.#misses = 0;
    if (!look.doubtful || look.blind) this.#sureS = this.#timeS;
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
    this.#hits.add(false);
    this.#misses++;
    this.scale = undefined;
  }

  /** Itself, or the same target tracked anew if its range and its Doppler were taken for each other. */
  unswapped(triangle: Triangle): Target {
    const isSettled = this.confirmed && this.pointLike && this.#timeS - this.#swapCheckedS < SWAP_CHECK_S;
    if (this.#misses > 0 || isSettled || !this.#history.last.unsigned) return this;
    this.#swapCheckedS = this.#timeS;
    const [first, ...rest] = swappedLooks(this.#history.looks, triangle) ?? [];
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
    const { azimuthDeg, snrDb, fixedSlope } = this.#history.last;
    const { rangeM, velocityMps, rangeSdM, velocitySdMps } = this.motion.report(this.pointLike, fixedSlope);
    const { rcsM2 } = this.#history;
    const isSeen = this.#misses === 0;
    return {
      id,
      state: isSeen ? 'measured' : 'coasting',
      rangeM,
      velocityMps,
      rangeSdM,
      velocitySdMps,
      snrDb: isSeen ? snrDb : undefined,
      displacementMm: isSeen && this.#displacementM !== undefined ? 1000 * this.#displacementM : undefined,
      rcsDbsm: rcsM2 && toDb(rcsM2),
      azimuthDeg,
    };
  }
}
