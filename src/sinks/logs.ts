import type { Frame } from '../model/frame.js';
import { type Destination, fileDestination, stdoutDestination } from './destination.js';
import { idOffsetOf, type LogPlan } from './log-plan.js';

interface OpenLog {
  readonly plan: LogPlan;
  readonly destination: Destination;
  rows: number;
}

/** The CSV and JSON-lines outputs of one run. */
export class Logs {
  readonly #idOffset: number;
  readonly #logs: OpenLog[] = [];

  private constructor(idOffset: number) {
    this.#idOffset = idOffset;
  }

  static async open(plans: readonly LogPlan[]): Promise<Logs> {
    const logs = new Logs(idOffsetOf(plans));
    for (const plan of plans) {
      const destination = plan.path === '-' ? stdoutDestination() : fileDestination(plan.path, plan.flags);
      logs.#logs.push({ plan, destination, rows: 0 });
      await destination.write(plan.preamble);
    }
    return logs;
  }

  get files(): { path: string; rows: number }[] {
    return this.#logs.filter(({ plan }) => plan.path !== '-').map(({ plan, rows }) => ({ path: plan.path, rows }));
  }

  /** Resolves to false once a reader has gone. */
  async write(frame: Frame): Promise<boolean> {
    let wanted = true;
    for (const log of this.#logs) {
      const { table, format } = log.plan;
      const rows = table.rows(frame, this.#idOffset);
      if (rows.length === 0) continue;
      if (!(await log.destination.write(rows.map((cells) => format.row(table.columns, cells)).join(''))))
        wanted = false;
      log.rows += rows.length;
    }
    return wanted;
  }

  close(): void {
    for (const { destination } of this.#logs) destination.close();
  }
}
