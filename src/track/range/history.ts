import { LineFit, mean } from '../../dsp/statistics.js';
import type { Measurement } from '../../model/detection.js';
import { toDb } from '../../model/units.js';

/** What a target is like now is judged from this many measurements. */
const RECENT = 20;
/** Its travel is judged over this long, and over this many measurements at most, which bounds the cost. */
const [KEPT_S, MOST_KEPT] = [3, 200];

/** A measurement as a track keeps it. */
export interface Update {
  readonly timeS: number;
  readonly measurement: Measurement;
  /** Whether it fell as near to the prediction as that of a steady point would. */
  readonly tight: boolean;
}

/** The latest measurements of one track, and what they show of its target. */
export class TrackHistory {
  readonly updates: Update[] = [];
  readonly #counts = { tight: 0, changing: 0, coherent: 0 };
  #levelsDb = 0;

  get last(): Update {
    return this.updates[this.updates.length - 1];
  }

  /** The recent mean. */
  get levelDb(): number {
    return this.#levelsDb / this.#recent;
  }

  /** The recent mean, where the last measurement has one. That of a fixed reflector is a mean already. */
  get rcsM2(): number | undefined {
    const { rcsM2, origin } = this.last.measurement;
    if (origin === 'fixed') return rcsM2;
    return rcsM2 && mean(this.updates.slice(-RECENT).map(({ measurement }) => measurement.rcsM2 ?? rcsM2));
  }

  /** Among the recent measurements. */
  shareOf(trait: 'tight' | 'changing' | 'coherent'): number {
    return this.#counts[trait] / this.#recent;
  }

  add(update: Update): void {
    const { updates } = this;
    const { origin, power } = update.measurement;
    // From one fit of the scene to the next, a reflector's measurements differ only in phase, so the last is enough.
    if (origin === 'fixed' && power === updates.at(-1)?.measurement.power) {
      updates[updates.length - 1] = update;
      return;
    }
    updates.push(update);
    this.#count(update, 1);
    if (updates.length > RECENT) this.#count(updates[updates.length - 1 - RECENT], -1);
    while (updates.length > MOST_KEPT || (updates.length > RECENT && update.timeS - updates[0].timeS > KEPT_S))
      updates.shift();
  }

  /**
   * How far a range lies from where the last ones lead, for when the filter does not know the velocity yet. A sawtooth
   * measures none, and with an inverted sync a point goes the other way than its Doppler shift says.
   */
  strayFromLineM({ rangeM, velocityMps, sensor }: Measurement, timeS: number): number {
    const [before, last] = [this.updates.at(-2), this.last];
    if (sensor.rangeOnly && !before) return 0;
    const slopeMps =
      sensor.rangeOnly && before
        ? (last.measurement.rangeM - before.measurement.rangeM) / (last.timeS - before.timeS)
        : -velocityMps;
    return Math.abs(rangeM - last.measurement.rangeM - slopeMps * (timeS - last.timeS));
  }

  /** From the last three Doppler velocities and a new one, where they are all clean tones. Otherwise it is zero. */
  accelerationMps2(next: Measurement, timeS: number): number {
    const isClean = ({ origin, doubtful }: Measurement): boolean => origin === 'tone' && !doubtful;
    const { updates } = this;
    if (updates.length < 3 || !isClean(next)) return 0;
    const fit = new LineFit();
    for (let n = updates.length - 3; n < updates.length; n++) {
      if (!isClean(updates[n].measurement)) return 0;
      fit.add(updates[n].timeS, updates[n].measurement.velocityMps);
    }
    fit.add(timeS, next.velocityMps);
    return fit.slope;
  }

  get #recent(): number {
    return Math.min(RECENT, this.updates.length);
  }

  #count({ measurement, tight }: Update, times: number): void {
    this.#levelsDb += times * toDb(measurement.power);
    if (tight) this.#counts.tight += times;
    if (measurement.changing) this.#counts.changing += times;
    if (measurement.coherent && !measurement.doubtful) this.#counts.coherent += times;
  }
}
