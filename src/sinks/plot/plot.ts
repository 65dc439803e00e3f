import type { Frame } from '../../model/frame.js';
import { describeWaveform } from '../../model/waveform.js';
import { fileDestination, writeWhole } from '../destination.js';
import { type Column, type ColumnOptions, columnOf, joined } from '../picture/column.js';
import { drawFigure, type FigureOptions } from './figure.js';

/** At this many columns, neighbours are joined, so a file of any length takes the same memory. */
const MOST_COLUMNS = 1600;

/** Gathers a whole run into one range-time picture, and writes it as SVG when the run ends. */
export class Plot {
  readonly path: string;
  readonly #options: ColumnOptions & Omit<FigureOptions, 'settings'>;
  #columns: Column[] = [];
  #sweepsInColumn = 1;
  #settings = '';

  constructor(path: string, options: ColumnOptions & Omit<FigureOptions, 'settings'>) {
    this.path = path;
    this.#options = options;
    // A path that cannot be written should fail now, and not after an hour's run.
    fileDestination(path, 'a').close();
  }

  add(frame: Frame): void {
    if (frame.waveform) this.#settings ||= describeWaveform(frame.waveform, frame.shape);
    const last = this.#columns.at(-1);
    const column = columnOf(frame, last, this.#options);
    if (last && last.sweeps < this.#sweepsInColumn) {
      this.#columns[this.#columns.length - 1] = joined(last, column, Infinity);
      return;
    }
    if (this.#columns.length === MOST_COLUMNS) {
      this.#columns = this.#columns.flatMap((one, k, all) => (k % 2 ? [] : joined(one, all[k + 1], Infinity)));
      this.#sweepsInColumn *= 2;
    }
    this.#columns.push(column);
  }

  async close(): Promise<void> {
    await writeWhole(this.path, drawFigure(this.#columns, { ...this.#options, settings: this.#settings }));
  }
}
