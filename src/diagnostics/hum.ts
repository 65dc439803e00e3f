import { LineMeter } from '../dsp/line-meter.js';
import { median } from '../dsp/statistics.js';
import { type Notice, note, warning } from '../model/notice.js';
import type { Sweep } from '../model/sweep.js';
import { ClutterCanceller } from '../detect/fmcw/change/clutter.js';
import { both, RAMPS, type Ramps } from '../model/ramps.js';
import { dbfs } from './channels.js';

const MAINS_HZ = [50, 60];
/** What lies between and beside them shows the floor. */
const FLOOR_HZ = [44, 55, 66];
const OVER_FLOOR = 8;
/** Shares of full scale. */
const NOTABLE = 1e-3;
const LOUD = 0.01;
/** Nearer than this to a multiple of the sweep rate, hum is cancelled with the leakage. */
const IN_STEP_HZ = 1;

/** Measures mains hum in the beat, or in I. The sweep's own leakage lies near it, so what repeats is cancelled first. */
export class HumWatch {
  readonly #whole = new LineMeter([...MAINS_HZ, ...FLOOR_HZ]);
  readonly #changing = new LineMeter([...MAINS_HZ, ...FLOOR_HZ]);
  #cancellers?: Ramps<ClutterCanceller>;
  #length = 0;
  #ramps = 2;

  add(sweep: Sweep): void {
    const { rampS, sampleRateHz } = sweep.waveform;
    if (!this.#cancellers || this.#length !== sweep.up.i.length)
      this.#cancellers = both(() => new ClutterCanceller(sweep.up.i.length, !!sweep.up.q));
    this.#length = sweep.up.i.length;
    this.#ramps = sweep.shape ? 1 : 2;
    for (const ramp of RAMPS.slice(0, this.#ramps)) {
      const startS = sweep.timeS - (sweep.shape ? rampS / 2 : ramp === 'up' ? rampS : 0);
      const change = this.#cancellers[ramp].cancel(sweep[ramp], sweep.timeS);
      this.#whole.add(sweep[ramp].i, startS, sampleRateHz);
      if (change) this.#changing.add(change.i, startS, sampleRateHz);
    }
  }

  findings(rampS = Number.NaN): Notice[] {
    return MAINS_HZ.flatMap((hz, line) => {
      const cycles = this.#ramps * rampS * hz;
      const inStep = Math.abs(cycles - Math.round(cycles)) < this.#ramps * rampS * IN_STEP_HZ;
      const { amplitudes } = inStep ? this.#whole : this.#changing;
      const level = amplitudes[line];
      if (!(level > Math.max(NOTABLE, OVER_FLOOR * median(amplitudes.slice(MAINS_HZ.length))))) return [];
      if (inStep) {
        const found = `there is ${dbfs(level)} at ${hz} Hz, which is hum or the sweep's own leakage`;
        return note('hum', `${found}; hum in step with the sweep passes for a still target, so try another ramp time`);
      }
      const message = `there is ${hz} Hz hum at about ${dbfs(level)}; shield the leads, or run from a battery`;
      return (level > LOUD ? warning : note)('hum', message);
    });
  }
}
