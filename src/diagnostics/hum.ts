import { LineMeter } from '../dsp/line-meter.js';
import { MtiFilter } from '../dsp/mti.js';
import { median } from '../dsp/statistics.js';
import { MAINS_HZ } from '../model/mains.js';
import { type Notice, note, warning } from '../model/notice.js';
import type { Sweep } from '../model/sweep.js';
import { signalsOf, untilMiddleS, waveformOf } from '../model/sweep.js';
import { dbfs } from './channels.js';

/** What lies between and beside them shows the floor. */
const FLOOR_HZ = [44, 55, 66];
const OVER_FLOOR = 8;
/** Shares of full scale. */
const NOTABLE = 1e-3;
const LOUD = 0.01;
/** Nearer than this to a multiple of the sweep rate, hum is cancelled with the leakage. */
const IN_STEP_HZ = 1;

/** Measures mains hum in the beat, or in I. The sweep's own leakage lies near it, so what repeats is cancelled first. */
export class HumMeter {
  readonly #whole = new LineMeter([...MAINS_HZ, ...FLOOR_HZ]);
  readonly #changing = new LineMeter([...MAINS_HZ, ...FLOOR_HZ]);
  #filters: MtiFilter[] = [];
  #length = 0;

  add(sweep: Sweep): void {
    const { rampS, sampleRateHz } = waveformOf(sweep);
    const ramps = signalsOf(sweep);
    const { length } = ramps[0].i;
    if (this.#filters.length !== ramps.length || this.#length !== length)
      this.#filters = ramps.map(() => new MtiFilter(length));
    this.#length = length;
    ramps.forEach(({ i }, ramp) => {
      const startS = sweep.timeS - untilMiddleS(sweep) + ramp * rampS;
      const change = this.#filters[ramp].filter(i, sweep.timeS);
      this.#whole.add(i, startS, sampleRateHz);
      if (this.#filters[ramp].primed) this.#changing.add(change, startS, sampleRateHz);
    });
  }

  findings(rampS = Number.NaN): Notice[] {
    return MAINS_HZ.flatMap((hz, line) => {
      const cycles = this.#filters.length * rampS * hz;
      const inStep = Math.abs(cycles - Math.round(cycles)) < this.#filters.length * rampS * IN_STEP_HZ;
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
