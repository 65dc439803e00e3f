export const MAINS_HZ = [50, 60] as const;
/** Of the grid's frequency and the sample clock together. */
export const MAINS_TOLERANCE = 0.003;

/** The lines of hum on either grid. Pick-up has odd harmonics, and a rectifier's ripple has the second. */
export function humLinesHz(highestOrder: number): number[] {
  const orders = Array.from({ length: highestOrder }, (_, k) => k + 1).filter((order) => order % 2 || order === 2);
  return orders.flatMap((order) => MAINS_HZ.map((mainsHz) => order * mainsHz));
}
