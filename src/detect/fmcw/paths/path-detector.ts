import { mean, normalThreshold } from '../../../dsp/statistics.js';
import type { Measurement, Prediction } from '../../../model/measurement.js';
import type { Geometry } from '../geometry.js';
import { centroidOf, maskedOf, seedOf } from './path-measurement.js';
import { PathSearch, scoreAlong } from './path-search.js';
import {
  blank,
  DRAGGING_SHARE,
  gateOf,
  gateOfPath,
  overlaps,
  overlapsOnBoth,
  PRESENCE_ROWS,
  type RangeGate,
} from './range-gate.js';
import { contrastOf, ridgeAlong } from './ridge.js';
import { PATH_S, Waterfall } from './waterfall.js';

/** How far a ridge must stand out to begin a track, to keep one, and to keep one that is known to be a mover. */
const [NEW_PROMINENCE, KNOWN_PROMINENCE, MOVER_PROMINENCE] = [4.5, 3.5, 2];
/** A noise floor that has risen by this factor is a burst. It masks a mover that is no more than so many times that floor. */
const [BURST_RISE, MASKED_SNR] = [1.2, 5];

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
    const gates = [...points, ...tracks].map((track) => gateOf(track, ageS, geometry));
    const taken = gates.slice(0, points.length);
    const movers = gates.filter(({ moving }) => moving);
    const measurements: Measurement[] = [];
    const offer = (predicted: RangeGate): void => {
      if (predicted.rows === 0 || predicted.rangeM < 0) return;
      const hides = (other: RangeGate): boolean =>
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
      const extentBins = isCrossing ? predicted.extentBins : ridge.extentBins;
      const own = { ...predicted, extentBins, contrast: contrastOf(predicted, ridge, this.waterfall, geometry) };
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
    const reread: RangeGate[] = [];
    for (const own of gates.slice(points.length)) {
      if (scoreAlong(own, rows, PRESENCE_ROWS, geometry) < this.#presence) continue;
      const other = own.moving ? undefined : this.search.betterPathOf(own, rows.slice(0, own.rows), geometry);
      if (other) reread.push(gateOfPath(other));
      else offer(own);
    }
    reread.forEach(offer);
    this.search.add(rows, geometry);
    for (let path = this.search.next(rows, geometry); path; path = this.search.next(rows, geometry)) {
      const top = this.search.crestOf(path, rows, geometry);
      const [candidate, crest] = [gateOfPath({ ...path, rows: 0 }), gateOfPath(top)];
      offer(crest);
      // Even if it is refused, a worse path must not be built from the same peaks.
      for (const row of rows)
        for (const one of [candidate, crest]) blank(row, one, rows[0].timeS - row.timeS, geometry);
    }
    const unseen = gates.slice(points.length).filter((own) => !taken.some(({ key }) => key === own.key));
    for (const own of unseen) if (this.#isUnderBurst(own, geometry)) measurements.push(maskedOf(own, geometry));
    return measurements;
  }

  /** A burst of noise, as when someone walks past the antenna, hides a faint mover that is still there. */
  #isUnderBurst(own: RangeGate, geometry: Geometry): boolean {
    if (!own.moving) return false;
    const now = mean(this.waterfall.rows[0].ramps.map(({ floor }, ramp) => floor.at(geometry.binOf(own, ramp))));
    return now > BURST_RISE * this.waterfall.earlierAt(own, 'floor', geometry) && own.power < MASKED_SNR * now;
  }
}
