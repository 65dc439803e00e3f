/** An evenly spaced sample of a stream of any length. When it is full, every second item is let go. */
export class ThinnedList<T> {
  items: T[] = [];
  readonly #most: number;
  #stride = 1;
  #count = 0;

  constructor(most: number) {
    this.#most = most;
  }

  /** `keep` makes what is stored of an item, and is called only for those that are. */
  add(item: T, keep = (one: T): T => one): void {
    if (this.#count++ % this.#stride !== 0 || this.items.push(keep(item)) < this.#most) return;
    this.items = this.items.filter((_, k) => k % 2 === 0);
    this.#stride *= 2;
  }
}

export function nearestInTime<T extends { readonly timeS: number }>(items: readonly T[], timeS: number): T {
  return items.reduce((best, item) => (Math.abs(item.timeS - timeS) < Math.abs(best.timeS - timeS) ? item : best));
}
