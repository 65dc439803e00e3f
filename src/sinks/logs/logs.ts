import type { Frame } from '../../model/frame.js';
import { type Destination, fileDestination, stdoutDestination } from '../destination.js';
import { idOffsetOf, type LogPlan } from './log-plan.js';
import { LogText } from './log-text.js';

/** A file gives rows far faster than they could be written one by one. */
const BATCH_CHARACTERS = 16_384;

interface OpenLog {
  readonly path: string;
  readonly text: LogText;
  readonly destination: Destination;
  waiting: string;
}

/** The CSV and JSON-lines outputs of one run. Rows wait only until the program next has nothing to do. */
export class Logs {
  readonly #logs: OpenLog[] = [];
  #soon?: NodeJS.Immediate;
  /** Resolves to false once a reader has gone. */
  #written: Promise<boolean> = Promise.resolve(true);

  static async open(plans: readonly LogPlan[]): Promise<Logs> {
    const logs = new Logs();
    for (const { path, flags, table, format, preamble } of plans) {
      const destination = path === '-' ? stdoutDestination() : fileDestination(path, flags);
      logs.#logs.push({ path, destination, text: new LogText(table, format, idOffsetOf(plans)), waiting: '' });
      await destination.write(preamble);
    }
    return logs;
  }

  get files(): { path: string; rows: number }[] {
    return this.#logs.filter(({ path }) => path !== '-').map(({ path, text }) => ({ path, rows: text.rows }));
  }

  /** Resolves when there is room for more, and to false once a reader has gone. */
  write(frame: Frame): Promise<boolean> {
    for (const log of this.#logs) log.waiting += log.text.linesOf(frame);
    if (this.#logs.some(({ waiting }) => waiting.length > BATCH_CHARACTERS)) this.#flush();
    else this.#soon ??= setImmediate(() => this.#flush());
    return this.#written;
  }

  async close(): Promise<void> {
    this.#flush();
    await this.#written.finally(() => {
      for (const { destination } of this.#logs) destination.close();
    });
  }

  #flush(): void {
    clearImmediate(this.#soon);
    this.#soon = undefined;
    const writes = this.#logs
      .filter(({ waiting }) => waiting)
      .map((log) => {
        const { waiting } = log;
        log.waiting = '';
        return log.destination.write(waiting);
      });
    this.#written = Promise.all([this.#written, ...writes]).then((wanted) => wanted.every(Boolean));
    // The next `write` or `close` reports a failure.
    this.#written.catch(() => undefined);
  }
}
