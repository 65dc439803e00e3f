import type { Sweep } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { isDistortion } from './distortion.js';
import { HumMeter } from './hum.js';
import { both, otherRamp, type Ramps } from './ramps.js';
import { SpurWatch } from './spurs.js';
import type { Tone } from './tone.js';
import type { View } from './view.js';

const SAME_LEVEL = fromDb(-6);

/** Marks the tones that are likely not echoes: interference, and what the receiver makes of stronger echoes. */
export class SuspectScreen {
  readonly #spurs = new SpurWatch();
  readonly #hum: HumMeter;

  constructor(length: number) {
    this.#hum = new HumMeter(length);
  }

  /** Takes both views of a sweep, and returns their tones in the same order. */
  screen(sweep: Sweep, direct: Ramps<View>, change: Ramps<View>): [Ramps<Tone[]>, Ramps<Tone[]>] {
    const { sampleRateHz, rampS } = sweep.waveform;
    const iq = sweep.up.q !== undefined;
    const binHz = sampleRateHz / sweep.up.i.length;
    const receiver = { sampleRateHz, binHz, iq, clipped: sweep.clipped };
    const spurs = iq ? [] : this.#spurs.learn(direct.up.tones, direct.down.tones, rampS);
    if (!iq) this.#hum.learn(sweep);

    // With I/Q an echo changes sides at the apex, and interference stays where it is.
    const isInterference = (tone: Tone, opposite: View): boolean =>
      iq
        ? opposite.powerAt(tone.hz) > SAME_LEVEL * tone.power
        : this.#hum.explains(tone, binHz) ||
          spurs.some(({ hz, power }) => Math.abs(hz - tone.hz) < tone.reachHz / 2 && power > SAME_LEVEL * tone.power);
    const mark = (views: Ramps<View>): Ramps<Tone[]> =>
      both((ramp) =>
        views[ramp].tones.map((tone) => ({
          ...tone,
          suspect: isInterference(tone, views[otherRamp(ramp)]) || isDistortion(tone, views[ramp].tones, receiver),
        })),
      );
    return [mark(direct), mark(change)];
  }
}
