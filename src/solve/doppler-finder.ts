import type { Detection } from '../model/detection.js';
import type { SearchOptions } from '../model/options.js';
import type { Sweep } from '../model/sweep.js';
import { toDb } from '../model/units.js';
import { hzPerMps } from '../physics/fmcw.js';
import { isDistortion } from './distortion.js';
import { DEFAULT_FALSE_ALARM_RATE } from './solver.js';
import { ToneFinder } from './tone-finder.js';

/** The speeds in single captures of an unswept carrier. They have no range, and are not tracked. */
export class DopplerFinder {
  readonly #options: SearchOptions;
  #finder?: { readonly length: number; readonly tones: ToneFinder };

  constructor(options: SearchOptions) {
    this.#options = options;
  }

  find({ up, waveform, clipped }: Sweep): Detection[] {
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE, maxSpeedMps = Infinity } = this.#options;
    const [length, iq] = [up.i.length, up.q !== undefined];
    if (this.#finder?.length !== length) this.#finder = { length, tones: new ToneFinder(length, iq, falseAlarmRate) };
    const { sampleRateHz } = waveform;
    const binHz = sampleRateHz / length;
    const { tones } = this.#finder.tones.find(up, binHz, []);
    return tones
      .filter((tone) => !isDistortion(tone, tones, { sampleRateHz, binHz, iq, clipped }))
      .map(({ hz, snr }) => ({ velocityMps: hz / hzPerMps(waveform), snrDb: toDb(snr), upHz: hz }))
      .filter(({ velocityMps }) => Math.abs(velocityMps) <= maxSpeedMps)
      .sort((a, b) => a.velocityMps - b.velocityMps);
  }
}
