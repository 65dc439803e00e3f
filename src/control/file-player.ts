import { EventEmitter, once } from 'node:events';
import { stat } from 'node:fs/promises';
import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { SweepReader } from '../pipeline/sweep-reader.js';

/** A file is read this far to learn how long it is. The share of its bytes that this took then gives the rest. */
const SAMPLED_S = 120;

/** A request to play a file again: it is solved from one time, at full speed up to another, and played from there. */
export interface ReplayRequest {
  readonly fromS: number;
  readonly untilS: number;
}

/** The state of the buttons that play a file. */
export class FilePlayer {
  /** Absent for a pipe, which cannot be played again. */
  spanS?: [start: number, end: number];
  isPaused = false;
  hasEnded = false;
  #hurriedUntilS = -Infinity;
  #playedS = 0;
  #isHurrying = false;
  #requested?: ReplayRequest;
  readonly #changes = new EventEmitter();
  readonly #signal: AbortSignal;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
    // A paused file must not keep the run from stopping.
    signal.addEventListener('abort', () => this.#changes.emit('change'));
  }

  get state(): 'playing' | 'paused' | 'solving' | 'ended' {
    if (this.#requested || this.#isHurrying) return 'solving';
    return this.hasEnded ? 'ended' : this.isPaused ? 'paused' : 'playing';
  }

  /** Where it stands, or is on its way to. That is infinite once it has ended. */
  get placeS(): number {
    if (this.#requested) return this.#requested.untilS;
    return this.hasEnded ? Infinity : Math.max(this.#playedS, this.#hurriedUntilS);
  }

  /** Whether the present playing has been given up for another. */
  get isSuperseded(): boolean {
    return this.#requested !== undefined;
  }

  /** Finds the span of a file, from a reading of its own that solves nothing. */
  async measureSpan(path: string, options: RadarOptions): Promise<void> {
    if (!(await stat(path).catch(() => undefined))?.isFile()) return;
    const reader = await SweepReader.open(
      path,
      { ...(await resolveOptions(options)), speed: Infinity },
      () => undefined,
    );
    let [firstS, lastS]: (number | undefined)[] = [];
    for await (const { timeS } of reader) {
      [firstS, lastS] = [firstS ?? timeS, timeS];
      if (timeS - firstS < SAMPLED_S) continue;
      lastS = Math.min(timeS / (reader.source.progress || 1), firstS + (options.durationS ?? Infinity));
      break;
    }
    this.spanS = [firstS ?? 0, lastS ?? 0];
  }

  pause(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.#changes.emit('change');
  }

  request(replay: ReplayRequest): void {
    this.#requested = replay;
    this.#changes.emit('change');
  }

  /** Resolves when the sweep after this time is wanted. */
  async played(timeS: number): Promise<void> {
    if (this.spanS) this.spanS[1] = Math.max(this.spanS[1], timeS);
    this.#playedS = timeS;
    this.#isHurrying = timeS < this.#hurriedUntilS;
    while (this.state === 'paused' && !this.#signal.aborted) await once(this.#changes, 'change');
  }

  /** Ends the present playing, and resolves to the next that is asked for, or to nothing once the run is stopped. */
  async next(): Promise<ReplayRequest | undefined> {
    [this.hasEnded, this.#isHurrying] = [true, false];
    while (!this.#requested && !this.#signal.aborted) await once(this.#changes, 'change');
    const replay = this.#requested;
    if (!replay || this.#signal.aborted) return undefined;
    [this.#requested, this.#playedS] = [undefined, 0];
    [this.hasEnded, this.#isHurrying, this.#hurriedUntilS] = [false, true, replay.untilS];
    return replay;
  }
}
