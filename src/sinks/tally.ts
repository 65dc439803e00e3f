import type { Frame } from '../model/frame.js';
import { count } from '../model/text.js';

const RATE_WINDOW_S = 1;

/** What a source says of itself. */
export interface SourceHealth {
  readonly connected: boolean;
  readonly lostSweeps: number;
  readonly progress: number | undefined;
}

interface Mark {
  readonly timeS: number;
  readonly sweeps: number;
}

/** Running totals, for the status line and the closing summary. */
export class Tally {
  readonly health: SourceHealth;
  last?: Frame;
  #sweeps = 0;
  #tracks = 0;
  #highestId = 0;
  /** Two moments, a window apart, from the earlier of which the rate is counted. */
  #marks?: [earlier: Mark, later: Mark];

  constructor(health: SourceHealth) {
    this.health = health;
  }

  /** In the signal's own time, so that a file shows the rate it was recorded at. */
  get sweepsPerS(): number {
    const { timeS = 0, sweeps = 0 } = this.#marks?.[0] ?? {};
    return this.last && this.#sweeps > sweeps ? (this.#sweeps - sweeps) / (this.last.timeS - timeS) : 0;
  }

  add(frame: Frame): void {
    this.last = frame;
    this.#sweeps++;
    for (const { id } of frame.tracks) {
      if (id > this.#highestId) this.#tracks++;
      this.#highestId = Math.max(this.#highestId, id);
    }
    const later = this.#marks?.[1];
    if (later && frame.timeS - later.timeS < RATE_WINDOW_S) return;
    const now = { timeS: frame.timeS, sweeps: this.#sweeps };
    this.#marks = [later ?? now, now];
  }

  summary(): string {
    const signalS = this.last ? this.last.timeS + (this.last.waveform?.rampS ?? 0) : 0;
    const sweeps = `${count(this.#sweeps, 'sweep')} in ${signalS.toFixed(1)} s of signal`;
    return `${sweeps}, ${this.health.lostSweeps} lost, ${count(this.#tracks, 'track')}`;
  }
}
