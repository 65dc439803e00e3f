/** Faults of the bench that last for a whole run. */
export const WIRING_FAULTS = [
  'swapped-iq',
  'dead-q',
  'no-sync',
  'inverted-sync',
  'automatic-gain',
  'wrong-baud',
] as const;
export type Wiring = ReadonlySet<string>;

/** An automatic gain hunts by this many decibels, once in this long. */
const [HUNTING_DB, HUNTING_S] = [12, 2];

export function inputGainAt(wiring: Wiring, timeS: number): number {
  return wiring.has('automatic-gain') ? 10 ** ((-HUNTING_DB / 20) * Math.sin((Math.PI * timeS) / HUNTING_S) ** 2) : 1;
}
