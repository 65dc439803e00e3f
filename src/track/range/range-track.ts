import type { Measurement, Prediction } from '../../model/detection.js';
import { LONGEST_COAST_S, MOVING_MPS } from '../../model/detection.js';
import type { Reading } from '../../model/reading.js';
import type { Track } from '../../model/track.js';
import { fromDb, toDb } from '../../model/units.js';
import type { TrackLife, TrackState } from '../tracker.js';
import { gatedAffinity } from './gate.js';
import { TrackHistory } from './history.js';
import { MotionModel } from './motion-model.js';
import { Displacement, velocityByPhase } from './phase.js';
import type { RangeScale } from './range-rate-check.js';
import { RangeRateCheck } from './range-rate-check.js';
import { Travel } from './travel.js';

/** A point's range strays from its prediction by no more than this share of a bin, or this many times its noise. */
const [TIGHT_BINS, TIGHT_SDS] = [0.07, 2.5];
const LEAST_TIGHT_SHARE = 0.75;
/** Travel and the filter's predictions mean little until it has had this many measurements. */
const SETTLED_UPDATES = 3;
/** A Doppler velocity may be off by these shares of a bin, for a point and for a body, and by this share of itself. */
const [POINT_BIAS_BINS, BODY_BIAS_BINS, BIAS_SHARE] = [0.2, 0.5, 0.3];
/** A reflector that is taken away must be gone within half a second. Its track waits longer, unshown, to keep its id. */
const FIXED_COAST_S = 0.45;

/** The state of a track that has a range: in FMCW, with pulses, or from a module's reports. */
export class RangeTrack implements TrackState<Measurement> {
  motion: MotionModel;
  history = new TrackHistory();
  readonly travel = new Travel();
  /** Where it was first measured. */
  readonly firstM: number;
  /** The measurement of the last sweep in which it was seen, even one that only held it. */
  seen: Measurement;
  /** When it last had a measurement that was beyond doubt. */
  sureS: number;
  /** Its range against its Doppler, if this sweep completed a stretch. */
  scale?: RangeScale;
  #displacement = new Displacement();
  readonly #rangeRate = new RangeRateCheck();
  #displacementM?: number;
  #extentM?: number;
  /** Whether the filter rests on tones, which may have been those of a glint. */
  #hasTones = false;

  constructor(first: Measurement, timeS: number) {
    this.motion = new MotionModel(first);
    for (const earlier of first.earlier ?? []) this.history.add({ ...earlier, tight: false });
    this.history.add({ timeS, measurement: first, tight: first.origin !== 'path' });
    this.#displacementM = this.#displacement.update(this.history.last, first);
    this.firstM = first.rangeM;
    this.seen = first;
    this.sureS = timeS;
    this.#extentM = first.extentM;
  }

  /** Whether it was last seen as a reflector of the fixed scene. */
  get fixed(): boolean {
    return this.seen.origin === 'fixed';
  }

  get estimate(): Reading {
    return this.fixed ? this.seen : this.motion.estimate;
  }

  /** Whether it scatters no more than a single steady reflector would. */
  get pointLike(): boolean {
    return this.history.shareOf('tight') >= LEAST_TIGHT_SHARE;
  }

  /** Whether its range fails to change as its Doppler says, as that of wrongly paired tones does. */
  get refuted(): boolean {
    const { mps, sdMps } = this.motion.bias;
    const allowedMps =
      (this.pointLike ? POINT_BIAS_BINS : BODY_BIAS_BINS) * this.seen.sensor.resolution.velocityMps +
      BIAS_SHARE * Math.abs(this.motion.estimate.velocityMps);
    return !this.fixed && Math.abs(mps) > allowedMps + 2 * sdMps;
  }

  isMoving({ timeS }: TrackLife): boolean {
    return this.travel.isMoving(timeS);
  }

