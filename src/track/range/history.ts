import { LineFit, mean } from '../../dsp/statistics.js';
import type { Measurement, Timed } from '../../model/measurement.js';
import { toDb } from '../../model/units.js';

/** What a target is like now is judged from this many measurements. */
const RECENT = 20;

/** A measurement as a track keeps it. */
export interface Update extends Timed<Measurement> {
  /** Whether it fell as near to the prediction as that of a single echo would. */
  readonly steady: boolean;
}

/** The latest measurements of one track, and what they show of its target. */
export class TrackHistory {
  readonly updates: Update[] = [];
  readonly #counts = { steady: 0, changing: 0, coherent: 0 };
  #levelsDb = 0;

  get last(): Update {
    return this.updates[this.updates.length - 1];
  }

  /** The recent mean. */
  get levelDb(): number {
    return this.#levelsDb / this.updates.length;
  }

  /** The recent mean, where the last measurement has one. */
  get rcsM2(): number | undefined {
    const { rcsM2 } = this.last.measurement;
    return rcsM2 && mean(this.updates.map(({ measurement }) => measurement.rcsM2 ?? rcsM2));
  }

  /** Among the recent measurements. */
  shareOf(trait: 'steady' | 'changing' | 'coherent'): number {
    return this.#counts[trait] / this.updates.length;
  }

  add(update: Update): void {
    const { updates } = this;
    updates.push(update);
    this.#count(update, 1);
    if (updates.length > RECENT) this.#count(updates.shift() as Update, -1);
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
    const isClean = ({ kind, status }: Measurement): boolean => kind === 'point' && status === 'clear';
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

  #count({ measurement, steady }: Update, times: number): void {
    const { kind, status, power } = measurement;
    this.#levelsDb += times * toDb(power);
    if (steady) this.#counts.steady += times;
    if (!('changing' in measurement) || measurement.changing) this.#counts.changing += times;
    if (kind === 'plot' || (kind === 'point' && measurement.coherent && status === 'clear'))
      this.#counts.coherent += times;
  }
}
