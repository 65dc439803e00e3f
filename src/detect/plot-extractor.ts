import type { Measurement } from '../model/detection.js';
import { bearingDeg, fromDb, turnDeg } from '../model/units.js';
import type { Cell } from '../physics/fmcw.js';

const REACH_CELLS = 1;
const MOST_MISSES = 1;
/** An echo that sinks this far and rises as much again is two targets, side by side. */
const VALLEY = fromDb(8);
/** What lasts for half a turn goes round with the antenna. */
const WIDEST_DEG = 180;
/** A single look this weak is likely noise. */
const LONE_SNR_DB = 20;
/** What is left of a stronger echo in the same place: a ramp's worth of the beam's edge. */
const REMNANT_SHARE = fromDb(-6);
const REMNANT_CELLS = 2;

interface Look {
  readonly one: Measurement;
  readonly timeS: number;
  /** Counted on through whole turns. */
  readonly azimuthDeg: number;
}

interface Pass {
  looks: Look[];
  misses: number;
}

const strongestOf = (looks: readonly Look[]): Look => looks.reduce((a, b) => (b.one.power > a.one.power ? b : a));

/** Joins what a turning beam sees of one target, sweep after sweep, into one measurement with an azimuth. */
export class BeamMerger {
  #passes: Pass[] = [];
  #azimuthDeg?: number;

  /** Gives the targets that the beam has just left, with their ranges as of now. */
  add(measurements: readonly Measurement[], azimuthDeg: number, timeS: number, cell: Cell): Measurement[] {
    this.#azimuthDeg = (this.#azimuthDeg ?? azimuthDeg) + turnDeg(this.#azimuthDeg ?? azimuthDeg, azimuthDeg);
    const done: Look[][] = [];
    for (const pass of this.#passes) pass.misses++;
    const sure = measurements.filter(({ doubtful }) => !doubtful).sort((a, b) => b.power - a.power);
    for (const one of sure) {
      const isRemnant = sure.some(
        (other) =>
          one.power < REMNANT_SHARE * other.power && Math.abs(one.rangeM - other.rangeM) < REMNANT_CELLS * cell.rangeM,
      );
      if (isRemnant) continue;
      const look = { one, timeS, azimuthDeg: this.#azimuthDeg };
      const pass = this.#passes.find(({ looks }) => isSame(strongestOf(looks), look, cell));
      if (!pass) this.#passes.push({ looks: [look], misses: 0 });
      else if (pass.misses > 0) done.push(extend(pass, look));
    }
    done.push(...this.#passes.filter(({ misses }) => misses > MOST_MISSES).map(({ looks }) => looks));
    this.#passes = this.#passes.filter(({ misses }) => misses <= MOST_MISSES);
    // A pass with no end keeps only enough to show that.
    for (const { looks } of this.#passes) if (widthDeg(looks) > WIDEST_DEG) looks.splice(1, looks.length - 2);
    return done
      .filter((looks) => looks.length > 1 || (looks[0]?.one.snrDb ?? 0) > LONE_SNR_DB)
      .filter((looks) => widthDeg(looks) <= WIDEST_DEG)
      .map((looks) => merged(looks, timeS))
      .sort((a, b) => a.rangeM - b.rangeM);
  }
}

function widthDeg(looks: readonly Look[]): number {
  return Math.abs(looks[looks.length - 1].azimuthDeg - looks[0].azimuthDeg);
}

function isSame(earlier: Look, { one, timeS }: Look, cell: Cell): boolean {
  const expectedM = earlier.one.rangeM + earlier.one.velocityMps * (timeS - earlier.timeS);
  return (
    Math.abs(one.rangeM - expectedM) < REACH_CELLS * cell.rangeM &&
    Math.abs(one.velocityMps - earlier.one.velocityMps) < REACH_CELLS * cell.velocityMps + one.velocitySdMps
  );
}

/** Adds a look to its pass, and returns the looks before a valley if this one ends one. */
function extend(pass: Pass, look: Look): Look[] {
  const { looks } = pass;
  const after = looks.slice(looks.indexOf(strongestOf(looks)));
  const valley = after.reduce((a, b) => (b.one.power < a.one.power ? b : a));
  const isParted = VALLEY * valley.one.power < Math.min(after[0].one.power, look.one.power);
  pass.misses = 0;
  looks.push(look);
  return isParted ? looks.splice(0, looks.indexOf(valley)) : [];
}

function merged(looks: readonly Look[], nowS: number): Measurement {
  const total = looks.reduce((sum, { one }) => sum + one.power, 0);
  const meanOf = (read: (look: Look) => number): number =>
    looks.reduce((sum, look) => sum + (look.one.power / total) * read(look), 0);
  const velocityMps = meanOf(({ one }) => one.velocityMps);
  return {
    ...strongestOf(looks).one,
    velocityMps,
    rangeM: meanOf(({ one, timeS }) => one.rangeM + velocityMps * (nowS - timeS)),
    azimuthDeg: bearingDeg(meanOf(({ azimuthDeg }) => azimuthDeg)),
  };
}
