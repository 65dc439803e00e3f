import type { Frame } from '../../model/frame.js';
import type { LogFormat } from './formats.js';
import type { Table } from './tables.js';

/** The lines of one log, frame after frame. */
export class LogText {
  rows = 0;
  readonly #table: Table;
  readonly #format: LogFormat;
  readonly #idOffset: number;
  /** An outage is marked on the first rows after it, which may be some frames away. */
  #gapS?: number;

  constructor(table: Table, format: LogFormat, idOffset: number) {
    this.#table = table;
    this.#format = format;
    this.#idOffset = idOffset;
  }

  /** Empty for a frame that has no rows. */
  linesOf(frame: Frame): string {
    if (frame.gapS) this.#gapS = (this.#gapS ?? 0) + frame.gapS;
    let text = '';
    for (const cells of this.#table.rows(frame, this.#idOffset, this.#gapS)) {
      text += this.#format.row(this.#table.columns, cells);
      this.rows++;
      this.#gapS = undefined;
    }
    return text;
  }
}
