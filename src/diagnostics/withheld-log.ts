import type { SearchOptions } from '../config/options.js';
import type { Withheld } from '../detect/detector.js';
import type { Notice, Notify } from '../model/notice.js';
import { note } from '../model/notice.js';
import type { Waveform } from '../model/waveform.js';
import { resolutionOf } from '../physics/fmcw.js';
import { isWithinGates } from '../track/selection.js';

/** Something must have been withheld for this long, in this many sweeps, to be worth naming. Noise is not. */
const [LASTING_S, LEAST_SWEEPS] = [0.5, 8];
/** Each reason is given for this many places. A last note then says that there are more. */
const MOST_NOTES = 8;

const REASONS: Record<Withheld['reason'], string> = {
  hum: 'it is mains hum, which takes no notice of the sweep; shield the leads, or try another ramp time',
  spur: 'it is a spur, a steady interference that no echo would give; check the supply and the USB cable',
  harmonic: 'it is a harmonic of a louder echo, or that echo bouncing twice; lower the gain to be sure',
  clipping: 'the signal clips, and it is no stronger than the distortion; lower the gain',
  sidelobe: 'it cannot be told from the sidelobes of the leakage; take a background with `beatnote calibrate`',
  'paired-echo':
    'it has a twin on the other side of a louder echo, as a nonlinear ramp gives; `beatnote calibrate range` corrects that',
  stationary: 'it fluctuates and goes nowhere, as foliage, a fan or interference does',
};

interface Place {
  readonly reason: Withheld['reason'];
  /** In metres, or in CW in metres a second. It follows something that moves. */
  at: number;
  readonly firstS: number;
  lastS: number;
  sweeps: number;
  named: boolean;
}

/** Names, once each, whatever was seen and is not shown as a target, with its place and the reason. */
export class WithheldLog {
  readonly #notify: Notify;
  readonly #notes = new Map<Withheld['reason'], number>();
  #places: Place[] = [];

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  add(withheld: readonly Withheld[], timeS: number, gates: SearchOptions, waveform?: Waveform): void {
    if (withheld.length === 0 || !waveform) return;
    const { rangeM: binM, velocityMps: binMps } = resolutionOf(waveform);
    this.#places = this.#places.filter(({ named, lastS }) => named || timeS - lastS < LASTING_S);
    for (const one of withheld) {
      const { reason, rangeM, velocityMps = 0 } = one;
      if (!isWithinGates(one, gates) || (this.#notes.get(reason) ?? 0) > MOST_NOTES) continue;
      const at = rangeM ?? velocityMps;
      const reach = 2 * (rangeM === undefined ? binMps : binM);
      const near = this.#places.filter((known) => Math.abs(known.at - at) < reach);
      // Interference also goes nowhere, which is not worth a second note.
      if (reason === 'stationary' && near.some((known) => known.reason !== reason)) continue;
      // Interference keeps its frequency, so what only looks like it here and there, as wheels do, is not named.
      const isSteady = reason === 'hum' || reason === 'spur';
      let place = near.find(
        (known) => known.reason === reason && (known.named || !isSteady || Math.abs(known.at - at) < reach / 8),
      );
      if (!place) {
        place = { reason, at, firstS: timeS, lastS: timeS, sweeps: 0, named: false };
        this.#places.push(place);
      }
      if (!isSteady) place.at = at;
      place.lastS = timeS;
      if (place.named || ++place.sweeps < LEAST_SWEEPS || timeS - place.firstS < LASTING_S) continue;
      place.named = true;
      this.#name(reason, `${at.toFixed(1)} ${rangeM === undefined ? 'm/s' : 'm'}`);
    }
  }

  #name(reason: Withheld['reason'], where: string): void {
    const notes = (this.#notes.get(reason) ?? 0) + 1;
    this.#notes.set(reason, notes);
    const more = notes > MOST_NOTES ? ', nor for any more like it' : '';
    this.#notify(withheldNote(reason, where + more));
  }
}

export function withheldNote(reason: Withheld['reason'], where: string): Notice {
  return note('withheld', `no track for the peak at ${where}: ${REASONS[reason]}`);
}
