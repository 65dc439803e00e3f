import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Clock } from '../src/sources/devices/links/clock.js';

export const TICK_MS = 5;
/** The most signal made in one go, so that commands are still answered promptly. */
export const LONGEST_STEP_S = 0.1;
/** Steps that add up to a timer's delay may fall short of it by rounding. */
const SLACK_S = 1e-9;

/** What a clock moves along. */
interface Driven {
  readonly isOpen: boolean;
  /** Whether time must stand still for it. */
  readonly isHeld: boolean;
  readonly stepS: number;
  advance(signalS: number, hostS: number): void;
}

interface Timer {
  readonly dueS: number;
  readonly callback: () => void;
}

/**
 * The time of a mock and of its driver, at `speed` times real time. When this process is held up, so is the clock. At a speed of
 * Infinity it runs flat out, and only while the driver waits for something, so that a run takes the same course on any computer.
 */
export class SimulatedClock implements Clock {
  readonly speed: number;
  readonly #epochS = Date.now() / 1000;
  readonly #timers = new Set<Timer>();
  #nowS = 0;
  #driven?: Driven;
  #isRunning = false;

  constructor(speed: number) {
    this.speed = speed;
  }

  nowS(): number {
    return this.#nowS;
  }

  unixS(): number {
    return this.#epochS + this.#nowS;
  }

  after(ms: number, callback: () => void): () => void {
    const timer = { dueS: this.#nowS + ms / 1000, callback };
    this.#timers.add(timer);
    void this.#run();
    return (): void => void this.#timers.delete(timer);
  }

  /** In place of the one before, for as long as it is open. */
  drive(driven: Driven): void {
    this.#driven = driven;
    void this.#run();
  }

  get #untilDueS(): number {
    let dueS = Infinity;
    for (const timer of this.#timers) dueS = Math.min(dueS, timer.dueS);
    return Math.max(0, dueS - this.#nowS);
  }

  get #open(): Driven | undefined {
    return this.#driven?.isOpen ? this.#driven : undefined;
  }

  async #run(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    const isFlatOut = this.speed === Infinity;
    for (let lastMs = performance.now(); this.#timers.size > 0 || (!isFlatOut && this.#open); ) {
      if (this.#open?.isHeld) await setTimeout(TICK_MS);
      else await (isFlatOut ? setImmediate() : setTimeout(Math.min(TICK_MS, (1000 * this.#untilDueS) / this.speed)));
      const realS = (performance.now() - lastMs) / 1000;
      lastMs += 1000 * realS;
      if (this.#open?.isHeld || (isFlatOut && this.#timers.size === 0)) continue;
      this.#step(
        isFlatOut
          ? Math.min(this.#open?.stepS ?? Infinity, this.#untilDueS)
          : Math.min(realS * this.speed, LONGEST_STEP_S),
      );
      if (this.#untilDueS < SLACK_S) await this.#ringTimers();
    }
    this.#isRunning = false;
  }

  #step(passedS: number): void {
    this.#nowS += passedS;
    this.#open?.advance(passedS, passedS);
  }

  async #ringTimers(): Promise<void> {
    // What the device has just sent is read first.
    await setImmediate();
    for (const timer of [...this.#timers])
      if (timer.dueS - this.#nowS < SLACK_S && this.#timers.delete(timer)) timer.callback();
  }
}
