import { BeatnoteError } from '../../model/errors.js';
import { HandshakeLog } from './handshake-log.js';
import { type Link, onLoss } from './links/link.js';

/** Beyond this, the oldest are dropped. */
const MAX_WAITING_ITEMS = 5000;

export interface Arrival<T> {
  readonly item: T;
  readonly timeS: number;
}

/** A module's link, read as items that `decode` cuts from its bytes. Each is stamped when it arrives. */
export class Port<T> {
  readonly name: string;
  /** Items that nobody took in time. */
  droppedItems = 0;
  /** Set once the right device has answered, after which silence is no sign of a wrong one. */
  recognised = false;
  readonly #link: Link;
  readonly #handshakeLog: HandshakeLog;
  readonly #waiting: Arrival<T>[] = [];
  #chunks = 0;
  readonly #sleepers: (() => void)[] = [];
  #lost?: BeatnoteError;
  #interruption?: unknown;

  constructor(link: Link, device: string, decode: (chunk: Buffer) => T[]) {
    this.name = link.name;
    this.#link = link;
    this.#handshakeLog = new HandshakeLog(device);
    link.stream.on('data', (chunk: Buffer) => {
      this.#handshakeLog.hear(chunk);
      this.#chunks++;
      const timeS = this.nowS;
      for (const item of decode(chunk)) this.#waiting.push({ item, timeS });
      this.droppedItems += this.#waiting.splice(0, this.#waiting.length - MAX_WAITING_ITEMS).length;
      this.#wake();
    });
    onLoss(link, (error) => {
      this.#lost ??= error;
      this.#wake();
    });
  }

  get nowS(): number {
    return this.#link.clock.nowS();
  }

  /** The Unix time of a reading of `nowS`. */
  unixOf(timeS: number): number {
    return this.#link.clock.unixS() - this.nowS + timeS;
  }

  write(bytes: Uint8Array | string): void {
    if (!this.#lost) this.#link.stream.write(bytes);
  }

  /** The next item that passes `test`, or nothing if none comes in time. Those before it are dropped. */
  async next(timeoutMs: number, test: (item: T) => boolean = (): boolean => true): Promise<Arrival<T> | undefined> {
    const deadline = this.#deadline(timeoutMs);
    try {
      for (;;) {
        for (let arrival = this.#waiting.shift(); arrival; arrival = this.#waiting.shift()) {
          if (test(arrival.item)) return arrival;
        }
        if (deadline.isPast) return undefined;
        await this.#wait();
      }
    } finally {
      deadline.cancel();
    }
  }

  /** Drops all that comes until the line is quiet. Says whether anything came, or that it never fell quiet. */
  async drain(quietMs: number, mostMs: number): Promise<'clean' | 'drained' | 'busy'> {
    const untilS = this.nowS + mostMs / 1000;
    for (let found = this.#waiting.length > 0; ; found = true) {
      const before = this.#chunks;
      await this.#wait().finally(this.#deadline(quietMs).cancel);
      this.#waiting.length = 0;
      if (this.#chunks === before) return found ? 'drained' : 'clean';
      if (this.nowS >= untilS) return 'busy';
    }
  }

  /** Makes every wait throw `reason`, until this is called with none. */
  interrupt(reason?: unknown): void {
    this.#interruption = reason;
    if (reason) this.#wake();
  }

  unanswered(command: string): BeatnoteError {
    return this.failure(`no answer to "${command}"`);
  }

  failure(what: string): BeatnoteError {
    const why = this.recognised ? 'check its cable and power' : this.#handshakeLog.diagnose();
    return new BeatnoteError('device', `${what} from ${this.name}: ${why}`);
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  /** Ends a wait when its time is up. */
  #deadline(ms: number): { readonly isPast: boolean; readonly cancel: () => void } {
    const deadline = {
      isPast: false,
      cancel: this.#link.clock.after(ms, () => {
        deadline.isPast = true;
        this.#wake();
      }),
    };
    return deadline;
  }

  #wake(): void {
    for (const wake of this.#sleepers.splice(0)) wake();
  }

  /** Until anything happens. */
  async #wait(): Promise<void> {
    if (!this.#interruption && !this.#lost) {
      await new Promise<void>((resolve) => this.#sleepers.push(resolve));
    }
    if (this.#interruption) throw this.#interruption;
    if (this.#lost && this.#waiting.length === 0) throw this.#lost;
  }
}
