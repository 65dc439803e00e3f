import type { Sweep } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { isDistortion } from './distortion.js';
import { both, otherRamp, type Ramps } from './ramps.js';
import { SpurWatch } from './spurs.js';
import type { Tone } from './tone.js';
import type { View } from './view.js';

const SAME_LEVEL = fromDb(-6);

/** Marks the tones that are likely not echoes: interference, and what the receiver makes of stronger echoes. */
export class SuspectScreen {
  readonly #spurs = new SpurWatch();

  /** Takes both views of a sweep, and returns their tones in the same order. */
  screen(sweep: Sweep, direct: Ramps<View>, change: Ramps<View>): [Ramps<Tone[]>, Ramps<Tone[]>] {
    const { sampleRateHz, rampS } = sweep.waveform;
    const iq = sweep.up.q !== undefined;
    const binHz = sampleRateHz / sweep.up.i.length;
    const receiver = { sampleRateHz, binHz, iq, clipped: sweep.clipped };
    const spurs = iq ? [] : this.#spurs.learn(direct.up.tones, direct.down.tones, rampS);

    const mark = (views: Ramps<View>): Ramps<Tone[]> =>
      both((ramp) => {
        return views[ramp].tones.map((tone) => {
          // With I/Q an echo changes sides at the apex, and interference stays where it is.
          const isSpur = iq
            ? views[otherRamp(ramp)].powerAt(tone.hz) > SAME_LEVEL * tone.power
            : spurs.some(
                ({ hz, power }) => Math.abs(hz - tone.hz) < tone.reachHz / 2 && power > SAME_LEVEL * tone.power,
              );
          return isSpur || isDistortion(tone, views[ramp].tones, receiver) ? { ...tone, suspect: true } : tone;
        });
      });
    return [mark(direct), mark(change)];
  }
}
