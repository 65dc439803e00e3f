import { usageError } from '../../../model/errors.js';
import type { Input } from '../input.js';
import { storeOf } from './byte-store.js';
import { readMat4, version4VariableIn } from './mat4.js';
import { readMat5 } from './mat5.js';
import { readNpy } from './npy.js';
import type { ArrayFile } from './stored-array.js';

/** Enough for the header of a MATLAB file. */
const HEAD_BYTES = 128;

/** The arrays of a file, if its first bytes show it to be of numpy, HDF5 or MATLAB. Libraries are loaded only when they are used. */
export async function arrayFileOf(input: Input, path: string): Promise<ArrayFile | undefined> {
  const head = await input.peek(HEAD_BYTES);
  const text = head.toString('latin1');
  if (text.startsWith('\x93NUMPY')) return readNpy(input);
  if (text.startsWith('PK\x03\x04')) return (await import('./npz.js')).readNpz(input, path);
  const isMatlab = text.startsWith('MATLAB 7.') && ['\0\x02IM', '\x02\0MI'].includes(text.slice(124));
  if (isMatlab || text.startsWith('\x89HDF\r\n')) {
    if (path === '-') throw usageError('an HDF5 or MATLAB 7.3 file cannot be read from a pipe; give its name');
    input.close();
    return (await import('./hdf5.js')).readHdf5(path, isMatlab);
  }
  const read = ['\0\x01IM', '\x01\0MI'].includes(text.slice(124)) ? readMat5 : version4VariableIn(head) && readMat4;
  if (!read) return undefined;
  const store = await storeOf(input);
  const { arrays, others } = await read(store);
  return { name: store.name, arrays, others, close: store.close };
}

export interface ArrayReport {
  readonly name: string;
  readonly shape: readonly number[];
  readonly complex: boolean;
  /** In the file's own units. */
  readonly rms: number;
}

export async function reportArrays({ arrays }: ArrayFile): Promise<ArrayReport[]> {
  const reports: ArrayReport[] = [];
  for (const { name, shape, complex, numbers } of arrays) {
    let [energy, count] = [0, 0];
    for await (const chunk of numbers()) {
      for (const value of chunk) energy += value * value;
      count += chunk.length;
    }
    reports.push({ name, shape, complex, rms: Math.sqrt(((complex ? 2 : 1) * energy) / Math.max(1, count)) });
  }
  return reports;
}
