import type { Pass } from '../../model/pass.js';

/** Speeds are counted in steps of this size, so that a year of traffic takes no more memory than an hour. */
const STEP_MPS = 0.01;
const HOUR_S = 3600;
/** Hours without a pass are listed too, unless there are more of them in a row than this. */
const MOST_EMPTY_HOURS = 24;

export type Counted = Pick<Pass, 'unixTimeS' | 'firstS' | 'velocityMps' | 'direction'>;

export interface Counts {
  readonly passes: number;
  readonly toward: number;
  readonly away: number;
}

export interface HourCounts extends Counts {
  /** When the hour begins on the local clock. For passes with no date, `startS` counts from the start of the run. */
  readonly unixTimeS?: number;
  readonly startS?: number;
  /** For how long the radar was watching in it, where a log of events says. */
  readonly watchedS?: number;
}

export interface TrafficSummary extends Counts {
  /** Absent, like the next two, if there was no pass. */
  readonly medianMps?: number;
  /** The speed that 85% kept to, by which road engineers judge a limit. */
  readonly percentile85Mps?: number;
  readonly highestMps?: number;
  readonly hours: readonly HourCounts[];
}

const NONE: Counts = { passes: 0, toward: 0, away: 0 };

const counted = ({ passes, toward, away }: Counts, { direction }: Counted): Counts => ({
  passes: passes + 1,
  toward: toward + Number(direction === 'toward'),
  away: away + Number(direction === 'away'),
});

/** Sums passes up: how many in each direction and each hour, and how fast. */
export class TrafficCount {
  #total = NONE;
  /** For each local hour, which of its seconds were watched. */
  readonly #watched = new Map<number, Uint8Array>();
  readonly #speeds = new Map<number, number>();
  readonly #hours = { unixTimeS: new Map<number, Counts>(), startS: new Map<number, Counts>() };

  add(pass: Counted): void {
    const step = Math.round(Math.abs(pass.velocityMps) / STEP_MPS);
    this.#speeds.set(step, (this.#speeds.get(step) ?? 0) + 1);
    this.#total = counted(this.#total, pass);
    const { unixTimeS, firstS } = pass;
    const hours = this.#hours[unixTimeS === undefined ? 'startS' : 'unixTimeS'];
    const hourS = unixTimeS === undefined ? HOUR_S * Math.floor(firstS / HOUR_S) : localHourS(unixTimeS);
    hours.set(hourS, counted(hours.get(hourS) ?? NONE, pass));
  }

  /** The radar was watching from one date to another. Runs that overlap are not counted twice. */
  addWatch(fromS: number, untilS: number): void {
    for (let hourS = localHourS(fromS); hourS < untilS; hourS += HOUR_S) {
      const seconds = this.#watched.get(hourS) ?? new Uint8Array(HOUR_S);
      this.#watched.set(hourS, seconds.fill(1, Math.max(0, Math.round(fromS - hourS)), Math.round(untilS - hourS)));
      if (!this.#hours.unixTimeS.has(hourS)) this.#hours.unixTimeS.set(hourS, NONE);
    }
  }

  #watchIn(hourS: number): Pick<HourCounts, 'watchedS'> {
    return this.#watched.size > 0
      ? { watchedS: this.#watched.get(hourS)?.reduce((sum, one) => sum + one, 0) ?? 0 }
      : {};
  }

  /** Each speed that was seen and how often, the slowest first. */
  get speeds(): [mps: number, passes: number][] {
    return [...this.#speeds]
      .sort(([a], [b]) => a - b)
      .map(([step, passes]) => [Number((step * STEP_MPS).toFixed(2)), passes]);
  }

  get summary(): TrafficSummary {
    const hours = (['startS', 'unixTimeS'] as const).flatMap((key) =>
      withEmptyHours(this.#hours[key]).map(([seconds, counts]) => ({
        [key]: seconds,
        ...counts,
        ...(key === 'unixTimeS' && this.#watchIn(seconds)),
      })),
    );
    if (this.#total.passes === 0) return { ...NONE, hours };
    const [medianMps, percentile85Mps, highestMps] = [0.5, 0.85, 1].map((share) => this.#quantileMps(share));
    return { ...this.#total, medianMps, percentile85Mps, highestMps, hours };
  }

  /** Interpolated between ranks, as a spreadsheet's PERCENTILE is. */
  #quantileMps(share: number): number {
    const { speeds } = this;
    const atRank = (rank: number): number => {
      let below = 0;
      for (const [mps, passes] of speeds) {
        below += passes;
        if (below > rank) return mps;
      }
      return Number.NaN;
    };
    const rank = share * (this.#total.passes - 1);
    const [low, high] = [atRank(Math.floor(rank)), atRank(Math.ceil(rank))];
    return low + (high - low) * (rank % 1);
  }
}

/** Some time zones are off UTC by half an hour. */
function localHourS(unixTimeS: number): number {
  const date = new Date(1000 * Math.floor(unixTimeS));
  return Math.floor(unixTimeS) - 60 * date.getMinutes() - date.getSeconds();
}

function withEmptyHours(hours: ReadonlyMap<number, Counts>): [number, Counts][] {
  return [...hours]
    .sort(([a], [b]) => a - b)
    .flatMap(([hourS, counts], k, all) => {
      const between = Math.round(((all[k + 1]?.[0] ?? hourS) - hourS) / HOUR_S) - 1;
      const length = between > MOST_EMPTY_HOURS ? 0 : between;
      return [[hourS, counts], ...Array.from({ length }, (_, n) => [hourS + (n + 1) * HOUR_S, NONE])] as [
        number,
        Counts,
      ][];
    });
}
