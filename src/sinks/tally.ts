import { isMover } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import { count } from '../model/text.js';
import type { Track } from '../model/track.js';
import { TrafficCount } from '../track/passes/traffic.js';

const RATE_WINDOW_S = 1;

/** What a source says of itself. */
export interface SourceHealth {
  readonly connected: boolean;
  readonly lostSweeps: number;
  readonly progress: number | undefined;
  readonly startS?: number;
}

interface Mark {
  readonly timeS: number;
  readonly sweeps: number;
}

/** Running totals, for the status line and the closing summary. */
export class Tally {
  readonly health: SourceHealth;
  readonly traffic = new TrafficCount();
  last?: Frame;
  #still?: Track;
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
    for (const pass of frame.passes) this.traffic.add(pass);
    let still: Track | undefined;
    for (const track of frame.tracks) {
      const { id, snrDb = -Infinity } = track;
      if (track.state === 'measured' && !isMover(track) && snrDb >= (still?.snrDb ?? -Infinity)) still = track;
      // A vehicle that is abeam has no Doppler shift for a moment.
      if (id === this.#still?.id && isMover(track)) this.#still = undefined;
      if (id > this.#highestId) this.#tracks++;
      this.#highestId = Math.max(this.#highestId, id);
    }
    this.#still = still ?? this.#still;
    const later = this.#marks?.[1];
    if (later && frame.timeS - later.timeS < RATE_WINDOW_S) return;
    const now = { timeS: frame.timeS, sweeps: this.#sweeps };
    this.#marks = [later ?? now, now];
  }

  /** Where the strongest target that stands still was last seen. */
  get strongestStill(): string | undefined {
    const rangeM = this.#still?.rangeM;
    return rangeM === undefined
      ? undefined
      : `the strongest still target is at ${rangeM.toFixed(3)} m; \`beatnote measure\` gives its uncertainty`;
  }

  summary(): string {
    const signalS = this.last ? this.last.timeS + (this.last.waveform?.rampS ?? 0) - (this.health.startS ?? 0) : 0;
    const sweeps = `${count(this.#sweeps, 'sweep')} in ${signalS.toFixed(1)} s of signal`;
    return `${sweeps}, ${this.health.lostSweeps} lost, ${count(this.#tracks, 'track')}`;
  }
}
