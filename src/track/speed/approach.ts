import type { SpeedMeasurement } from '../../model/detection.js';

/** The speed that a body came at must have held for about the first time, and is remembered for about the second. */
const [HOLD_S, MEMORY_S] = [0.3, 1.5];
/** A body is level with the radar when its speed is under this share of that. */
const LEVEL_SHARE = 0.3;
/** A walker's own swaying hides that. */
const LEAST_MPS = 2.5;
/** It has gone by once it has travelled this much farther. */
const BODY_M = 4;
/** What leaves speeds up through this, and its echo then fades by more than this. */
const [LEAVING_MPS, LEAST_FADE_DB] = [6, 6];
/** From then on, the median of its spread stays over this share of its speed. */
const LEAVING_SHARE = 0.85;
/** The echo of what leaves fades and recovers, but not by this much. */
const MOST_RECOVERY_DB = 18;

export interface Sighting {
  readonly mps: number;
  readonly levelDb: number;
  readonly isExtended: boolean;
}

/**
 * Where a body is on its way past the radar. Its radial speed falls to zero at its closest approach, where it is loudest,
 * and that happens only once. So a track that has come ends there, and one that has left cannot come back.
 */
export class Approach {
  /** The fastest that it has lately gone. */
  mps = 0;
  #meanMps = 0;
  #lastS?: number;
  #wasSlow = false;
  #loudestDb = -Infinity;
  #phase: { name: 'unknown' } | { name: 'level'; goneS: number } | { name: 'leaving'; faintestDb: number } = {
    name: 'unknown',
  };

  add(now: Sighting, timeS: number): void {
    const elapsedS = timeS - (this.#lastS ?? timeS);
    this.#lastS = timeS;
    this.#meanMps += Math.min(1, elapsedS / HOLD_S) * (now.mps - this.#meanMps);
    this.mps = Math.max(this.#meanMps, this.mps * Math.exp(-elapsedS / MEMORY_S));
    const phase = this.#phase;
    if (phase.name === 'leaving') phase.faintestDb = Math.min(phase.faintestDb, now.levelDb);
    if (phase.name !== 'unknown') return;
    if (now.isExtended && this.mps > LEAST_MPS && now.mps < LEVEL_SHARE * this.mps)
      this.#phase = { name: 'level', goneS: timeS + BODY_M / this.mps };
    this.#wasSlow ||= now.isExtended && now.mps < 2 * LEAST_MPS;
    this.#loudestDb = Math.max(this.#loudestDb, now.levelDb);
    if (this.#wasSlow && this.#meanMps > LEAVING_MPS && now.levelDb < this.#loudestDb - LEAST_FADE_DB)
      this.#phase = { name: 'leaving', faintestDb: now.levelDb };
  }

  isOver(timeS: number): boolean {
    return this.#phase.name === 'level' && timeS >= this.#phase.goneS;
  }

  /** What speeds up again after drawing level is the next to come, and what slows down on leaving is the next to leave. */
  rulesOut({ kind, velocityMps, levelDb }: SpeedMeasurement): boolean {
    const share = Math.abs(velocityMps) / this.mps;
    if (this.#phase.name === 'level') return share > 2 * LEVEL_SHARE;
    if (this.#phase.name !== 'leaving') return false;
    return (kind === 'extended' && share < LEAVING_SHARE) || levelDb > this.#phase.faintestDb + MOST_RECOVERY_DB;
  }
}
