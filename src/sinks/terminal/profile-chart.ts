import { clamp, median } from '../../dsp/statistics.js';
import type { RangeProfile } from '../../model/frame.js';

const BLOCKS = ' ▁▂▃▄▅▆▇█';
const LABEL_WIDTH = 6;
const LEAST_SPAN_DB = 30;
const COLUMNS_PER_TICK = 10;
/** The scale follows the signal slowly, so that the picture stays still. */
const SCALE_INERTIA = 0.9;

export interface Marker {
  readonly rangeM: number;
  readonly label: string;
}

/** Bars of echo strength against range for both ramps, over an axis that marks the tracks. */
export class ProfileChart {
  /** Lines beside the bars: the axis, its numbers, and the markers. */
  static readonly AXIS_LINES = 3;
  #scale?: { floorDb: number; topDb: number };

  draw(profile: RangeProfile, markers: readonly Marker[], spanM: number, width: number, rampLines: number): string[] {
    const columns = width - LABEL_WIDTH;
    const [up, down] = [profile.upDb, profile.downDb].map((levels) =>
      levels ? pool(levels, spanM / profile.stepM, columns) : [],
    );
    const { floorDb, topDb } = this.#follow(median(profile.upDb), Math.max(...up, ...down));

    const bars = (name: string, levelsDb: number[]): string[] =>
      Array.from({ length: rampLines }, (_, line) => {
        const cells = levelsDb.map((db) => {
          const lines = (rampLines * (db - floorDb)) / (topDb - floorDb) - (rampLines - 1 - line);
          return BLOCKS[clamp(Math.round(8 * lines), line === rampLines - 1 ? 1 : 0, 8)];
        });
        return (line === rampLines - 1 ? name : '').padEnd(LABEL_WIDTH) + cells.join('');
      });

    const columnOf = (rangeM: number): number => Math.floor((columns * rangeM) / spanM);
    const place = (name: string, fill: string, items: readonly Marker[]): string => {
      const cells: string[] = new Array(columns).fill(fill);
      for (const { rangeM, label } of items) {
        const at = columnOf(rangeM);
        if (at >= 0 && at + label.length <= columns) cells.splice(at, label.length, ...label);
      }
      return name.padEnd(LABEL_WIDTH) + cells.join('');
    };
    const tickM = roundStep((spanM * COLUMNS_PER_TICK) / columns);
    const ticks = Array.from({ length: Math.ceil(spanM / tickM) }, (_, k) => Number((k * tickM).toPrecision(6)));
    return [
      ...bars('up', up),
      ...(down.length > 0 ? bars('down', down) : []),
      place(
        '',
        '─',
        ticks.map((rangeM) => ({ rangeM, label: '┬' })),
      ),
      place(
        'm',
        ' ',
        ticks.map((rangeM) => ({ rangeM, label: String(rangeM) })),
      ),
      place('track', ' ', markers),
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

/** The highest level in each column, so that no narrow peak falls between two. */
function pool(levelsDb: Float32Array, points: number, columns: number): number[] {
  return Array.from({ length: columns }, (_, column) => {
    const from = Math.round((column * points) / columns);
    const to = Math.max(from + 1, Math.round(((column + 1) * points) / columns));
    return Math.max(...levelsDb.subarray(from, to));
  });
}

function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((step) => step * decade >= least) ?? 10);
}
