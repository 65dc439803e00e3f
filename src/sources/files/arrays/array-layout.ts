import type { AxisName } from '../../../config/axes.js';
import { parseAxes } from '../../../config/axes.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { describeArray, sizeOf } from './stored-array.js';

const MOST_LISTED = 12;
/** An axis this short holds channels or antennas more likely than chirps. */
const MOST_CHANNELS = 4;

/** The size of one axis, and how many elements apart its neighbours lie in the file. */
export interface AxisExtent {
  readonly size: number;
  readonly stride: number;
}

/** An axis that the array lacks has the size 1. */
export type ArrayLayout = Readonly<Record<Exclude<AxisName, 'skip'>, AxisExtent>> & {
  readonly named: readonly AxisName[];
};

/** The array that was asked for, or else the only one that could be samples. */
export function chooseArray({ name, arrays, others }: ArrayFile, wanted?: string): StoredArray {
  const likely = arrays.filter(({ shape }) => shape.some((size) => size >= MIN_RAMP_SAMPLES) && sizeOf(shape) > 0);
  const only = likely.length === 1 ? likely[0] : undefined;
  const found = wanted === undefined ? only : arrays.find((array) => array.name === wanted.replace(/^\//, ''));
  if (found && sizeOf(found.shape) > 0) return found;
  const listed = [...arrays.map(describeArray), ...others.map((other) => `${other} (not numbers)`)];
  const holds = `${listed.slice(0, MOST_LISTED).join(', ') || 'nothing'}${listed.length > MOST_LISTED ? `, and ${listed.length - MOST_LISTED} more` : ''}`;
  if (likely.length === 0)
    throw new BeatnoteError(
      'format',
      `${name} has no array that could be samples; it holds ${holds}, so save ${MIN_RAMP_SAMPLES} or more numbers in one`,
    );
  const fault =
    wanted === undefined ? 'has several arrays that could be samples' : `has no array of numbers called ${wanted}`;
  throw usageError(`${name} ${fault}; it holds ${holds}, so choose one, as in --array ${likely[0].name}`);
}

/** Says what each axis is. Axes of the size 1 need no name. */
export function layoutOf(array: StoredArray, file: string, stated = array.axes): ArrayLayout {
  const { columnMajor } = array;
  // Where arrays follow each other, one more name is for the arrays themselves.
  const isOneOfMany = !!array.following && stated !== undefined && parseAxes(stated).length > array.shape.length;
  const shape = isOneOfMany ? [1, ...array.shape] : array.shape;
  const extents = shape.map((size, axis) => ({
    size,
    stride: sizeOf(columnMajor ? shape.slice(0, axis) : shape.slice(axis + 1)),
  }));
  const long = extents.filter(({ size }) => size > 1);
  const refuse = (why: string): BeatnoteError =>
    usageError(
      `${describeArray(array)} in ${file} ${why}; name its axes in that order, as in --axes ${guessedAxes(long.map(({ size }) => size)).join(',')}`,
    );
  const isPlain = long.length === 1 || (long.length === 2 && long[1].size >= MIN_RAMP_SAMPLES);
  if (stated === undefined && !isPlain) throw refuse('could be read in several ways');
  const axes = parseAxes(stated ?? (long.length === 1 ? 'sample' : 'chirp,sample'));
  const given = axes.length === extents.length ? extents : long;
  if (axes.length !== given.length)
    throw refuse(`has ${extents.length === 1 ? '1 axis' : `${extents.length} axes`}, and --axes names ${axes.length}`);
  if (axes.some(({ size }, k) => size !== undefined && size !== given[k].size && !(isOneOfMany && k === 0)))
    throw refuse(`does not have the sizes of --axes ${stated}`);
  const extentOf = (name: AxisName): AxisExtent =>
    given[axes.findIndex((axis) => axis.name === name)] ?? { size: 1, stride: 0 };
  const [frame, antenna, chirp, sample, channel] = (['frame', 'antenna', 'chirp', 'sample', 'channel'] as const).map(
    extentOf,
  );
  return { frame, antenna, chirp, sample, channel, named: axes.map(({ name }) => name) };
}

/** What such a shape most often means. It is only ever offered, and never used unasked. */
function guessedAxes(sizes: readonly number[]): AxisName[] {
  const last = sizes.length - 1;
  const sample = sizes[last] >= MIN_RAMP_SAMPLES ? last : sizes.indexOf(Math.max(...sizes));
  const short = sizes.findLastIndex(
    (size, axis) => axis !== sample && size <= MOST_CHANNELS && (axis > 0 || sizes.length === 2),
  );
  const shortName = sizes.length === 4 ? 'antenna' : 'channel';
  const otherCount = sizes.length - (short < 0 ? 1 : 2);
  const usual: AxisName[] = otherCount > 2 ? ['frame', 'antenna', 'chirp'] : ['frame', 'chirp'];
  const others = usual.slice(Math.max(0, usual.length - otherCount));
  return sizes.map((_, axis) => {
    if (axis === sample) return 'sample';
    return axis === short ? shortName : (others.shift() ?? 'channel');
  });
}
