import { resolve } from 'node:path';
import h5wasm, { Dataset, File, Group } from 'h5wasm/node';
import { BeatnoteError, messageOf } from '../../../model/errors.js';
import type { SampleType } from '../../../model/sample-type.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { checkHeld, damaged, MAX_ARRAYS, MAX_AXES, sizeOf } from './stored-array.js';

/** HDF5's own numbers for the classes of its types. */
const [INTEGER, FLOAT] = [0, 1];
const NUMERIC_CLASS = /^(double|single|u?int\d+)$/;
/** The array is read in slices of about this many numbers. */
const SLICE_NUMBERS = 2 ** 16;

/** HDF5. MATLAB's version 7.3 is that with the axes reversed. Links to other files are never followed. */
export async function readHdf5(path: string, isMatlab: boolean): Promise<ArrayFile> {
  (await h5wasm.ready).activate_throwing_error_handler();
  const refuse = (error: unknown): BeatnoteError =>
    error instanceof BeatnoteError
      ? error
      : damaged(
          path,
          `is a damaged ${isMatlab ? 'MATLAB 7.3' : 'HDF5'} file (${messageOf(error).split('\n')[0].slice(0, 80)})`,
        );
  const [arrays, others]: [StoredArray[], string[]] = [[], []];
  let visited = 0;
  const walk = (group: Group, prefix: string): void => {
    // MATLAB keeps the contents of cells under names that begin with #.
    for (const key of group.keys().filter((name) => !name.startsWith('#'))) {
      // A large group must not hide the samples beside it.
      if (++visited > MAX_ARRAYS && prefix) return;
      if (visited > 3 * MAX_ARRAYS) throw damaged(path, `has over ${MAX_ARRAYS} variables`);
      const item = group.get(key);
      const array = item instanceof Dataset ? arrayOf(item, prefix + key, isMatlab, refuse) : undefined;
      if (item instanceof Group) walk(item, `${prefix}${key}${isMatlab ? '.' : '/'}`);
      else if (array) arrays.push(array);
      else others.push(prefix + key);
    }
  };
  let file: File | undefined;
  const close = (): void => {
    file?.close();
    file = undefined;
  };
  try {
    file = new File(resolve(path), 'r');
    walk(file, '');
    return { name: path, arrays, others, close };
  } catch (error) {
    close();
    throw refuse(error);
  }
}

function arrayOf(
  dataset: Dataset,
  name: string,
  isMatlab: boolean,
  refuse: (error: unknown) => Error,
): StoredArray | undefined {
  const { metadata, attrs } = dataset;
  const [shape, parts] = [metadata.shape ?? [], metadata.compound_type?.members ?? [metadata]];
  const isNumeric =
    (!isMatlab || NUMERIC_CLASS.test(String(attrs.MATLAB_class?.value))) &&
    parts.every(({ type }) => type === INTEGER || type === FLOAT);
  if (
    !isNumeric ||
    attrs.MATLAB_empty ||
    metadata.virtual_sources ||
    parts.length > 2 ||
    shape.length === 0 ||
    shape.length > MAX_AXES
  )
    return undefined;
  const kind: SampleType['kind'] = parts[0].type === FLOAT ? 'float' : parts[0].signed ? 'signed' : 'unsigned';
  // Slices are taken along the slowest axis that is longer than one.
  const axis = Math.max(
    0,
    shape.findIndex((size) => size > 1),
  );
  const rowNumbers = sizeOf(shape.slice(axis + 1));
  async function* numbers(): AsyncGenerator<Float64Array> {
    checkHeld(name, 8 * parts.length * Math.max(rowNumbers, sizeOf(metadata.chunks ?? [])));
    const step = Math.ceil(SLICE_NUMBERS / rowNumbers);
    for (let from = 0; from < shape[axis] && rowNumbers > 0; from += step) {
      try {
        const slice = dataset.slice([
          ...shape.slice(0, axis).map((): [] => []),
          [from, Math.min(shape[axis], from + step)],
        ]);
        yield Float64Array.from(Array.isArray(slice) ? slice.flat() : (slice as ArrayLike<unknown>), Number);
      } catch (error) {
        throw refuse(error);
      }
    }
  }
  return {
    name,
    shape: isMatlab ? shape.toReversed() : shape,
    complex: parts.length === 2,
    columnMajor: isMatlab,
    type: { kind, bytes: parts[0].size },
    numbers,
  };
}
