import { clamp } from '../../dsp/statistics.js';
import { type Column, pathsOf, type TrackPoint } from './column.js';
import { levelColours, type Theme } from './palette.js';
import { type Axis, endOf, levelOver, placeOf } from './trace.js';

export type Extent = readonly [low: number, high: number];

/** With no track in sight: 24 range bins, a room, or a runner's speed. */
const [FIRST_POINTS, FIRST_M, FIRST_MPS] = [48, 6, 8];
/** A track with less than this share of the points may be a false one, and does not widen the picture. */
const BRIEF_SHARE = 0.04;
const [LEAST_CONTRAST_DB, MOST_CONTRAST_DB] = [20, 50];
/** At least this share of any picture is noise. */
const NOISE_SHARE = 0.3;
const SAMPLED_COLUMNS = 60;
const COLOUR_STEPS = 128;

export interface WaterfallImage {
  readonly columns: readonly Column[];
  readonly axis: Axis;
  readonly timeS: Extent;
  readonly places: Extent;
  readonly levelsDb: Extent;
}

/** Frames the columns: the axis that the last one has, as far as its tracks go, and levels from the noise upward. */
export function waterfallOf(columns: readonly Column[], timeS: Extent, maxRangeM?: number): WaterfallImage {
  const strip = columns.at(-1)?.strip;
  const axis = strip?.axis ?? 'range';
  const first = axis === 'velocity' ? FIRST_MPS : strip ? FIRST_POINTS * strip.step : FIRST_M;
  const farthest = Math.max(0, ...lastingValues(columns, (point) => placeOf(point, axis)).map(Math.abs));
  const wanted = (axis === 'range' ? maxRangeM : undefined) ?? roundUp(Math.max(first, 1.15 * farthest));
  const high = strip ? Math.min(wanted, Math.max(endOf(strip), farthest)) : wanted;
  const places: Extent = [strip && strip.start < 0 ? -high : 0, high];
  return { columns, axis, timeS, places, levelsDb: levelsOf(columns, axis, places) };
}

/** The least and the greatest value of each track that lasts. */
export function lastingValues(columns: readonly Column[], read: (point: TrackPoint) => number | undefined): number[] {
  const paths = [...pathsOf(columns).values()];
  const longest = paths.reduce((most, { length }) => Math.max(most, length), 0);
  return paths.flatMap((path) => {
    const values = path.length < BRIEF_SHARE * longest ? [] : path.flatMap((point) => read(point) ?? []);
    return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [];
  });
}

/** An extent around some values, in round steps so that a live axis seldom moves. */
export function extentAround(values: readonly number[], leastSpan: number): Extent {
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const span = Math.max(leastSpan, 1.15 * (high - low));
  const step = roundStep(span / 8);
  return [step * Math.floor((low + high - span) / 2 / step), step * Math.ceil((low + high + span) / 2 / step)];
}

/** The next 1, 2 or 5 times a power of ten. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((step) => step * decade >= least) ?? 10);
}

function roundUp(value: number): number {
  const step = roundStep(value / 8);
  return step * Math.ceil(value / step);
}

function levelsOf(columns: readonly Column[], axis: Axis, [low, high]: Extent): Extent {
  const stride = Math.ceil(columns.length / SAMPLED_COLUMNS);
  const levels = columns.flatMap(({ strip }, k) => {
    if (k % stride !== 0 || strip?.axis !== axis) return [];
    const isShown = (place: number): boolean => place >= low && place <= high;
    return Array.from(strip.levelsDb).filter((_, n) => isShown(strip.start + n * strip.step));
  });
  if (levels.length === 0) return [-100, -50];
  levels.sort((a, b) => a - b);
  const floorDb = 2 * Math.round(levels[Math.floor(NOISE_SHARE * levels.length)] / 2);
  const topDb = 5 * Math.ceil(levels[levels.length - 1] / 5);
  return [floorDb, clamp(topDb, floorDb + LEAST_CONTRAST_DB, floorDb + MOST_CONTRAST_DB)];
}

/** RGBA pixels, with time to the right and the axis upward. They are clear where nothing was measured. */
export function paint(
  waterfall: WaterfallImage,
  width: number,
  height: number,
  theme: Theme,
): Uint8ClampedArray<ArrayBuffer> {
  const { columns, axis, timeS, places, levelsDb } = waterfall;
  const colours = levelColours(theme, COLOUR_STEPS);
  const pixels = new Uint8ClampedArray(4 * width * height);
  const [pixelS, pixelSize] = [(timeS[1] - timeS[0]) / width, (places[1] - places[0]) / height];
  const strongest = new Float32Array(width * height).fill(-Infinity);
  for (const { fromS, untilS, strip } of columns) {
    if (strip?.axis !== axis) continue;
    const left = Math.max(0, Math.round((fromS - timeS[0]) / pixelS));
    const right = Math.min(width, Math.max(left + 1, Math.round((untilS - timeS[0]) / pixelS)));
    for (let y = 0; y < height; y++) {
      const db = levelOver(strip, places[1] - (y + 0.5) * pixelSize, pixelSize);
      for (let at = y * width + left; at < y * width + right; at++) if (db > strongest[at]) strongest[at] = db;
    }
  }
  strongest.forEach((db, at) => {
    if (db === -Infinity) return;
    const colour =
      colours[Math.round((COLOUR_STEPS - 1) * clamp((db - levelsDb[0]) / (levelsDb[1] - levelsDb[0]), 0, 1))];
    for (let k = 0; k < 3; k++) pixels[4 * at + k] = colour[k];
    pixels[4 * at + 3] = 255;
  });
  return pixels;
}
