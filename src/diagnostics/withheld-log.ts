import type { SearchOptions } from '../config/options.js';
import type { Withheld } from '../detect/detector.js';
import type { Notify } from '../model/notice.js';
import type { Waveform } from '../model/waveform.js';
import { resolutionOf } from '../physics/fmcw.js';
import { isWithinGates } from '../track/selection.js';
import { MOST_NAMED, withheldNote } from './withheld-text.js';

/** Something must have been withheld for this long, in this many sweeps, to be worth naming. Noise is not. */
const [LASTING_S, LEAST_SWEEPS] = [0.5, 8];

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
  readonly #counts = new Map<Withheld['reason'], number>();
  #places: Place[] = [];
  readonly #clutterM: number[] = [];

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  add(withheld: readonly Withheld[], timeS: number, gates: SearchOptions, waveform?: Waveform): void {
    if (withheld.length === 0 || !waveform) return;
    const { rangeM: binM, velocityMps: binMps } = resolutionOf(waveform);
    this.#places = this.#places.filter(({ named, lastS }) => named || timeS - lastS < LASTING_S);
    for (const one of withheld) {
      const { reason, rangeM, velocityMps = 0 } = one;
      if (!isWithinGates(one, gates) || this.#counts.get(reason) === MOST_NAMED) continue;
      const at = rangeM ?? velocityMps;
      const reach = 2 * (rangeM === undefined ? binMps : binM);
      const isNew =
        reason === 'clutter' ? this.#isNewClutter(at, reach) : this.#hasJustLasted(reason, at, reach, timeS);
      if (!isNew) continue;
      this.#counts.set(reason, (this.#counts.get(reason) ?? 0) + 1);
      this.#notify(withheldNote(one));
    }
  }

  /** Clutter is found in the mean of many sweeps, so it has lasted already. */
  #isNewClutter(atM: number, reachM: number): boolean {
    if (this.#clutterM.some((knownM) => Math.abs(knownM - atM) < reachM)) return false;
    this.#clutterM.push(atM);
    return true;
  }

  #hasJustLasted(reason: Withheld['reason'], at: number, reach: number, timeS: number): boolean {
    const near = this.#places.filter((known) => Math.abs(known.at - at) < reach);
    // Interference also goes nowhere, which is not worth a second note.
    if (reason === 'stationary' && near.some((known) => known.reason !== reason)) return false;
    // Interference keeps its frequency, so what only looks like it here and there, as wheels do, is not named.
    const isSteady = reason === 'hum' || reason === 'spur' || reason === 'steady';
    let place = near.find(
      (known) => known.reason === reason && (known.named || !isSteady || Math.abs(known.at - at) < reach / 8),
    );
    if (!place) {
      place = { reason, at, firstS: timeS, lastS: timeS, sweeps: 0, named: false };
      this.#places.push(place);
    }
    if (!isSteady) place.at = at;
    place.lastS = timeS;
    if (place.named || ++place.sweeps < LEAST_SWEEPS || timeS - place.firstS < LASTING_S) return false;
    place.named = true;
    return true;
  }
}
