import { bestMatches } from '../dsp/assignment.js';
import type { Speed } from '../model/detection.js';
import type { Track } from '../model/track.js';
import type { TrackIds } from './ids.js';
import { SpeedFilter } from './speed-filter.js';

const GATE_SDS = 3.5;
/** The gate is never narrower or wider than these, for a weak line. A body's strong one may jump farther. */
const [LEAST_GATE_CELLS, MOST_GATE_CELLS] = [1, 2.5];
const BODY_SHARE = 0.12;
/** Noise never gives this twice, so even a ball that is gone in three captures is confirmed. */
const SURE_SNR_DB = 21;
/** A peak of noise stays in overlapping windows for a good part of their length, and no longer. */
const [CONFIRM_AFTER_S, CONFIRM_HITS, LEAST_HIT_SHARE] = [0.25, 5, 0.6];
const [TENTATIVE_COAST_S, LONGEST_COAST_S] = [0.06, 0.8];
const FADE_S = 0.1;
const SCATTER_WEIGHT = 0.1;

const isSure = ({ snrDb, broad }: Speed): boolean => snrDb > SURE_SNR_DB && !broad;

class Mover {
  id?: number;
  readonly filter: SpeedFilter;
  readonly firstS: number;
  /** When it was last seen beyond doubt. */
  sureS: number;
  /** In this capture. */
  seen?: Speed;
  levelDb: number;
  /** The variance of its line about the prediction, beyond what noise explains. */
  scatter = 0;
  hits = 1;
  sureHits: number;
  captures = 1;

  constructor(speed: Speed, timeS: number) {
    this.filter = new SpeedFilter(speed.velocityMps, speed.sdMps);
    this.firstS = timeS;
    this.sureS = timeS;
    this.seen = speed;
    this.levelDb = speed.snrDb;
    this.sureHits = Number(isSure(speed));
  }

  get established(): boolean {
    const isLasting = this.sureS - this.firstS >= CONFIRM_AFTER_S && this.hits >= CONFIRM_HITS;
    return this.sureHits >= 2 || (isLasting && this.hits >= LEAST_HIT_SHARE * this.captures);
  }

  /** Positive inside the gate, and greater for a nearer and stronger line. */
  affinity({ velocityMps, sdMps, ageS, snrDb, doubtful }: Speed, cellMps: number): number {
    if (doubtful && this.id === undefined) return 0;
    const { mps, variance } = this.filter.before(ageS);
    const sdsMps = GATE_SDS * Math.sqrt(variance + sdMps ** 2 + this.scatter);
    const bodyMps = Math.min(snrDb, this.levelDb) > SURE_SNR_DB ? BODY_SHARE * Math.abs(mps) : 0;
    const gateMps = Math.max(bodyMps, LEAST_GATE_CELLS * cellMps, Math.min(sdsMps, MOST_GATE_CELLS * cellMps));
    const miss = Math.abs(velocityMps - mps) / gateMps;
    return miss < 1 ? (1 - miss) * Math.min(snrDb, this.levelDb) : 0;
  }

  take(speed: Speed | undefined, timeS: number): void {
    this.seen = speed;
    this.captures++;
    if (!speed) return;
    const { velocityMps, sdMps, ageS, snrDb } = speed;
    const surprise = (velocityMps - this.filter.before(ageS).mps) ** 2 - sdMps ** 2;
    this.scatter = Math.max(0, this.scatter + SCATTER_WEIGHT * (surprise - this.scatter));
    this.filter.update(velocityMps, sdMps ** 2 + this.scatter, ageS);
    this.levelDb += SCATTER_WEIGHT * (snrDb - this.levelDb);
    this.hits++;
    this.sureHits += Number(isSure(speed));
    if (!speed.doubtful) this.sureS = timeS;
  }
}

/** Follows the lines of a CW spectrum. Its tracks have a velocity and no range. */
export class SpeedTracker {
  readonly #ids: TrackIds;
  #movers: Mover[] = [];
  #timeS = 0;

  constructor(ids: TrackIds) {
    this.#ids = ids;
  }

  update(speeds: readonly Speed[], timeS: number, cellMps: number): Track[] {
    const elapsedS = timeS - this.#timeS;
    this.#timeS = timeS;
    let free = speeds;
    for (const mover of this.#movers) mover.filter.predict(elapsedS, mover.seen ? Infinity : FADE_S);
    for (const confirmed of [true, false]) {
      const movers = this.#movers.filter(({ id }) => (id !== undefined) === confirmed);
      const offered = free;
      const matches = new Map(bestMatches(movers.map((mover) => offered.map((one) => mover.affinity(one, cellMps)))));
      for (const [row, mover] of movers.entries()) mover.take(offered[matches.get(row) ?? -1], timeS);
      free = offered.filter((one) => !movers.some(({ seen }) => seen === one));
    }
    const born = free.filter(({ doubtful }) => !doubtful).map((speed) => new Mover(speed, timeS));
    this.#movers = [...this.#movers, ...born].filter((mover, k, all) => {
      const coastS = mover.id === undefined ? TENTATIVE_COAST_S : Math.min(LONGEST_COAST_S, mover.sureS - mover.firstS);
      const isRepeat = all.slice(0, k).some((older) => older.id !== undefined && isOneBody(older, mover, cellMps));
      return timeS - mover.sureS <= Math.max(coastS, 2.5 * elapsedS) && !isRepeat;
    });

    for (const mover of this.#movers) if (mover.established) mover.id ??= this.#ids.next();
    const tracks = this.#movers.flatMap(({ id, filter, seen, scatter }): Track[] => {
      const figures = {
        velocityMps: filter.velocityMps,
        velocitySdMps: Math.sqrt(filter.before(0).variance + scatter / 2),
      };
      return id === undefined ? [] : [{ id, state: seen ? 'measured' : 'coasting', ...figures, snrDb: seen?.snrDb }];
    });
    return tracks.sort((a, b) => a.id - b.id);
  }
}

function isOneBody(older: Mover, younger: Mover, cellMps: number): boolean {
  const reachMps = cellMps + GATE_SDS * Math.sqrt(older.scatter);
  return older.seen !== undefined && Math.abs(older.filter.velocityMps - younger.filter.velocityMps) < reachMps;
}
