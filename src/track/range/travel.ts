import { LineFit, mean, variance } from '../../dsp/statistics.js';
import { isMover, unwrapped } from '../../model/detection.js';
import type { TrackHistory, Update } from './history.js';
import type { MotionModel } from './motion-model.js';

/** A centroid wanders this far over its target with no motion at all. A point's tone is far steadier. */
const [CENTROID_WANDER_BINS, TONE_WANDER_BINS] = [1, 0.1];
/** A Doppler velocity within this share of the slope bears it out. */
const AGREEMENT_SHARE = 0.4;
/** Wander is slow, so measurements beyond this many add nothing to what a slope proves. */
const INDEPENDENT_UPDATES = 16;
/** Each quarter of a span holds two measurements at least, and advances by this share of what the whole does. */
const [LEAST_UPDATES, LEAST_ADVANCE_SHARE] = [8, 0.35];
/** It also wanders over the width of its target. */
const WANDER_EXTENTS = 1.5;
/** A slope this far beyond the filter's velocity is a jump, and no acceleration that a target could make. */
const MOST_OVER_FILTER = 2;
/** The slope of the range must be this many times its own uncertainty: by itself, and with other evidence. */
const [TRAVEL_SDS, SUPPORTED_SDS] = [6, 4.5];
/** A mover that turns about passes through a standstill. It stays a mover for this long, once it has been one as long. */
const PAUSE_S = 3;
const LEAST_PAUSE_S = 0.3;

/** Whether a target is really going somewhere. Leaves in the wind change and show a Doppler shift, and get nowhere. */
export class Travel {
  /** Whether its latest ranges show steady travel. */
  proven = false;
  #movedS = -Infinity;
  #movingForS = 0;

  get hasMoved(): boolean {
    return this.#movedS > -Infinity;
  }

  isMoving(timeS: number): boolean {
    return timeS - this.#movedS <= Math.min(PAUSE_S, this.#movingForS);
  }

  /** Call it after each update. */
  judge(history: TrackHistory, motion: MotionModel, pointLike: boolean, confirmed: boolean): void {
    const { velocityMps } = motion.estimate;
    const { timeS, measurement } = history.last;
    const hasSpeed = isMover({ velocityMps });
    // The Doppler shift of a clean point is proof enough, which saves fitting its ranges.
    const isClean =
      pointLike &&
      history.shareOf('changing') > 0.5 &&
      (history.shareOf('coherent') > 0.5 || measurement.origin === 'plot');
    if (!isClean && (hasSpeed || !confirmed)) {
      // A sawtooth has no other proof of motion, and cannot wait to rule out a glint.
      const mayBeGlint = motion.isYoung && !measurement.sensor.rangeOnly;
      const isKnown = confirmed && this.hasMoved;
      const travels = hasTravelled(history.updates, { velocityMps, pointLike, mayBeGlint, isKnown });
      this.proven = travels;
      if (!travels) return;
    }
    if (!hasSpeed || (isClean && !motion.showsSpeed)) return;
    this.#movingForS = this.isMoving(timeS) ? this.#movingForS + timeS - this.#movedS : LEAST_PAUSE_S;
    this.#movedS = timeS;
  }

  /** It has become a fixed reflector. */
  stop(timeS: number): void {
    this.#movedS = Math.min(this.#movedS, timeS);
    this.#movingForS = Math.min(this.#movingForS, LEAST_PAUSE_S);
  }

  /** Takes over from another track of the same object. */
  absorb(other: Travel): void {
    this.#movedS = Math.max(this.#movedS, other.#movedS);
    this.#movingForS = Math.max(this.#movingForS, other.#movingForS);
  }
}

/** What a track's filter and its past say of its target. */
interface Belief {
  readonly velocityMps: number;
  readonly pointLike: boolean;
  readonly mayBeGlint: boolean;
  /** Whether it has been a mover before. */
  readonly isKnown: boolean;
}

/** Whether the latest ranges, over a short span or a longer one, show steady travel in the direction of the velocity. */
function hasTravelled(updates: readonly Update[], belief: Belief): boolean {
  const clear = updates.filter(({ measurement }) => !measurement.oneRamp);
  for (let count = LEAST_UPDATES; count < 2 * clear.length && clear.length >= LEAST_UPDATES; count *= 2)
    if (isSteadyTravel(clear.slice(-count), belief)) return true;
  return false;
}

