import { clamp, median } from '../../dsp/statistics.js';
import { levelOver, type Trace } from '../picture/trace.js';
import { type Extent, roundStep } from '../picture/waterfall.js';

const BLOCKS = ' ▁▂▃▄▅▆▇█';
const LABEL_WIDTH = 6;
const LEAST_SPAN_DB = 30;
const COLUMNS_PER_TICK = 10;
/** The scale follows the signal slowly, so that the picture stays still. */
const SCALE_INERTIA = 0.9;

export interface Marker {
  readonly place: number;
  readonly label: string;
}

/** The stretch of the axis that is shown, and the unit that its numbers are in. */
export interface TextRuler {
  readonly extent: Extent;
  readonly unit: string;
  readonly unitSize: number;
}

/** Bars of echo strength for each trace, over an axis that marks the tracks. */
export class ProfileChart {
  /** Lines beside the bars: the axis, its numbers, and the markers. */
  static readonly AXIS_LINES = 3;
  #scale?: { floorDb: number; topDb: number };

  draw(
    traces: readonly Trace[],
    markers: readonly Marker[],
    ruler: TextRuler,
    width: number,
    rampLines: number,
  ): string[] {
    const columns = width - LABEL_WIDTH;
    const [low, high] = ruler.extent;
    const size = (high - low) / columns;
    const levels = traces.map((trace) =>
      Array.from({ length: columns }, (_, column) => levelOver(trace, low + (column + 0.5) * size, size) || -Infinity),
    );
    const { floorDb, topDb } = this.#follow(median(traces[0].levelsDb), Math.max(...levels.flat()));

    const bars = (name: string, levelsDb: number[]): string[] =>
      Array.from({ length: rampLines }, (_, line) => {
        const cells = levelsDb.map((db) => {
          const lines = (rampLines * (db - floorDb)) / (topDb - floorDb) - (rampLines - 1 - line);
          return BLOCKS[clamp(Math.round(8 * lines), line === rampLines - 1 ? 1 : 0, 8)];
        });
        return (line === rampLines - 1 ? name : '').padEnd(LABEL_WIDTH) + cells.join('');
      });

    const line = (name: string, fill: string, items: readonly Marker[]): string => {
      const cells: string[] = new Array(columns).fill(fill);
      for (const { place, label } of items) {
        const at = Math.floor((place - low) / size + 1e-9);
        if (at >= 0 && at + label.length <= columns) cells.splice(at, label.length, ...label);
      }
      return name.padEnd(LABEL_WIDTH) + cells.join('');
    };
    const tick = roundStep((size * COLUMNS_PER_TICK) / ruler.unitSize);
    const first = Math.ceil(low / ruler.unitSize / tick);
    const numbers = Array.from({ length: Math.ceil(columns / COLUMNS_PER_TICK) + 1 }, (_, k): Marker => {
      const value = Number(((first + k) * tick).toPrecision(6));
      return { place: value * ruler.unitSize, label: String(value) };
    });
    const ticks = numbers.map(({ place }) => ({ place, label: '┬' }));
    return [
      ...traces.flatMap(({ name }, k) => bars(name, levels[k])),
      line('', '─', ticks),
      line(ruler.unit, ' ', numbers),
      line('track', ' ', markers),
    ];
  }

  #follow(noiseDb: number, peakDb: number): { floorDb: number; topDb: number } {
    const topDb = Math.max(peakDb, noiseDb + LEAST_SPAN_DB);
    const last = this.#scale ?? { floorDb: noiseDb, topDb };
    const ease = (from: number, to: number): number => to + SCALE_INERTIA * (from - to);
    this.#scale = { floorDb: ease(last.floorDb, noiseDb), topDb: Math.max(topDb, ease(last.topDb, topDb)) };
    return this.#scale;
  }
}
