import { basename } from 'node:path';
import type { SampleType } from '../../../model/sample-type.js';
import type { Input } from '../input.js';
import { iqPairOf, namesTime } from './names.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { checkHeld, damaged, decoderOf, MAX_AXES, sizeOf, TEXT_TYPE } from './stored-array.js';

/** Numpy itself refuses a longer one. */
const MAX_HEADER_BYTES = 10_000;
const KINDS: Record<string, SampleType['kind']> = { i: 'signed', u: 'unsigned', f: 'float', c: 'float' };
const CHUNK_BYTES = 2 ** 18;
const MAGIC = '\x93NUMPY';
/** One field of a structured array: its name, its type, and any shape of its own. */
const FIELD = /\('([^']*)', '([<>|=])([a-zA-Z])(\d+)(?:\[\w+\])?'(?:, \(([\d, ]*)\))?\)/g;

/** A run of numbers of one type within each element of an array. */
interface Field {
  readonly offsetBytes: number;
  readonly count: number;
  readonly type: SampleType;
}

export interface NpyHeader extends Omit<StoredArray, 'name' | 'numbers'> {
  /** Of all that follows the header. */
  readonly dataBytes: number;
  /** In a structured array, the length of an element and the fields that hold samples. */
  readonly records?: { readonly bytes: number; readonly fields: readonly Field[] };
}

/** Reads as far as the numbers. It gives nothing for an array of anything else, such as text or pickled objects. */
export async function readNpyHeader(input: Input): Promise<NpyHeader | undefined> {
  const start = await input.take(8);
  const lengthBytes = await input.take(start[6] === 1 ? 2 : 4);
  if (start.toString('latin1', 0, 6) !== MAGIC || lengthBytes.length < 2)
    throw damaged(input.name, 'does not begin as a .npy array does');
  const length = lengthBytes.readUIntLE(0, lengthBytes.length);
  if (length > MAX_HEADER_BYTES)
    throw damaged(input.name, `claims a header of ${length} bytes, and ${MAX_HEADER_BYTES} is the most`);
  // The header is a Python dictionary. It is only matched as text, and never run.
  const header = (await input.take(length)).toString('latin1');
  const sizes = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const shape = sizesIn(sizes);
  if (sizes === undefined || !order || shape.length > MAX_AXES || !Number.isSafeInteger(16 * sizeOf(shape)))
    throw damaged(input.name, 'has a header that cannot be read');
  const columnMajor = order === 'True';
  const fields = /'descr':\s*\[(.*)\]/.exec(header)?.[1];
  if (fields !== undefined) return columnMajor ? undefined : structuredOf(fields, shape);
  const [, endian, letter, bytes] = /'descr':\s*'([<>|=])([iufc])(\d\d?)'/.exec(header) ?? [];
  const type = typeOf(endian, letter, bytes);
  return type && { shape, complex: letter === 'c', columnMajor, type, dataBytes: sizeOf(shape) * Number(bytes) };
}

const sizesIn = (text = ''): number[] => text.match(/\d+/g)?.map(Number) ?? [];

function typeOf(endian: string, letter: string, bytes: string): SampleType | undefined {
  const type = { kind: KINDS[letter], bytes: Number(bytes) / (letter === 'c' ? 2 : 1), bigEndian: endian === '>' };
  return type.kind && decoderOf(type) ? type : undefined;
}

