import { BeatnoteError } from '../../model/errors.js';
import { Input } from '../../sources/files/input.js';
import { numberIn } from '../../sources/files/log-cells.js';
import { logRowsOf } from '../../sources/files/log-rows.js';

/** One row of a log or of the truth. */
export interface ScoredRow {
  readonly timeS: number;
  /** A track's id, or a target's name. */
  readonly id?: number | string;
  readonly rangeM?: number;
  readonly velocityMps?: number;
}

/** The rows of one time. */
export interface Instant {
  readonly timeS: number;
  readonly rows: readonly ScoredRow[];
}

export type Rows = string | Iterable<ScoredRow> | AsyncIterable<ScoredRow>;

/** Times that differ by less than this are one instant, however they were rounded. */
const SAME_S = 1e-7;

const isHeader = (names: readonly string[]): boolean =>
  names.includes('t_s') && (names.includes('range_m') || names.includes('velocity_mps'));

async function* rowsIn(path: string): AsyncGenerator<ScoredRow> {
  const input = await Input.open(path);
  try {
    for await (const { line, cells } of logRowsOf(
      input,
      isHeader,
      'has no header with t_s, and range_m or velocity_mps; name its columns so',
    )) {
      const [timeS = Number.NaN, rangeM, velocityMps] = [cells.t_s, cells.range_m, cells.velocity_mps].map((cell) =>
        /^nan$/i.test(cell ?? '') ? undefined : numberIn(cell),
      );
      if (![timeS, rangeM ?? 0, velocityMps ?? 0].every(Number.isFinite))
        throw new BeatnoteError(
          'format',
          `${input.name}, line ${line} has a time, a range or a velocity that is no number; correct it`,
        );
      yield { timeS, id: cells.track_id ?? cells.target, rangeM, velocityMps };
    }
  } finally {
    input.close();
  }
}

/** They are streamed, and so must be in order of time. A row with no figures only says that nothing was seen then. */
export async function* instantsOf(source: Rows, role: string): AsyncGenerator<Instant, undefined> {
  let open: { timeS: number; rows: ScoredRow[] } | undefined;
  for await (const row of typeof source === 'string' ? rowsIn(source) : source) {
    if (!(row.timeS > (open?.timeS ?? -Infinity) - SAME_S))
      throw new BeatnoteError(
        'format',
        `${typeof source === 'string' ? source : role} goes from ${open?.timeS} s to ${row.timeS} s; sort it by t_s`,
      );
    if (open && row.timeS > open.timeS + SAME_S) {
      yield open;
      open = undefined;
    }
    open ??= { timeS: row.timeS, rows: [] };
    if (row.rangeM !== undefined || row.velocityMps !== undefined) open.rows.push(row);
  }
  if (open) yield open;
}

/** Instants that can be looked at ahead of their turn. */
export class InstantQueue {
  readonly waiting: Instant[] = [];
  /** The usual time from one to the next. */
  stepS = 0;
  readonly #rest: AsyncGenerator<Instant, undefined>;

  constructor(instants: AsyncGenerator<Instant, undefined>) {
    this.#rest = instants;
  }

  async fill(length: number): Promise<void> {
    while (this.waiting.length < length) {
      const { done, value } = await this.#rest.next();
      if (done) return;
      this.waiting.push(value);
    }
  }

  async close(): Promise<void> {
    await this.#rest.return(undefined);
  }
}
