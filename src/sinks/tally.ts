import type { Frame } from '../model/frame.js';
import { count } from '../model/text.js';

const RATE_WINDOW_S = 2;

/** What a source says of itself. */
export interface SourceHealth {
  readonly lostSweeps: number;
  readonly progress: number | undefined;
}

/** Running totals, for the status line and the closing summary. */
export class Tally {
  readonly health: SourceHealth;
  last?: Frame;
  #sweeps = 0;
  #tracks = 0;
  #highestId = 0;
  readonly #recentS: number[] = [];

  constructor(health: SourceHealth) {
    this.health = health;
  }

  /** In the signal's own time, so that a file shows the rate it was recorded at. */
  get sweepsPerS(): number {
    const recent = this.#recentS;
    return recent.length > 1 ? (recent.length - 1) / (recent[recent.length - 1] - recent[0]) : 0;
  }

  add(frame: Frame): void {
    this.last = frame;
    this.#sweeps++;
    this.#tracks += frame.tracks.filter(({ id }) => id > this.#highestId).length;
    this.#highestId = Math.max(this.#highestId, frame.tracks.at(-1)?.id ?? 0);
    this.#recentS.push(frame.timeS);
    while (this.#recentS.length > 2 && frame.timeS - this.#recentS[0] > RATE_WINDOW_S) this.#recentS.shift();
  }

  summary(): string {
    const signalS = this.last ? this.last.timeS + (this.last.waveform?.rampS ?? 0) : 0;
    const sweeps = `${count(this.#sweeps, 'sweep')} in ${signalS.toFixed(1)} s of signal`;
    return `${sweeps}, ${this.health.lostSweeps} lost, ${count(this.#tracks, 'track')}`;
  }
}
