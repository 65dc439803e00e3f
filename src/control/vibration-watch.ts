import { DisplacementMeter } from '../measure/displacement.js';
import { isMover } from '../model/detection.js';
import type { Processed } from '../model/frame.js';
import { type FmcwSweep, hasSameSettings, isFmcw } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Instrument } from '../pipeline/instrument.js';
import { vibrationText } from '../sinks/reading-text.js';

/** So many of the strongest still tracks are watched, over so many ramps, which is half a minute at 8 ms. */
const [MOST_TRACKS, MOST_LOOKS] = [4, 4096];
const REFIT_S = 2;

interface Watched {
  readonly first: FmcwSweep;
  readonly meter: DisplacementMeter;
  fittedS: number;
  text?: string;
}

/** Finds how the still tracks of a run vibrate, as a reading does. */
export class VibrationWatch {
  readonly #watched = new Map<number, Watched>();
  #timeS = 0;

  add({ frame, capture }: Processed, { setup: { corrector }, options }: Instrument): void {
    this.#timeS = frame.timeS;
    const still = frame.tracks.filter((track) => !isMover(track));
    for (const [id, { first, meter }] of this.#watched) {
      const offM = Math.abs((still.find((track) => track.id === id)?.rangeM ?? Infinity) - meter.rangeM);
      if (!hasSameSettings(first, capture) || offM > rangeResolutionM(first.waveform) / 2) this.#watched.delete(id);
    }
    if (!isFmcw(capture) || still.length === 0) return;
    const sweep = corrector?.apply(capture) ?? capture;
    for (const { id, rangeM = 0 } of still.sort((a, b) => (b.snrDb ?? 0) - (a.snrDb ?? 0))) {
      if (this.#watched.has(id) || this.#watched.size >= MOST_TRACKS) continue;
      const meter = new DisplacementMeter(sweep, rangeM, corrector?.offsetM ?? options.rangeOffsetM, MOST_LOOKS);
      this.#watched.set(id, { first: capture, meter, fittedS: frame.timeS - REFIT_S / 2 });
    }
    for (const { meter } of this.#watched.values()) meter.add(sweep);
  }

  /** By track. The fits are made only when someone looks. */
  texts(idOffset: number): Record<number, string | undefined> {
    for (const one of this.#watched.values()) {
      if (this.#timeS - one.fittedS < REFIT_S) continue;
      const { vibration, highestHz = 0 } = one.meter.conclude() ?? {};
      one.fittedS = this.#timeS;
      one.text = vibration && `${vibrationText(vibration)}; shows up to ${formatSi(highestHz, 'Hz', 3)}`;
    }
    return Object.fromEntries(Array.from(this.#watched, ([id, { text }]) => [id + idOffset, text]));
  }
}
