import type { Ramps } from '../../../model/ramps.js';
import type { FmcwSweep } from '../../../model/sweep.js';
import { fromDb } from '../../../model/units.js';
import type { Tone } from '../tone.js';
import type { View } from '../view.js';
import { isDistortion } from './distortion.js';
import { HumMeter } from './hum.js';
import { SpurWatch } from './spurs.js';

const SAME_LEVEL = fromDb(-6);

/** Marks the tones that are likely not echoes: interference, and what the receiver makes of stronger echoes. */
export class SuspectScreen {
  readonly #watch = new SpurWatch();
  readonly #hum: HumMeter;
  #spurs: readonly Pick<Tone, 'hz' | 'power'>[] = [];

  constructor(length: number) {
    this.#hum = new HumMeter(length);
  }

  /** Call it once for each sweep, before `mark`. While tracks account for every tone, there is no hum to measure. */
  learn(sweep: FmcwSweep, direct: Ramps<View>, accounted = false): void {
    if (sweep.up.q) return;
    this.#spurs = this.#watch.learn(direct.up.tones, direct.down.tones, sweep.waveform.rampS);
    if (accounted) this.#hum.skip(sweep);
    else this.#hum.learn(sweep);
  }

  mark(sweep: FmcwSweep, { up, down }: Ramps<View>): void {
    this.#markRamp(sweep, up, down);
    this.#markRamp(sweep, down, up);
  }

  #markRamp({ waveform: { sampleRateHz }, up, clipped }: FmcwSweep, { tones }: View, opposite: View): void {
    const receiver = { sampleRateHz, binHz: sampleRateHz / up.i.length, iq: up.q !== undefined, clipped };
    for (const tone of tones) {
      // With I/Q an echo changes sides at the apex, and interference stays where it is.
      const isInterference = receiver.iq
        ? opposite.powerAt(tone.hz) > SAME_LEVEL * tone.power
        : this.#hum.explains(tone, receiver.binHz) ||
          this.#spurs.some(
            ({ hz, power }) => Math.abs(hz - tone.hz) < tone.reachHz / 2 && power > SAME_LEVEL * tone.power,
          );
      tone.suspect = isInterference || isDistortion(tone, tones, receiver);
    }
  }
}
