import { endianness } from 'node:os';
import { BeatnoteError } from '../../../model/errors.js';
import type { SampleType } from '../../../model/sample-type.js';

/** The most that is ever held in memory of one array, or unpacked from one compressed member. */
export const MAX_ARRAY_BYTES = 256 * 2 ** 20;
export const MAX_AXES = 8;
export const MAX_ARRAYS = 1000;

/** An array of numbers in a file, of which only the header has been read. */
export interface StoredArray {
  readonly name: string;
  /** As numpy or MATLAB prints it. A raw file's first size is infinite. */
  readonly shape: readonly number[];
  readonly complex: boolean;
  /** Whether the first axis runs fastest, as in MATLAB. */
  readonly columnMajor: boolean;
  /** What its numbers are, which gives their full scale. */
  readonly type: SampleType;
  /** Its numbers in the file's own order and units, with each imaginary part after its real part. Read it once. */
  numbers(): AsyncIterable<Float64Array>;
  /** What its axes are, where the format itself shows that. */
  readonly axes?: string;
  /** The arrays that were saved after it in the same way. Each is read before the next is asked for. */
  following?(): AsyncIterable<StoredArray>;
}

/** Gives numbers that are held already as an array's. */
export const held = (numbers: Float64Array): StoredArray['numbers'] =>
  async function* (): AsyncGenerator<Float64Array> {
    yield numbers;
  };

/** Numbers from text have no full scale. */
export const TEXT_TYPE: SampleType = { kind: 'float', bytes: 8 };

/** The arrays of one file. */
export interface ArrayFile {
  readonly name: string;
  readonly arrays: readonly StoredArray[];
  /** The names of what else it holds, such as text and pickles, which is never loaded. */
  readonly others: readonly string[];
  /** The share read so far, where the shape does not say. */
  progress?(): number | undefined;
  close(): void;
}

export const sizeOf = (shape: readonly number[]): number => shape.reduce((product, size) => product * size, 1);

export const describeArray = ({ name, shape, complex }: Pick<StoredArray, 'name' | 'shape' | 'complex'>): string =>
  `${name} (${shape.map((size) => (size === Infinity ? 'any' : size)).join(' × ') || 'one number'}${complex ? ', complex' : ''})`;

export const damaged = (name: string, why: string): BeatnoteError =>
  new BeatnoteError('format', `${name} ${why}; save or copy it again`);

/** Refuses what would not fit in memory, before anything is allocated for it. */
export function checkHeld(name: string, bytes: number): void {
  if (bytes <= MAX_ARRAY_BYTES) return;
  const size = `${Math.ceil(bytes / 2 ** 20)} MiB, and ${MAX_ARRAY_BYTES / 2 ** 20} MiB is the most`;
  throw new BeatnoteError(
    'format',
    `${name} would need ${size}; save it as a .npy with frames or chirps as its first axis, which is streamed`,
  );
}

/** For each kind of number, by its bytes. */
const STORES: Record<SampleType['kind'], Record<number, new (buffer: ArrayBuffer) => ArrayLike<number | bigint>>> = {
  signed: { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: BigInt64Array },
  unsigned: { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array },
  float: { 4: Float32Array, 8: Float64Array },
};

/** The numbers in some bytes, in their own units. Nothing, for a type that no such file has. */
export function decoderOf({ kind, bytes, bigEndian }: SampleType): ((data: Uint8Array) => Float64Array) | undefined {
  if (kind === 'float' && bytes === 2) {
    const decode = decoderOf({ kind: 'unsigned', bytes, bigEndian });
    return decode && ((data): Float64Array => decode(data).map(halfFloatOf));
  }
  const Store = STORES[kind][bytes];
  if (!Store) return undefined;
  return (data) => {
    // The copy puts the first number where a typed array can begin.
    const { buffer } = new Uint8Array(data.subarray(0, data.length - (data.length % bytes)));
    if (bytes > 1 && !!bigEndian !== (endianness() === 'BE'))
      Buffer.from(buffer)[`swap${(8 * bytes) as 16 | 32 | 64}`]();
    const stored = new Store(buffer);
    return typeof stored[0] === 'bigint'
      ? Float64Array.from(stored, Number)
      : new Float64Array(stored as ArrayLike<number>);
  };
}

/** IEEE 754 binary16: a sign, five bits of exponent and ten of fraction. */
function halfFloatOf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}
