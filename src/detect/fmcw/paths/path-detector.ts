import { mean, normalThreshold } from '../../../dsp/statistics.js';
import { HANN_NOISE_BINS } from '../../../dsp/window.js';
import type { Measurement, Prediction } from '../../../model/detection.js';
import type { Motion } from '../../../physics/fmcw.js';
import type { Geometry } from '../geometry.js';
import { UNMEASURED_SD_BINS } from '../geometry.js';
import type { Centroid } from './centroid.js';
import { centroidNear } from './centroid.js';
import { binOnPath, MOST_SCORE, PathSearch, scoreAlong } from './path-search.js';
import type { DopplerMap } from './range-doppler.js';
import { hasArrived, POINT_EXTENT_BINS, ridgeAlong } from './ridge.js';
import type { RampRow, Row } from './waterfall.js';
import { PATH_S, Waterfall } from './waterfall.js';

/** A track goes on while this many rows along its path pass the false-alarm rate of one test. */
const PRESENCE_ROWS = 6;
/** How far a ridge must stand out to begin a track, to keep one, and to keep one that is known to be a mover. */
const [NEW_PROMINENCE, KNOWN_PROMINENCE, MOVER_PROMINENCE] = [4.5, 3.5, 2];
/** From one row to the next. A ridge that widens faster has met another, which must not pull its gate open. */
const MOST_WIDENING = 1.1;
/** A target fills its ramp to this many times its extent on each side, and to a bin more for the window. */
const REACH_EXTENTS = 2;
/** A neighbour with this share of a target's power drags its centroid. */
const DRAGGING_SHARE = 0.25;
/** One echo is about as strong on both ramps. A rise by this factor on one alone is another target, which has no track yet. */
const INTRUDER_RISE = 8;

/** The part of the waterfall that a target accounts for. */
export interface Footprint extends Motion {
  readonly rangeRateMps: number;
  readonly extentBins: number;
  /** For how many rows it has been there. */
  readonly rows: number;
  readonly power: number;
  readonly key?: number;
  readonly moving?: boolean;
  readonly arrived?: boolean;
}

/**
 * Finds and measures the movers that are too faint or too spread to be tones. New ones come from the search along
 * paths. Those that have a track are measured by their centroid, once for each row of the waterfall.
 */
export class PathDetector {
  readonly waterfall: Waterfall;
  readonly search: PathSearch;
  readonly #presence: number;

  constructor(geometry: Geometry, falseAlarmRate: number) {
    this.waterfall = new Waterfall(geometry);
    this.search = new PathSearch(geometry, PATH_S, falseAlarmRate);
    this.#presence = normalThreshold(10 * falseAlarmRate);
  }

