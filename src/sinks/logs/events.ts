import type { Frame } from '../../model/frame.js';
import type { Notice } from '../../model/notice.js';
import { ALIVE_EVERY_S, type RunEvent } from '../../model/run-event.js';
import { fixed } from '../../model/text.js';
import { type Cell, type Table, utcCell } from './tables.js';

/** Sweeps that are farther apart than this had an outage between them. */
const OUTAGE_S = 10;
/** A warning that keeps coming is logged once in this long. */
const REPEAT_S = 600;

/** What happened to a run, so that an empty log of passes can be told from a dead radar. */
export const EVENTS: Table<Frame & { readonly events?: readonly RunEvent[] }> = {
  name: 'events',
  columns: ['time_utc', 't_s', 'event', 'code', 'message'],
  rows: ({ events = [] }): Cell[][] =>
    events.map(({ unixTimeS, timeS, kind, code, message }) => [
      utcCell(unixTimeS),
      fixed(timeS, 3),
      kind,
      code,
      // With these changed, the words need no quotes in CSV or JSON, and are no formula.
      message
        ?.replace(/[,;]/g, ' -')
        .replace(/["\p{Cc}]/gu, "'")
        .replaceAll('\\', '/')
        .replace(/^[=+@-]/, "'$&"),
    ]),
};

/** Turns the frames and the warnings of a run into its events. */
export class EventWatch {
  #last?: Pick<Frame, 'timeS' | 'unixTimeS'>;
  #aliveS = 0;
  #waiting: RunEvent[] = [];
  readonly #warnedS = new Map<string, number>();

  /** `isNewFile` asks for a row, so that each file says by itself when the radar was watching. */
  see({ timeS, unixTimeS, gapS }: Frame, isNewFile: boolean): void {
    const last = this.#last;
    const now = { timeS, unixTimeS };
    const isBack = last && (gapS || timeS - last.timeS > OUTAGE_S);
    if (!last) this.#waiting = [{ ...now, kind: 'start' }, ...this.#waiting.map((early) => ({ ...early, ...now }))];
    else if (isBack) this.#waiting.push({ ...last, kind: 'outage' }, { ...now, kind: 'back' });
    else if (isNewFile || timeS - this.#aliveS >= ALIVE_EVERY_S) this.#waiting.push({ ...now, kind: 'alive' });
    if (this.#waiting.some(({ kind }) => kind !== 'warning')) this.#aliveS = timeS;
    this.#last = now;
  }

  hear({ level, code, message }: Notice): void {
    // No frames come during an outage, so its warnings are dated from the last one.
    const { timeS = 0, unixTimeS } = this.#last ?? {};
    if (level !== 'warning' || timeS - (this.#warnedS.get(code) ?? -Infinity) < REPEAT_S) return;
    this.#warnedS.set(code, timeS);
    this.#waiting.push({ timeS, unixTimeS, kind: 'warning', code, message });
  }

  stop(): void {
    if (this.#last) this.#waiting.push({ ...this.#last, kind: 'stop' });
  }

  /** Those that have not been taken yet. Warnings wait for the first frame, which gives them a date. */
  take(): RunEvent[] {
    return this.#last ? this.#waiting.splice(0) : [];
  }
}
