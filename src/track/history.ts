import { LineFit } from '../dsp/statistics.js';
import type { Measurement } from '../model/detection.js';
import { toDb } from '../model/units.js';

const RECENT_LOOKS = 20;
const ACCELERATION_LOOKS = 4;
const KEPT_S = 1.5;
/** Bounds the cost at high sweep rates, where the span is then shorter. */
const MOST_LOOKS = 200;

/** A measurement as a track keeps it. */
export interface Look extends Measurement {
  rangeM: number;
  velocityMps: number;
  readonly timeS: number;
  readonly levelDb: number;
  /** Whether it fell as near to the prediction as a steady point's would. */
  tight: boolean;
}

/** Field by field, since every look must have one shape for the loops over them to be quick. */
export function lookOf(one: Measurement, timeS: number): Look {
  return {
    timeS,
    levelDb: toDb(one.power),
    tight: false,
    rangeM: one.rangeM,
    velocityMps: one.velocityMps,
    rangeSdM: one.rangeSdM,
    velocitySdMps: one.velocitySdMps,
    correlation: one.correlation,
    snrDb: one.snrDb,
    upHz: one.upHz,
    downHz: one.downHz,
    azimuthDeg: one.azimuthDeg,
    rangeOnly: one.rangeOnly,
    reported: one.reported,
    timed: one.timed,
    fixedSlope: one.fixedSlope,
    rcsM2: one.rcsM2,
    power: one.power,
    phasesRad: one.phasesRad,
    changing: one.changing,
    patch: one.patch,
    unsigned: one.unsigned,
    blind: one.blind,
    doubtful: one.doubtful,
  } satisfies Record<keyof Look, unknown>;
}

/** How far the Doppler says that a target went between two looks. */
export function travelM(from: Look, to: Look): number {
  return ((from.velocityMps + to.velocityMps) / 2) * (to.timeS - from.timeS);
}

/** The latest measurements of one target. */
export class History {
  readonly looks: Look[] = [];
  #tightLooks = 0;
  /** Over the last few looks. */
  readonly #recent = { looks: 0, levelsDb: 0, changing: 0, patches: 0 };

  constructor(first: Look) {
    this.add(first);
  }

  get last(): Look {
    return this.looks[this.looks.length - 1];
  }

  get levelDb(): number {
    return this.#recent.levelsDb / this.#recent.looks;
  }

  get changing(): boolean {
    return 2 * this.#recent.changing >= this.#recent.looks;
  }

  /** Whether it has mostly been a patch of late. */
  get spread(): boolean {
    return 2 * this.#recent.patches >= this.#recent.looks;
  }

  /** Of all the looks kept. */
  get tightShare(): number {
    return this.#tightLooks / this.looks.length;
  }

  /** Of late, where the last look has one. */
  get rcsM2(): number | undefined {
    const { rcsM2 } = this.last;
    return (
      rcsM2 &&
      this.looks.slice(-RECENT_LOOKS).reduce((sum, look) => sum + (look.rcsM2 ?? rcsM2), 0) / this.#recent.looks
    );
  }

  add(look: Look): void {
    const { looks } = this;
    looks.push(look);
    this.#countRecent(look, 1);
    if (looks.length > RECENT_LOOKS) this.#countRecent(looks[looks.length - 1 - RECENT_LOOKS], -1);
    if (look.tight) this.#tightLooks++;
    while (looks.length > MOST_LOOKS || (looks.length > RECENT_LOOKS && look.timeS - looks[0].timeS > KEPT_S)) {
      if (looks.shift()?.tight) this.#tightLooks--;
    }
  }

  /** From the last few Doppler speeds and a new one, where they are all clean. Otherwise it is taken as none. */
  accelerationMps2(next: Look): number {
    const { looks } = this;
    const fit = new LineFit();
    for (let n = looks.length + 1 - ACCELERATION_LOOKS; n <= looks.length; n++) {
      if (n < 0) return 0;
      const look = n < looks.length ? looks[n] : next;
      if (look.patch || look.doubtful || look.rangeOnly || look.reported) return 0;
      fit.add(look.timeS, look.velocityMps);
    }
    return fit.slope;
  }

  #countRecent({ levelDb, changing, patch }: Look, times: number): void {
    const recent = this.#recent;
    recent.looks += times;
    recent.levelsDb += times * levelDb;
    if (changing) recent.changing += times;
    if (patch) recent.patches += times;
  }
}
