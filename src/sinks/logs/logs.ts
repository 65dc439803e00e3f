import type { Frame } from '../../model/frame.js';
import type { Pass } from '../../model/pass.js';
import type { RunEvent } from '../../model/run-event.js';
import { type Destination, fileDestination, stdoutDestination } from '../destination.js';
import { stampedPath } from '../new-file.js';
import { idOffsetOf, type LogPlan } from './log-plan.js';
import { LogText } from './log-text.js';

/** A file gives rows far faster than they could be written one by one. */
const BATCH_CHARACTERS = 16_384;

interface OpenLog {
  readonly plan: LogPlan;
  readonly text: LogText;
  path: string;
  destination: Destination;
  waiting: string;
}

/** The CSV and JSON-lines outputs of one run. Rows wait only until the program next has nothing to do. */
export class Logs {
  readonly #logs: OpenLog[] = [];
  #soon?: NodeJS.Immediate;
  /** Resolves to false once a reader has gone. */
  #written: Promise<boolean> = Promise.resolve(true);

  /** A log in a folder is named after `unixTimeS`, if that is given. */
  static async open(plans: readonly LogPlan[], unixTimeS?: number): Promise<Logs> {
    const logs = new Logs();
    for (const plan of plans) {
      const text = new LogText(plan.table, plan.format, idOffsetOf(plans, plan.table.name));
      logs.#logs.push({ plan, text, waiting: '', ...(await begin(plan, unixTimeS)) });
    }
    return logs;
  }

  get files(): { path: string; rows: number }[] {
    return this.#logs.filter(({ path }) => path !== '-').map(({ path, text }) => ({ path, rows: text.rows }));
  }

  /** Ends each log that is in a folder, and goes on in a new file there. */
  async rotate(unixTimeS: number): Promise<void> {
    this.#flush();
    await this.#written;
    for (const log of this.#logs.filter(({ plan }) => plan.folder !== undefined)) {
      const next = await begin(log.plan, unixTimeS);
      log.destination.close();
      Object.assign(log, next);
      log.text.rows = 0;
    }
  }

  /** Resolves when there is room for more, and to false once a reader has gone. */
  write(frame: Frame & { readonly events?: readonly RunEvent[] }): Promise<boolean> {
    for (const log of this.#logs) log.waiting += log.text.linesOf(frame);
    if (this.#logs.some(({ waiting }) => waiting.length > BATCH_CHARACTERS)) this.#flush();
    else this.#soon ??= setImmediate(() => this.#flush());
    return this.#written;
  }

  async close(openPasses: readonly Pass[] = []): Promise<void> {
    const last = { timeS: 0, tracks: [], detections: [], passes: openPasses, clipped: false };
    for (const log of this.#logs) log.waiting += log.text.linesOf(last);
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

async function begin(plan: LogPlan, unixTimeS?: number): Promise<Pick<OpenLog, 'path' | 'destination'>> {
  const { folder, table, format, flags, preamble } = plan;
  const path =
    folder && unixTimeS !== undefined ? stampedPath(folder, table.name, format.extension, unixTimeS) : plan.path;
  const destination = path === '-' ? stdoutDestination() : fileDestination(path, flags);
  await destination.write(preamble);
  return { path, destination };
}
