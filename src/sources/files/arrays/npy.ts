import { basename } from 'node:path';
import type { SampleType } from '../../../model/sample-type.js';
import type { Input } from '../input.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { damaged, decoderOf, MAX_AXES, sizeOf } from './stored-array.js';

/** Numpy itself refuses a longer one. */
const MAX_HEADER_BYTES = 10_000;
const KINDS: Record<string, SampleType['kind']> = { i: 'signed', u: 'unsigned', f: 'float', c: 'float' };
const CHUNK_BYTES = 2 ** 18;

export type NpyHeader = Omit<StoredArray, 'name' | 'numbers'>;

/** Reads as far as the numbers. It gives nothing for an array of anything else, such as text or pickled objects. */
export async function readNpyHeader(input: Input): Promise<NpyHeader | undefined> {
  const start = await input.take(8);
  const lengthBytes = await input.take(start[6] === 1 ? 2 : 4);
  if (start.toString('latin1', 0, 6) !== '\x93NUMPY' || lengthBytes.length < 2)
    throw damaged(input.name, 'does not begin as a .npy array does');
  const length = lengthBytes.readUIntLE(0, lengthBytes.length);
  if (length > MAX_HEADER_BYTES)
    throw damaged(input.name, `claims a header of ${length} bytes, and ${MAX_HEADER_BYTES} is the most`);
  // The header is a Python dictionary. It is only matched as text, and never run.
  const header = (await input.take(length)).toString('latin1');
  const sizes = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const shape = sizes?.match(/\d+/g)?.map(Number) ?? [];
  if (sizes === undefined || !order || shape.length > MAX_AXES || !Number.isSafeInteger(16 * sizeOf(shape)))
    throw damaged(input.name, 'has a header that cannot be read');
  const [, endian, letter, bytes] = /'descr':\s*'([<>|=])([iufc])(\d\d?)'/.exec(header) ?? [];
  const complex = letter === 'c';
  const type = { kind: KINDS[letter], bytes: Number(bytes) / (complex ? 2 : 1), bigEndian: endian === '>' };
  return letter && decoderOf(type) ? { shape, complex, columnMajor: order === 'True', type } : undefined;
}

/** Streams the numbers that follow a header, or those of a raw file. It ends early if the file does. */
export async function* numbersIn(input: Input, { shape, complex, type }: NpyHeader): AsyncGenerator<Float64Array> {
  const decode = decoderOf(type) as (data: Uint8Array) => Float64Array;
  for (let left = sizeOf(shape) * (complex ? 2 : 1) * type.bytes; left > 0; ) {
    const bytes = await input.takeSome(type.bytes, Math.min(left, CHUNK_BYTES));
    if (bytes.length === 0) return;
    left -= bytes.length;
    yield decode(bytes);
  }
}

export async function readNpy(input: Input): Promise<ArrayFile> {
  const header = await readNpyHeader(input);
  const name = basename(input.name).replace(/\.npy$/i, '');
  return {
    name: input.name,
    arrays: header ? [{ ...header, name, numbers: (): AsyncIterable<Float64Array> => numbersIn(input, header) }] : [],
    others: header ? [] : [name],
    close: (): void => input.close(),
  };
}
