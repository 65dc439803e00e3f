import { LONGEST_COAST_S } from '../../model/detection.js';
import type { Measurement, Prediction } from '../../model/measurement.js';
import type { Track } from '../../model/track.js';
import { toDb } from '../../model/units.js';
import type { TrackLife, TrackState } from '../tracker.js';
import { AzimuthFilter } from './azimuth-filter.js';
import { ExtendedTarget } from './extended-target.js';
import { Displacement } from './phase.js';
import { PointTarget } from './point-target.js';
import { RangeRateCheck, type RangeScale } from './range-rate-check.js';
import { ReflectorTarget } from './reflector-target.js';

/** The predictions of a new point mean little until it has had this many measurements. */
const SETTLED_UPDATES = 3;
/** A reflector that is taken away must be gone within half a second. Its track waits longer, unshown, to keep its id. */
const REFLECTOR_COAST_S = 0.45;
/** Four standard deviations, squared. */
const MOST_AZIMUTH_MISFIT = 16;

export type Target = ReflectorTarget | PointTarget | ExtendedTarget;

/**
 * The state of a track that has a range: in FMCW, with pulses, or from a module's reports. Its target is a reflector,
 * a point or an extended target, and may turn from one into the next while the track goes on.
 */
export class RangeTrack implements TrackState<Measurement> {
  target: Target;
  /** Where it was first measured. */
  readonly firstM: number;
  /** The measurement of the last sweep in which it was seen. */
  seen: Measurement;
  /** Its range against its Doppler, if this sweep completed a stretch. */
  scale?: RangeScale;
  /** Of a mover, where there are several antennas. A reflector's azimuth is a mean already. */
  #azimuth?: AzimuthFilter;
  #displacement = new Displacement();
  #displacementM?: number;
  readonly #rangeRate = new RangeRateCheck();

  constructor(first: Measurement, timeS: number) {
    this.target = targetOf(first, timeS);
    this.firstM = first.rangeM;
    this.seen = first;
    this.#filterAzimuth(first);
    this.#displacementM = this.#displacement.update({ timeS, measurement: first }, first);
  }

  isMoving({ timeS }: TrackLife): boolean {
    return this.target.kind !== 'reflector' && this.target.movement.isRecent(timeS);
  }

  /** Nothing for a reflector, which the detector knows better, or for tones that are too new to be trusted. */
  predictionOf(life: TrackLife): Prediction | undefined {
    const { target } = this;
    const isNew = target.kind === 'point' && !life.confirmed && life.hits < SETTLED_UPDATES;
    if (target.kind === 'reflector' || isNew) return undefined;
    return this.#azimuth
      ? { ...target.predictionFor(life), azimuthDeg: this.#azimuth.azimuthDeg }
      : target.predictionFor(life);
  }

  predict(life: TrackLife, elapsedS: number): void {
    if (this.target.kind !== 'reflector') this.target.predict(elapsedS, life);
    this.#azimuth?.predict(elapsedS);
    this.scale = undefined;
  }

  /** The next sweep may be earlier or later than it says. */
  doubtTime(): void {
    if (this.target.kind !== 'reflector') this.target.motion.doubtTime();
    this.#rangeRate.restart();
    this.#displacement.interrupt();
  }

  owns(measurement: Measurement, { key }: TrackLife): boolean {
    if (measurement.kind === 'extended') return measurement.trackKey === key;
    // Reflectors are a bin apart, so no other can be this near.
    return this.target.kind === 'reflector' && this.target.affinity(measurement) > 0.75;
  }

  affinity(measurement: Measurement, life: TrackLife): number {
    const isForAnother = measurement.kind === 'extended' && measurement.trackKey !== undefined;
    const misfit = this.#azimuth?.misfitOf(measurement.azimuthDeg, measurement.azimuthSdDeg) ?? 0;
    if (isForAnother || misfit > MOST_AZIMUTH_MISFIT) return 0;
    const affinity = this.target.affinity(measurement, life);
    return affinity && Math.max(Number.EPSILON, affinity - misfit / 2);
  }

  /** Whether two movers are known to lie in different directions. */
  isApartFrom(other: RangeTrack): boolean {
    const [own, theirs] = [this.#azimuth, other.#azimuth];
    return !!own && !!theirs && own.misfitOf(theirs.azimuthDeg, theirs.sdDeg) > MOST_AZIMUTH_MISFIT;
  }

  #filterAzimuth(measurement: Measurement): void {
    if (measurement.azimuthSdDeg === undefined || this.target.kind === 'reflector') this.#azimuth = undefined;
    else if (!this.#azimuth) this.#azimuth = new AzimuthFilter(measurement);
    else if (measurement.status !== 'masked' && measurement.status !== 'blended') this.#azimuth.update(measurement);
  }

  update(measurement: Measurement, life: TrackLife): void {
    const { timeS, sinceSoughtS } = life;
    const before = this.target;
    before.score.hit(measurement, sinceSoughtS);
    const target = before.update(measurement, timeS, timeS - life.lastS, life);
    this.target = target;
    this.seen = measurement;
    this.#filterAzimuth(measurement);
    if (target !== before) this.#rangeRate.restart();
    if (measurement.status === 'masked') {
      this.#displacement.interrupt();
      return;
    }
    this.#displacementM = this.#displacement.update({ timeS, measurement }, target.estimate);
    const hasOwnDoppler = measurement.kind !== 'plot' && !measurement.sensor.rangeOnly;
    if (target.kind !== 'reflector' && hasOwnDoppler && this.isMoving(life))
      this.scale = this.#rangeRate.add(target.history.last, target.motion);
  }

  report(life: TrackLife): Omit<Track, 'id'> | undefined {
    const { target } = this;
    const { azimuthDeg, azimuthSdDeg, snrDb, status } = this.seen;
    const isSeen = life.misses === 0 && status !== 'masked';
    const isReflector = target.kind === 'reflector';
    if (life.timeS - life.lastS > (isReflector ? REFLECTOR_COAST_S : LONGEST_COAST_S)) return undefined;
    if (!isReflector && !isSeen && target.isMispaired) return undefined;
    const { rangeM, velocityMps, rangeSdM, velocitySdMps } = isReflector ? target.estimate : target.figures;
    const { rcsM2 } = target;
    return {
      state: isSeen ? 'measured' : 'coasting',
      rangeM,
      velocityMps,
      rangeSdM,
      velocitySdMps,
      snrDb: isSeen ? snrDb : undefined,
      displacementMm: isSeen && this.#displacementM !== undefined ? 1000 * this.#displacementM : undefined,
      rcsDbsm: rcsM2 && toDb(rcsM2),
      azimuthDeg: this.#azimuth?.azimuthDeg ?? azimuthDeg,
      azimuthSdDeg: this.#azimuth?.sdDeg ?? azimuthSdDeg,
    };
  }

  /** Takes over from another track of the same object. */
  absorb(other: RangeTrack): void {
    if (this.target.kind !== 'reflector' && other.target.kind !== 'reflector') {
      this.target.movement.absorb(other.target.movement);
      return;
    }
    this.#displacement = other.#displacement;
    this.#displacement.interrupt();
  }
}

function targetOf(first: Measurement, timeS: number): Target {
  if (first.kind === 'reflector') return new ReflectorTarget(first);
  return first.kind === 'extended' ? ExtendedTarget.along(first, timeS) : new PointTarget(first, timeS);
}
