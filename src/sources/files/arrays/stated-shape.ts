import { type ArrayAxis, parseAxes } from '../../../config/axes.js';
import { usageError } from '../../../model/errors.js';
import type { StoredArray } from './stored-array.js';
import { checkHeld, held, sizeOf } from './stored-array.js';

const TIME_AXES = ['frame', 'chirp', 'sample'];

/** Numbers that have only an order, as in a raw file or in text. */
export type BareNumbers = Pick<StoredArray, 'name' | 'complex' | 'type' | 'numbers'>;

/** Gives bare numbers the shape of `--axes`. One size may be left out. With none left out, the file holds any number of frames. */
export async function shapedAs(bare: BareNumbers, stated: readonly ArrayAxis[]): Promise<StoredArray> {
  const open = stated.filter(({ size }) => !size);
  if (open.length > 1) {
    const fault = `${bare.name} has no header that gives its shape`;
    throw usageError(`${fault}, so --axes must give the sizes, as in --axes chirp=16,sample=240`);
  }
  const axes: readonly ArrayAxis[] =
    open.length === 0 && stated.every(({ name }) => name !== 'frame') ? [{ name: 'frame' }, ...stated] : stated;
  const array = { ...bare, columnMajor: false, axes: axes.map(({ name }) => name).join(',') };
  const outermost = TIME_AXES.find((time) => axes.some(({ name }) => name === time));
  if (axes.every(({ name, size }, k) => size || (k === 0 && name === outermost)))
    return { ...array, shape: axes.map(({ size }) => size ?? Infinity) };

  // The file's order is not that of time, so the missing size must be known before anything can be read.
  const numbers = await joined(bare.name, bare.numbers());
  const size = numbers.length / (bare.complex ? 2 : 1) / sizeOf(axes.map((axis) => axis.size ?? 1));
  if (!Number.isInteger(size))
    throw usageError(`${bare.name} has ${numbers.length} numbers, which do not fill those axes evenly; check --axes`);
  return { ...array, shape: axes.map((axis) => axis.size ?? size), numbers: held(numbers) };
}

export const hasSizes = (axes?: string): boolean => axes !== undefined && parseAxes(axes).some(({ size }) => size);

async function joined(name: string, chunks: AsyncIterable<Float64Array>): Promise<Float64Array> {
  let [all, length] = [new Float64Array(0), 0];
  for await (const chunk of chunks) {
    checkHeld(name, 8 * (length + chunk.length));
    if (length + chunk.length > all.length) {
      const larger = new Float64Array(Math.ceil(1.5 * (length + chunk.length)));
      larger.set(all);
      all = larger;
    }
    all.set(chunk, length);
    length += chunk.length;
  }
  return all.subarray(0, length);
}
