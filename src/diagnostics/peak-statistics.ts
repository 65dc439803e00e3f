import { type Imbalance, IqBalance } from '../detect/fmcw/iq-balance.js';
import type { Tone } from '../detect/fmcw/tone.js';
import { ToneFinder } from '../detect/fmcw/tone-finder.js';
import { both, type Ramps, rampOf } from '../model/ramps.js';
import type { FmcwSweep } from '../model/sweep.js';
import { fromDb } from '../model/units.js';

const FALSE_ALARM_RATE = 1e-5;
const CLEAR_SNR = fromDb(17);
/** A fade is rarely this much deeper on one ramp than on the other. */
const ONE_SIDED_SHARE = fromDb(-15);
/** All of the first sweeps are examined, and one in so many of the rest. */
const FIRST_SWEEPS = 500;
const LATER_STRIDE = 10;
const MOST_LOOKS = 10_000;

/**
 * What the strongest peak of each ramp makes of a sweep: nothing, a peak on one ramp alone, an echo, an echo at a
 * negative range, or a tone that takes no notice of the sweep.
 */
export type Picture = 'empty' | 'up' | 'down' | 'echo' | 'mirrored' | 'unswept';

export interface Look {
  readonly picture: Picture;
  readonly peaks: Ramps<Tone | undefined>;
}

/** Looks at sweeps without solving them, for what would keep them from being solved. */
export class PeakStatistics {
  readonly looks: Look[] = [];
  #tools?: { readonly length: number; readonly finder: ToneFinder; readonly balance: IqBalance };
  #sweeps = 0;

  get imbalance(): Imbalance | undefined {
    return this.#tools?.balance.imbalance;
  }

  add(sweep: FmcwSweep): void {
    const isDue = ++this.#sweeps <= FIRST_SWEEPS || this.#sweeps % LATER_STRIDE === 0;
    if (!isDue || this.looks.length >= MOST_LOOKS) return;
    const [length, iq] = [sweep.up.i.length, sweep.up.q !== undefined];
    if (this.#tools?.length !== length) {
      this.#tools = { length, finder: new ToneFinder(length, iq, FALSE_ALARM_RATE), balance: new IqBalance(length) };
    }
    const { finder, balance } = this.#tools;
    const binHz = sweep.waveform.sampleRateHz / length;
    const signals = both((ramp) => balance.correct(rampOf(sweep, ramp)));
    const tones = both((ramp) => finder.find(signals[ramp], binHz, []).tones);
    balance.learn(signals.up, tones.up, binHz);
    const peaks = both((ramp) => tones[ramp].toSorted((a, b) => b.power - a.power).at(0));
    this.looks.push({ picture: pictureOf(peaks, iq && sweep.kind === 'triangle', binHz), peaks });
  }
}

function pictureOf({ up, down }: Look['peaks'], iq: boolean, binHz: number): Picture {
  if (Math.max(up?.snr ?? 0, down?.snr ?? 0) < CLEAR_SNR) return 'empty';
  if (!up || up.power < ONE_SIDED_SHARE * (down?.power ?? 0)) return 'down';
  if (!down || down.power < ONE_SIDED_SHARE * up.power) return 'up';
  if (!iq || up.hz - down.hz > binHz / 2) return 'echo';
  return down.hz - up.hz > binHz / 2 ? 'mirrored' : 'unswept';
}
