import { MAINS_HZ } from '../../model/mains.js';

/** A rectifier's harmonics are lost in the noise beyond this one. */
const HIGHEST_ORDER = 40;
/** The mains keeps its frequency within this share, and a peak is placed within this much. */
const [MAINS_SHARE, SLACK_HZ] = [0.002, 1.5];
/** A line must be there for about the first time, and is remembered for about the second while a vehicle masks it. */
const [ONSET_S, MEMORY_S] = [0.4, 4];
const LEAST_PRESENCE = 0.7;

/**
 * Knows hum that begins during a run, long before the clutter map has learned it. A steady echo may lie on one multiple of
 * the mains frequency by chance, but hum lies on several.
 */
export class MainsComb {
  /** For each mains frequency and each order, how steadily there has been a peak. */
  readonly #presences = MAINS_HZ.map(() => new Float64Array(HIGHEST_ORDER + 1));
  #lastS?: number;

  learn(peaksHz: readonly number[], timeS: number): void {
    const stepS = timeS - (this.#lastS ?? timeS);
    this.#lastS = timeS;
    this.#presences.forEach((presence, mains) => {
      const seen = peaksHz.map((hz) => orderOf(hz, MAINS_HZ[mains]));
      for (let order = 1; order <= HIGHEST_ORDER; order++) {
        const isSeen = seen.includes(order);
        const spanS = isSeen || presence[order] < LEAST_PRESENCE ? ONSET_S : MEMORY_S;
        presence[order] += Math.min(1, stepS / spanS) * (Number(isSeen) - presence[order]);
      }
    });
  }

  explains(hz: number): boolean {
    const isLine = (presence: number): boolean => presence > LEAST_PRESENCE;
    return this.#presences.some(
      (presence, mains) => isLine(presence[orderOf(hz, MAINS_HZ[mains])]) && presence.filter(isLine).length > 1,
    );
  }
}

/** It is zero for a frequency that is no multiple. */
function orderOf(hz: number, mainsHz: number): number {
  const order = Math.round(Math.abs(hz) / mainsHz);
  return Math.abs(Math.abs(hz) - order * mainsHz) < SLACK_HZ + MAINS_SHARE * Math.abs(hz) ? order : 0;
}