  /** After a new row. `tracks` need a centroid, and `points` have been measured by their tones. */
  measure(
    tracks: readonly Prediction[],
    points: readonly Prediction[],
    nowS: number,
    geometry: Geometry,
  ): Measurement[] {
    const { rows } = this.waterfall;
    const ageS = nowS - rows[0].timeS;
    const footprints = [...points, ...tracks].map((track) => footprintOf(track, ageS, geometry));
    const taken = footprints.slice(0, points.length);
    const movers = footprints.filter(({ moving }) => moving);
    const measurements: Measurement[] = [];
    const offer = (predicted: Footprint): void => {
      if (predicted.rows === 0 || predicted.rangeM < 0) return;
      const hides = (other: Footprint): boolean =>
        other.power > DRAGGING_SHARE * predicted.power && overlapsOnBoth(predicted, other, geometry);
      // A track that has yet to travel gives way to an older one, or to a mover.
      if (!predicted.moving && (taken.some(hides) || movers.some(hides))) return;
      const isCrossing =
        predicted.moving &&
        movers.some(
          (other) =>
            other !== predicted && [0, geometry.ramps - 1].some((ramp) => overlaps(predicted, other, ramp, geometry)),
        );
      const ridge = ridgeAlong(predicted, rows, geometry);
      const least =
        predicted.key === undefined ? NEW_PROMINENCE : predicted.moving ? MOVER_PROMINENCE : KNOWN_PROMINENCE;
      if (!isCrossing && ridge.prominence < least) return;
      const mostBins = predicted.key === undefined ? Infinity : MOST_WIDENING * predicted.extentBins;
      const extentBins = isCrossing ? predicted.extentBins : Math.min(mostBins, ridge.extentBins);
      const own = { ...predicted, extentBins, arrived: hasArrived(predicted, ridge, this.waterfall, geometry) };
      const measurement =
        own.key === undefined
          ? seedOf(own, rows, movers, ageS, geometry)
          : centroidOf(own, rows[0], movers, ageS, geometry);
      if (!measurement) return;
      const seen = { ...own, power: measurement.power };
      blank(rows[0], seen, 0, geometry);
      if (!own.moving) for (const row of rows) blank(row, seen, rows[0].timeS - row.timeS, geometry);
      taken.push(seen);
      measurements.push(measurement);
    };

    for (const point of taken) for (const row of rows) blank(row, point, rows[0].timeS - row.timeS, geometry);
    const reread: Footprint[] = [];
    for (const own of footprints.slice(points.length)) {
      if (scoreAlong(own, rows, PRESENCE_ROWS, geometry) < this.#presence) continue;
      const other = own.moving ? undefined : this.search.betterReadingOf(own, rows.slice(0, own.rows), geometry);
      if (other) reread.push(footprintOfPath(other));
      else offer(own);
    }
    reread.forEach(offer);
    this.search.add(rows, geometry);
    for (let path = this.search.next(rows, geometry); path; path = this.search.next(rows, geometry)) {
      const top = this.search.crestOf(path, rows, geometry);
      const [nominee, crest] = [footprintOfPath({ ...path, rows: 0 }), footprintOfPath(top)];
      offer(crest);
      // Even if it is refused, a worse path must not be built from the same peaks.
      for (const row of rows) for (const one of [nominee, crest]) blank(row, one, rows[0].timeS - row.timeS, geometry);
    }
    return measurements;
  }
}

/** Measures a target in one row, where `own` says that it should be. The range is given for `ageS` later. */
function centroidOf(
  own: Footprint,
  { ramps, sweeps, doppler }: Row,
  movers: readonly Footprint[],
  ageS: number,
  geometry: Geometry,
): Measurement {
  const found = ramps.map(({ snr, floor }, ramp) => {
    const bin = geometry.binOf(own, ramp);
    const centroid = centroidNear(snr, sweeps, bin, own.extentBins);
    return { bin, centroid, power: centroid.snr * floor.at(bin) };
  });
  const weakest = Math.min(...found.map(({ power }) => power));
  const mostPower = own.moving ? INTRUDER_RISE * Math.max(own.power, weakest) : Infinity;
  const power = mean(found.map((one) => (one.power > mostPower ? weakest : one.power)));
  const beats = found.map(({ bin, centroid, power }, ramp): Centroid => {
    const isShared =
      power > mostPower ||
      movers.some(
        (other) =>
          other.key !== own.key && other.power > DRAGGING_SHARE * own.power && overlaps(own, other, ramp, geometry),
      );
    return isShared || geometry.isBlind(own, ramp) ? { bin, sdBins: UNMEASURED_SD_BINS, snr: centroid.snr } : centroid;
  });
  const clear = beats.filter(({ sdBins }) => sdBins < UNMEASURED_SD_BINS).length;
  const reading = geometry.readingOf(beats);
  const echo = {
    origin: 'path',
    power: power || own.power,
    snr: mean(beats.map(({ snr }) => snr)) * HANN_NOISE_BINS || 1,
    changing: true,
    doubtful: clear < beats.length,
    oneRamp: clear < beats.length,
    held: clear === 0,
    trackKey: own.key,
    arrived: own.arrived,
    extentM: own.extentBins * geometry.binM,
    aliased: doppler && clear > 0 ? aliasedVelocity(doppler, ramps[0], beats[0].bin, geometry) : undefined,
  } as const;
  return geometry.measurementOf(beats, echo, { ...reading, rangeM: reading.rangeM + own.rangeRateMps * ageS });
}

/** The first measurement of a new path, with those of the rows in which it was found. */
function seedOf(
  own: Footprint,
  rows: readonly Row[],
  movers: readonly Footprint[],
  ageS: number,
  geometry: Geometry,
): Measurement | undefined {
  const latest = centroidOf(own, rows[0], movers, ageS, geometry);
  if (latest.held) return undefined;
  const earlier = rows.slice(1, own.rows).flatMap((row) => {
    const then = { ...own, rangeM: own.rangeM - own.rangeRateMps * (rows[0].timeS - row.timeS) };
    // The path was chosen for fitting these rows, so one counts towards a track only if it stands out by itself.
    if (scoreAlong(then, [row], 1, geometry) < MOST_SCORE) return [];
    return [{ timeS: row.timeS, measurement: centroidOf(then, row, [], 0, geometry) }];
  });
  // The whole path knows its place and its speed better than one row does.
  const isSawtooth = geometry.ramps === 1;
  const reading = geometry.readingOf(
    rows[0].ramps.map((_, ramp) => ({ bin: geometry.binOf(own, ramp), sdBins: own.extentBins / 2 })),
  );
  return {
    ...latest,
    ...reading,
    rangeM: reading.rangeM + own.rangeRateMps * ageS,
    velocityMps: own.velocityMps,
    velocitySdMps: isSawtooth
      ? (own.extentBins * geometry.binM * 4) / (rows[0].timeS - rows[own.rows - 1].timeS)
      : reading.velocitySdMps,
    doubtful: false,
    oneRamp: false,
    earlier: earlier.filter(({ measurement }) => !measurement.doubtful).reverse(),
  };
}

const reachOf = ({ extentBins }: Footprint): number => REACH_EXTENTS * extentBins + 1;

function footprintOfPath({ rangeM, velocityMps, rows }: Motion & { readonly rows: number }): Footprint {
  return { rangeM, velocityMps, rangeRateMps: velocityMps, extentBins: POINT_EXTENT_BINS, power: 0, rows };
}

/** Of a track, `ageS` before its prediction. */
export function footprintOf(track: Prediction, ageS: number, geometry: Geometry): Footprint {
  const { key, rangeM, velocityMps, rangeRateMps, power, moving } = track;
  return {
    key,
    rows: Math.max(PRESENCE_ROWS, track.updates),
    rangeM: rangeM - rangeRateMps * ageS,
    velocityMps,
    rangeRateMps,
    power,
    moving,
    extentBins: (track.extentM ?? 0) / geometry.binM || POINT_EXTENT_BINS,
  };
}

function overlaps(a: Footprint, b: Footprint, ramp: number, geometry: Geometry): boolean {
  return Math.abs(geometry.seenBinOf(a, ramp) - geometry.seenBinOf(b, ramp)) < Math.max(reachOf(a), reachOf(b));
}

export function overlapsOnBoth(a: Footprint, b: Footprint, geometry: Geometry): boolean {
  return overlaps(a, b, 0, geometry) && overlaps(a, b, geometry.ramps - 1, geometry);
}

function blank({ ramps }: Row, footprint: Footprint, ageS: number, geometry: Geometry): void {
  const reach = reachOf(footprint);
  for (let ramp = 0; ramp < ramps.length; ramp++) {
    const { unexplained } = ramps[ramp];
    const bin = binOnPath(footprint, ageS, ramp, geometry);
    const last = Math.floor((bin + reach) * unexplained.pointsPerBin);
    for (let k = Math.ceil((bin - reach) * unexplained.pointsPerBin); k <= last; k++)
      unexplained.power[unexplained.indexOf(k)] = 0;
  }
}

function aliasedVelocity(
  doppler: DopplerMap,
  { floor }: RampRow,
  bin: number,
  { sensor }: Geometry,
): Measurement['aliased'] {
  const point = Math.round(bin * floor.pointsPerBin);
  if (point < 0 || point >= floor.power.length) return undefined;
  const { cycles, power } = doppler.peakAt(point);
  const intervalMps = (sensor.wavelengthM ?? 0) / (2 * doppler.periodS);
  // Noise alone seldom reaches twice its usual highest point.
  if (power < 2 * Math.log(2 * doppler.chirps) * floor.point(point)) return undefined;
  return { mps: cycles * intervalMps, sdMps: intervalMps / doppler.chirps / 2, intervalMps };
}