/** The largest fields are the samples, and become the channels. Times and counts beside them are passed over. */
function structuredOf(description: string, outer: readonly number[]): NpyHeader | undefined {
  if (/[^, ]/.test(description.replace(FIELD, ''))) return undefined;
  let bytes = 0;
  const all = [...description.matchAll(FIELD)].flatMap(([, name, endian, letter, size, sizes]) => {
    const [shape, offsetBytes, type] = [sizesIn(sizes), bytes, typeOf(endian, letter, size)];
    bytes += sizeOf(shape) * Number(size) * (letter === 'U' ? 4 : 1);
    const complex = letter === 'c';
    const count = sizeOf(shape) * (complex ? 2 : 1);
    return type && !namesTime(name) ? { name, shape, offsetBytes, type, complex, count } : [];
  });
  const [largest] = all.toSorted((a, b) => b.count - a.count);
  if (!largest?.count || !Number.isSafeInteger(bytes * sizeOf(outer))) return undefined;
  const alike = all.filter(({ shape, complex }) => `${shape}` === `${largest.shape}` && complex === largest.complex);
  const fields = (alike.length === 2 && iqPairOf(alike, ({ name }) => name)) || alike;
  const { shape, complex, type } = largest;
  const channels = fields.length > 1 ? ['channel'] : [];
  const axes = shape.length > 0 ? ['chirp', ...channels, 'sample'] : ['sample', ...channels];
  return {
    shape: [...outer, ...channels.map(() => fields.length), ...shape],
    axes: outer.length === 1 && shape.length < 2 ? axes.join(',') : undefined,
    complex,
    columnMajor: false,
    type: fields.every((field) => field.type.kind === type.kind && field.type.bytes === type.bytes) ? type : TEXT_TYPE,
    dataBytes: bytes * sizeOf(outer),
    records: { bytes, fields },
  };
}

/** Streams the numbers that follow a header, or those of a raw file. It ends early if the file does. */
export async function* numbersIn(
  input: Input,
  { type, dataBytes, records }: Pick<NpyHeader, 'type' | 'dataBytes' | 'records'>,
): AsyncGenerator<Float64Array> {
  const unitBytes = records?.bytes ?? type.bytes;
  checkHeld(input.name, unitBytes);
  for (let left = dataBytes; left > 0; ) {
    const bytes = await input.takeSome(unitBytes, Math.min(left, Math.max(unitBytes, CHUNK_BYTES)));
    if (bytes.length === 0) return;
    left -= bytes.length;
    yield records ? fieldsIn(bytes, records.bytes, records.fields) : (decoderOf(type)?.(bytes) as Float64Array);
  }
}

function fieldsIn(bytes: Buffer, recordBytes: number, fields: readonly Field[]): Float64Array {
  const records = bytes.length / recordBytes;
  const numbers = new Float64Array(records * fields.length * fields[0].count);
  fields.forEach(({ offsetBytes, count, type }, field) => {
    const own = Buffer.alloc(records * count * type.bytes);
    for (let k = 0, from = offsetBytes; k < records; k++, from += recordBytes)
      bytes.copy(own, k * count * type.bytes, from, from + count * type.bytes);
    const decoded = decoderOf(type)?.(own) as Float64Array;
    for (let n = 0; n < decoded.length; n++)
      numbers[(Math.floor(n / count) * fields.length + field) * count + (n % count)] = decoded[n];
  });
  return numbers;
}

/** A script that calls `numpy.save` on one open file again and again leaves one array after another. */
export async function readNpy(input: Input): Promise<ArrayFile> {
  const name = basename(input.name).replace(/\.npy$/i, '');
  let endByte = 0;
  const next = async (): Promise<StoredArray | undefined> => {
    const header = await readNpyHeader(input);
    endByte = input.takenBytes + (header?.dataBytes ?? 0);
    return header && { ...header, name, numbers: (): AsyncIterable<Float64Array> => numbersIn(input, header) };
  };
  async function* following(): AsyncGenerator<StoredArray> {
    for (;;) {
      await input.skip(endByte - input.takenBytes);
      if ((await input.peek(MAGIC.length)).toString('latin1') !== MAGIC) return;
      const array = await next();
      if (!array) throw damaged(input.name, 'goes on with an array that is not numbers');
      yield array;
    }
  }
  const first = await next();
  const goesOn = input.takenBytes + input.leftBytes > endByte;
  return {
    name: input.name,
    arrays: first ? [{ ...first, following: goesOn ? following : undefined }] : [],
    others: first ? [] : [name],
    progress: (): number | undefined => input.progress,
    close: (): void => input.close(),
  };
}