  /** Whether it is known to stand still. The velocity of a spread target is often too uncertain to tell. */
  isAtRest(life: TrackLife): boolean {
    const { velocityMps, velocitySdMps } = this.estimate;
    if (this.fixed || this.history.shareOf('changing') < 0.5)
      return life.confirmed
        ? !this.isMoving(life) || this.fixed || Math.abs(velocityMps) < MOVING_MPS
        : this.pointLike && !this.travel.proven;
    return (
      Math.abs(velocityMps) < MOVING_MPS &&
      (this.pointLike || life.misses > 0 || !this.isMoving(life) || velocitySdMps < MOVING_MPS)
    );
  }

  /** Nothing for a fixed reflector, which the detector knows better, or for tones that are too new to be trusted. */
  predictionOf(life: TrackLife): Prediction | undefined {
    if (this.fixed || (this.#extentM === undefined && this.history.updates.length < SETTLED_UPDATES)) return undefined;
    const { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation } = this.motion.scattered(this.motion.prediction);
    return {
      key: life.key,
      rangeM,
      velocityMps,
      rangeSdM,
      velocitySdMps,
      correlation,
      rangeRateMps: this.motion.estimate.velocityMps,
      status: this.refuted && !life.confirmed ? 'refuted' : life.confirmed ? 'confirmed' : 'tentative',
      pointLike: this.pointLike,
      moving: life.confirmed && this.isMoving(life),
      power: fromDb(this.history.levelDb),
      extentM: this.#extentM,
      updates: this.history.updates.length,
    };
  }

  predict({ misses, confirmed }: TrackLife, elapsedS: number): void {
    const { doubtful, oneRamp } = this.seen;
    // Through a crossing, a point that has kept its speed is expected to go on keeping it.
    const isHiddenPoint = (misses > 0 || doubtful) && confirmed && this.pointLike;
    // One ramp alone cannot tell a change of speed from a change of range.
    if (!this.fixed)
      this.motion.predict(
        elapsedS,
        oneRamp && misses === 0 && this.#isBlind
          ? 'steady'
          : isHiddenPoint
            ? 'usual'
            : this.pointLike || this.seen.origin === 'plot'
              ? 'free'
              : 'gentle',
      );
    this.scale = undefined;
  }

  get #isBlind(): boolean {
    return this.seen.origin === 'path' || Math.abs(this.seen.correlation) > 0.9999;
  }

  /** The next sweep may be earlier or later than it says. */
  doubtTime(): void {
    this.motion.doubtTime();
    this.#rangeRate.restart();
    this.#displacement.interrupt();
  }

  owns({ trackKey, reflectorKey }: Measurement, { key, timeS, lastS }: TrackLife): boolean {
    if (reflectorKey === undefined) return trackKey === key;
    return reflectorKey === this.seen.reflectorKey && timeS - lastS <= LONGEST_COAST_S;
  }

  affinity(measurement: Measurement, life: TrackLife): number {
    const { trackKey, origin, rangeM, sensor } = measurement;
    if (trackKey !== undefined) return 0;
    if (origin === 'fixed') {
      if (life.timeS - life.lastS > LONGEST_COAST_S) return 0;
      // A new reflector is this target if it stands where the target has come to rest.
      const apart = Math.abs((sensor.rangeOnly ? this.seen : this.estimate).rangeM - rangeM) / sensor.resolution.rangeM;
      return this.isAtRest(life) ? Math.max(0, 1 - apart) : 0;
    }
    // A new path is a new track, unless it finds a confirmed one again.
    if (origin === 'path' && !life.confirmed) return 0;
    // A spread target is measured by its centroid, and its tones would only be glints.
    if (this.fixed || (origin === 'tone' && this.seen.origin === 'path' && !this.pointLike)) return 0;
    return gatedAffinity(measurement, this.motion, this.history);
  }

  update(measurement: Measurement, { timeS, confirmed }: TrackLife): void {
    const wasFixed = this.fixed;
    this.#forgetGlint(measurement);
    this.seen = measurement;
    if (!measurement.doubtful || (measurement.oneRamp && this.#isBlind)) this.sureS = timeS;
    if (measurement.held) {
      this.#displacement.interrupt();
      return;
    }
    this.#extentM = measurement.extentM ?? (this.pointLike ? undefined : this.#extentM);
    if (this.fixed) this.#standStill(measurement, timeS, wasFixed);
    else this.#move(measurement, timeS, confirmed);
    this.#displacementM = this.#displacement.update(this.history.last, this.estimate);
  }

  report(life: TrackLife): Omit<Track, 'id'> | undefined {
    const { azimuthDeg, snrDb, sensor } = this.seen;
    const isSeen = life.misses === 0 && !this.seen.held;
    if (life.timeS - life.lastS > (this.fixed ? FIXED_COAST_S : LONGEST_COAST_S) || (this.refuted && !isSeen))
      return undefined;
    const { rangeM, velocityMps, rangeSdM, velocitySdMps } = this.fixed
      ? this.seen
      : this.motion.report(this.pointLike, sensor);
    const { rcsM2 } = this.history;
    return {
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

  /** Takes over from another track of the same object. */
  absorb(other: RangeTrack): void {
    if (!this.fixed) this.travel.absorb(other.travel);
    if (this.fixed === other.fixed) return;
    this.#displacement = other.#displacement;
    this.#displacement.interrupt();
  }

  /** What passed for a point and turns out to be a body has misled the filter by its ranges, so that begins again. */
  #forgetGlint(measurement: Measurement): void {
    const { origin, doubtful, sensor } = measurement;
    this.#hasTones ||= origin === 'tone';
    // A sawtooth's filter has only the ranges to go by.
    if (!this.#hasTones || origin !== 'path' || this.pointLike || doubtful || sensor.rangeOnly) return;
    this.#hasTones = false;
    this.motion = new MotionModel(measurement);
    this.#rangeRate.restart();
  }

  /** The fixed scene has already averaged the range, so it needs no filter. */
  #standStill(measurement: Measurement, timeS: number, wasFixed: boolean): void {
    if (!wasFixed) this.history = new TrackHistory();
    this.history.add({ timeS, measurement, tight: true });
    this.travel.stop(timeS);
  }

  #move(measured: Measurement, timeS: number, confirmed: boolean): void {
    const { motion, history } = this;
    const { origin, oneRamp, doubtful, sensor } = measured;
    const lagM = sensor.accelerationLagS2 ? sensor.accelerationLagS2 * history.accelerationMps2(measured, timeS) : 0;
    const measurement = lagM === 0 ? measured : withRange(measured, measured.rangeM + lagM);
    const tightM = Math.max(TIGHT_SDS * measurement.rangeSdM, TIGHT_BINS * sensor.resolution.rangeM);
    const strayM = Math.min(
      Math.abs(measurement.rangeM - motion.predictionFor(measurement).rangeM),
      history.strayFromLineM(measurement, timeS),
    );
    const tight = origin !== 'path' && (oneRamp ? this.pointLike : strayM < tightM);
    const update = { timeS, measurement, tight };
    if (!doubtful) motion.learn(measurement);
    motion.update(measurement);
    const aliased = measurement.aliased ?? velocityByPhase(history.last, update);
    if (aliased) motion.updateAliased(aliased);
    history.add(update);
    if (history.updates.length > SETTLED_UPDATES) this.travel.judge(history, motion, this.pointLike, confirmed);
    if (this.travel.isMoving(timeS) && !sensor.rangeOnly && origin !== 'plot')
      this.scale = this.#rangeRate.add(update, motion);
  }
}

function withRange(measurement: Measurement, rangeM: number): Measurement {
  const copy = { ...measurement };
  copy.rangeM = rangeM;
  return copy;
}
