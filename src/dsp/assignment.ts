import { munkres } from 'munkres';

/**
 * Matches rows to columns one to one for the greatest total gain.
 * Leaving one unmatched gains nothing, so no match with a gain of zero or less is made.
 */
export function bestMatches(gains: readonly (readonly number[])[]): [row: number, column: number][] {
  if (!gains[0]?.length) return [];
  const costs = gains.map((row) => row.map((gain) => (gain > 0 ? -gain : 0)));
  return munkres(costs).filter(([row, column]) => gains[row][column] > 0);
}