function isSteadyTravel(updates: readonly Update[], { velocityMps, pointLike, mayBeGlint, isKnown }: Belief): boolean {
  const fit = new LineFit();
  for (const { timeS, measurement } of updates) fit.add(timeS, measurement.rangeM);
  const { slope, slopeSd, count } = fit;
  const { sensor, extentM = 0, arrived } = updates[count - 1].measurement;
  const travelM = Math.abs(slope) * (updates[count - 1].timeS - updates[0].timeS);
  const wanderBins = pointLike ? TONE_WANDER_BINS : CENTROID_WANDER_BINS;
  const leastM = Math.max(wanderBins * sensor.resolution.rangeM, WANDER_EXTENTS * extentM);
  if (!(slope / velocityMps > 0 && slope / velocityMps < MOST_OVER_FILTER && travelM > leastM / 2)) return false;

  if (onlyJumps(updates, slope)) return false;

  // A clear Doppler shift that bears the slope out is independent evidence, as is having been a mover before.
  const dopplers = updates.map(({ measurement: { aliased, velocityMps } }) =>
    aliased ? unwrapped(aliased, slope) : velocityMps,
  );
  const dopplerMps = mean(dopplers);
  const isClear = Math.abs(dopplerMps) > TRAVEL_SDS * Math.sqrt(variance(dopplers) / count);
  if (isKnown || (isClear && Math.abs(slope / dopplerMps - 1) < AGREEMENT_SHARE && advancesOnBothRamps(updates)))
    return Math.abs(slope) > SUPPORTED_SDS * slopeSd;
  const sdMps = slopeSd * Math.sqrt(Math.max(1, count / INDEPENDENT_UPDATES));
  // A glint wanders as far as a centroid does.
  if (mayBeGlint && travelM < CENTROID_WANDER_BINS * sensor.resolution.rangeM) return false;
  if (travelM < leastM || arrived === false || Math.abs(slope) < TRAVEL_SDS * sdMps) return false;

  // A track that jumps from one clutter echo to the next also has a slope, but it does not advance in every quarter.
  const quarters = [0, 1, 2, 3].map((k) =>
    updates.slice(Math.round((k * count) / 4), Math.round(((k + 1) * count) / 4)),
  );
  const timesS = quarters.map((part) => mean(part.map(({ timeS }) => timeS)));
  const rangesM = quarters.map((part) => mean(part.map(({ measurement }) => measurement.rangeM)));
  return [1, 2, 3].every(
    (k) => (rangesM[k] - rangesM[k - 1]) / (timesS[k] - timesS[k - 1]) / slope > LEAST_ADVANCE_SHARE,
  );
}

/**
 * A beat that hops to other clutter on one ramp alone changes the range and the Doppler shift together, so that they
 * seem to agree. The beats of a mover advance on both ramps.
 */
function advancesOnBothRamps(updates: readonly Update[]): boolean {
  const [up, down] = [new LineFit(), new LineFit()];
  for (const { timeS, measurement } of updates) {
    if (measurement.upHz === undefined || measurement.downHz === undefined) return true;
    up.add(timeS, measurement.upHz);
    down.add(timeS, -measurement.downHz);
  }
  const meanSlope = (up.slope + down.slope) / 2;
  return Math.min(up.slope / meanSlope, down.slope / meanSlope) > LEAST_ADVANCE_SHARE;
}

/** What a fit of the fixed scene leaves is a tone that holds still, and jumps at the next fit. A mover's never rests. */
function onlyJumps(updates: readonly Update[], slopeMps: number): boolean {
  const rests = updates.filter(({ timeS, measurement }, k) => {
    if (k === 0 || measurement.origin !== 'tone') return false;
    const before = updates[k - 1];
    const stepMps = (measurement.rangeM - before.measurement.rangeM) / (timeS - before.timeS);
    return Math.abs(stepMps / slopeMps) < LEAST_ADVANCE_SHARE;
  });
  return rests.length >= updates.length / 2;
}
