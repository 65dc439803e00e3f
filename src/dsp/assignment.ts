import { munkres } from 'munkres';

/**
 * Matches rows to columns one to one for the greatest total gain.
 * Leaving one unmatched gains nothing, so no match with a gain of zero or less is made.
 */
export function bestMatches(gains: readonly (readonly number[])[]): [row: number, column: number][] {
  if (!gains[0]?.length) return [];
  // Usually no two rows want the same column.
  const favourites: [row: number, column: number][] = [];
  const isWanted = gains[0].map(() => false);
  let isContested = false;
  gains.forEach((row, k) => {
    let best = 0;
    for (let column = 1; column < row.length; column++) if (row[column] > row[best]) best = column;
    if (!(row[best] > 0)) return;
    favourites.push([k, best]);
    isContested ||= isWanted[best];
    isWanted[best] = true;
  });
  if (!isContested) return favourites;

  const costs = gains.map((row) => row.map((gain) => (gain > 0 ? -gain : 0)));
  return munkres(costs).filter(([row, column]) => gains[row][column] > 0);
}
