import type { Measurement, Plot } from '../model/measurement.js';
import { bearingDeg, fromDb, turnDeg } from '../model/units.js';
import type { Resolution } from '../physics/fmcw.js';

/** Hits within the range resolution of each other are one target. */
const REACH_BINS = 1;
const MOST_MISSES = 1;
/** An echo that sinks this far and rises as much again is two targets, side by side. */
const VALLEY = fromDb(8);
/** What lasts for half a turn goes round with the antenna. */
const WIDEST_DEG = 180;
/** A single hit this weak is likely noise. */
const LONE_SNR_DB = 20;
/** What is left of a stronger echo in the same place: a ramp's worth of the beam's edge. */
const REMNANT_SHARE = fromDb(-6);
const REMNANT_BINS = 2;

interface Hit {
  readonly one: Measurement;
  readonly timeS: number;
  /** Counted on through whole turns. */
  readonly azimuthDeg: number;
}

interface BeamPass {
  hits: Hit[];
  misses: number;
}

const strongestOf = (hits: readonly Hit[]): Hit => hits.reduce((a, b) => (b.one.power > a.one.power ? b : a));

/**
 * A plot extractor. It joins the hits of one target, sweep after sweep as the beam goes by, into one measurement whose
 * azimuth is their centroid: θ = Σ pₖ θₖ / Σ pₖ.
 */
export class PlotExtractor {
  #passes: BeamPass[] = [];
  #azimuthDeg?: number;

  /** Gives the targets that the beam has just left, with their ranges as of now. */
  add(measurements: readonly Measurement[], azimuthDeg: number, timeS: number): Plot[] {
    this.#azimuthDeg = (this.#azimuthDeg ?? azimuthDeg) + turnDeg(this.#azimuthDeg ?? azimuthDeg, azimuthDeg);
    const done: Hit[][] = [];
    for (const pass of this.#passes) pass.misses++;
    const sure = measurements.filter(({ status }) => status === 'clear').sort((a, b) => b.power - a.power);
    for (const one of sure) {
      const { resolution } = one.sensor;
      const isRemnant = sure.some(
        (other) =>
          one.power < REMNANT_SHARE * other.power &&
          Math.abs(one.rangeM - other.rangeM) < REMNANT_BINS * resolution.rangeM,
      );
      if (isRemnant) continue;
      const hit = { one, timeS, azimuthDeg: this.#azimuthDeg };
      const pass = this.#passes.find(({ hits }) => isSame(strongestOf(hits), hit, resolution));
      if (!pass) this.#passes.push({ hits: [hit], misses: 0 });
      else if (pass.misses > 0) done.push(extend(pass, hit));
    }
    done.push(...this.#passes.filter(({ misses }) => misses > MOST_MISSES).map(({ hits }) => hits));
    this.#passes = this.#passes.filter(({ misses }) => misses <= MOST_MISSES);
    // A pass with no end keeps only enough to show that.
    for (const { hits } of this.#passes) if (widthDeg(hits) > WIDEST_DEG) hits.splice(1, hits.length - 2);
    return done
      .filter((hits) => hits.length > 1 || (hits[0]?.one.snrDb ?? 0) > LONE_SNR_DB)
      .filter((hits) => widthDeg(hits) <= WIDEST_DEG)
      .map((hits) => merged(hits, timeS))
      .sort((a, b) => a.rangeM - b.rangeM);
  }
}

function widthDeg(hits: readonly Hit[]): number {
  return Math.abs(hits[hits.length - 1].azimuthDeg - hits[0].azimuthDeg);
}

function isSame(earlier: Hit, { one, timeS }: Hit, resolution: Resolution): boolean {
  const expectedM = earlier.one.rangeM + earlier.one.velocityMps * (timeS - earlier.timeS);
  return (
    Math.abs(one.rangeM - expectedM) < REACH_BINS * resolution.rangeM &&
    Math.abs(one.velocityMps - earlier.one.velocityMps) < REACH_BINS * resolution.velocityMps + one.velocitySdMps
  );
}

/** Adds a hit to its pass, and returns the hits before a valley if this one ends one. */
function extend(pass: BeamPass, hit: Hit): Hit[] {
  const { hits } = pass;
  const after = hits.slice(hits.indexOf(strongestOf(hits)));
  const valley = after.reduce((a, b) => (b.one.power < a.one.power ? b : a));
  const isParted = VALLEY * valley.one.power < Math.min(after[0].one.power, hit.one.power);
  pass.misses = 0;
  hits.push(hit);
  return isParted ? hits.splice(0, hits.indexOf(valley)) : [];
}

function merged(hits: readonly Hit[], nowS: number): Plot {
  const total = hits.reduce((sum, { one }) => sum + one.power, 0);
  const meanOf = (read: (hit: Hit) => number): number =>
    hits.reduce((sum, hit) => sum + (hit.one.power / total) * read(hit), 0);
  const velocityMps = meanOf(({ one }) => one.velocityMps);
  const { sensor } = hits[0].one;
  // A sawtooth's range is that of the time at which the beam went by, which acts as less Doppler coupling.
  const rangeOnly = sensor.rangeOnly && { couplingS: sensor.rangeOnly.couplingS - meanOf(({ timeS }) => nowS - timeS) };
  return {
    ...strongestOf(hits).one,
    kind: 'plot',
    status: 'clear',
    // Everything changes as the beam goes by.
    changing: true,
    sensor: { ...sensor, rangeOnly },
    velocityMps,
    rangeM: meanOf(({ one, timeS }) => one.rangeM + velocityMps * (nowS - timeS)),
    azimuthDeg: bearingDeg(meanOf(({ azimuthDeg }) => azimuthDeg)),
  };
}
