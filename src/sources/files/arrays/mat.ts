import { constants, inflateSync } from 'node:zlib';
import { BeatnoteError, messageOf } from '../../../model/errors.js';
import type { SampleType } from '../../../model/sample-type.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { checkHeld, chunksOf, damaged, decoderOf, MAX_ARRAYS, MAX_AXES, sizeOf } from './stored-array.js';

// MATLAB's files of versions 4, and 5 to 7. No npm library for them has a licence that fits.

const type = (kind: SampleType['kind'], bytes: number): SampleType => ({ kind, bytes });
const [INT8, UINT8, INT16, UINT16, INT32, UINT32, INT64, UINT64] = [1, 2, 4, 8].flatMap((bytes) => [
  type('signed', bytes),
  type('unsigned', bytes),
]);
const [SINGLE, DOUBLE] = [type('float', 4), type('float', 8)];
const ELEMENT_TYPES: Record<number, SampleType> = {
  1: INT8,
  2: UINT8,
  3: INT16,
  4: UINT16,
  5: INT32,
  6: UINT32,
  7: SINGLE,
  9: DOUBLE,
  12: INT64,
  13: UINT64,
};
/** From class 6 on. */
const CLASS_TYPES = [DOUBLE, SINGLE, INT8, UINT8, INT16, UINT16, INT32, UINT32, INT64, UINT64];
const VERSION_4_TYPES = [DOUBLE, SINGLE, INT32, INT16, UINT16, UINT8];
const [MATRIX, COMPRESSED] = [14, 15];
const [CELL_CLASS, STRUCT_CLASS, FIRST_NUMERIC_CLASS] = [1, 2, 6];
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];
const HEADER_BYTES = 128;
const MAX_DEPTH = 16;

interface Element {
  readonly type: number;
  readonly data: Buffer;
}

const wordAt = (bytes: Buffer, at: number, bigEndian: boolean): number =>
  bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);

/** The numbers of one part, real or imaginary, from one index up to another. */
function partOf(data: Buffer, stored: SampleType): (from: number, until: number) => Float64Array {
  const decode = decoderOf(stored) as (data: Uint8Array) => Float64Array;
  return (from, until) => decode(data.subarray(from * stored.bytes, until * stored.bytes));
}

class Version5Reader {
  readonly arrays: StoredArray[] = [];
  readonly others: string[] = [];
  readonly #name: string;
  readonly #bigEndian: boolean;
  #unpackedBytes = 0;

  constructor(name: string, bytes: Buffer) {
    this.#name = name;
    this.#bigEndian = bytes.toString('latin1', 126, 128) === 'MI';
    for (const element of this.#elementsOf(bytes.subarray(HEADER_BYTES)))
      this.#read(element.type === COMPRESSED ? this.#unpacked(element) : element);
  }

  *#elementsOf(bytes: Buffer): Generator<Element, undefined> {
    for (let at = 0; at + 8 <= bytes.length; ) {
      const word = wordAt(bytes, at, this.#bigEndian);
      // A small element keeps its length in the upper half of its first word, and its data in the second.
      const isSmall = word >>> 16 !== 0;
      const [from, length] = isSmall ? [at + 4, word >>> 16] : [at + 8, wordAt(bytes, at + 4, this.#bigEndian)];
      if (from + length > bytes.length) throw damaged(this.#name, 'ends before one of its variables does');
      yield { type: word & 0xffff, data: bytes.subarray(from, from + length) };
      at = isSmall ? at + 8 : from + (word === COMPRESSED ? length : 8 * Math.ceil(length / 8));
    }
  }

  /** The first bytes say how long the whole is, so the limit is checked before it is unpacked. */
  #unpacked({ data }: Element): Element {
    const head = inflateSync(data.subarray(0, 512), { finishFlush: constants.Z_SYNC_FLUSH });
    const length = 8 + wordAt(head, 4, this.#bigEndian);
    this.#unpackedBytes += length;
    checkHeld(this.#name, this.#unpackedBytes);
    return this.#elementsOf(inflateSync(data, { maxOutputLength: length + 8 })).next().value ?? { type: 0, data };
  }

  #read({ type: elementType, data }: Element, path?: string, depth = 0): void {
    if (elementType !== MATRIX || data.length === 0) return;
    const elements = this.#elementsOf(data);
    const next = (): Element => {
      const { value } = elements.next();
      if (value) return value;
      throw damaged(this.#name, 'has a variable that is cut short');
    };
    const flags = wordAt(next().data, 0, this.#bigEndian);
    const [sizes, name] = [next().data, path ?? next().data.toString('latin1')];
    if (path) next();
    const [kind, complex] = [flags & 0xff, (flags & COMPLEX_FLAG) !== 0];
    const shape = Array.from({ length: Math.min(MAX_AXES + 1, sizes.length >> 2) }, (_, axis) =>
      wordAt(sizes, 4 * axis, this.#bigEndian),
    );
    if (this.arrays.length + this.others.length >= MAX_ARRAYS)
      throw damaged(this.#name, `has over ${MAX_ARRAYS} variables`);

    if ((kind === STRUCT_CLASS || kind === CELL_CLASS) && depth < MAX_DEPTH) {
      const fields = kind === CELL_CLASS ? [''] : this.#fieldsOf(next().data, next().data);
      let index = 0;
      for (const element of elements) {
        const place = Math.floor(index / fields.length) + 1;
        const member =
          kind === CELL_CLASS
            ? `{${place}}`
            : `${sizeOf(shape) > 1 ? `(${place})` : ''}.${fields[index % fields.length]}`;
        this.#read(element, name + member, depth + 1);
        index++;
      }
      return;
    }
    const own = CLASS_TYPES[kind - FIRST_NUMERIC_CLASS];
    if (!own || flags & LOGICAL_FLAG || shape.length > MAX_AXES) {
      this.others.push(name);
      return;
    }
    // The data's type may be narrower than the class.
    const parts = (complex ? [next(), next()] : [next()]).map((part) => {
      const stored = ELEMENT_TYPES[part.type];
      if (part.data.length !== sizeOf(shape) * stored?.bytes)
        throw damaged(this.#name, `has a variable ${name} whose numbers do not fit its shape`);
      return partOf(part.data, { ...stored, bigEndian: this.#bigEndian });
    });
    this.arrays.push({
      name,
      shape,
      complex,
      columnMajor: true,
      type: own,
      numbers: (): AsyncIterable<Float64Array> => chunksOf(sizeOf(shape), parts),
    });
  }

  #fieldsOf(lengthData: Buffer, names: Buffer): string[] {
    const length = Math.max(1, wordAt(lengthData, 0, this.#bigEndian));
    const count = Math.min(MAX_ARRAYS, Math.floor(names.length / length));
    return Array.from(
      { length: count },
      (_, k) => names.toString('latin1', k * length, (k + 1) * length).split('\0')[0],
    );
  }
}

/** Version 4 has no header, so it is known by whether its first variable makes sense. */
export function version4VariableAt(
  bytes: Buffer,
  at: number,
):
  | { name: string; shape: number[]; complex: boolean; isNumeric: boolean; stored: SampleType; from: number }
  | undefined {
  if (at + 20 > bytes.length) return undefined;
  const bigEndian = bytes.readUInt32LE(at) > 999;
  const [code, rows, columns, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((field) =>
    wordAt(bytes, at + field, bigEndian),
  );
  const stored = VERSION_4_TYPES[Math.floor((code % 1000) / 10)];
  const name = bytes.toString('latin1', at + 20, at + 20 + Math.min(nameBytes, 65));
  if (!stored || Math.floor(code / 1000) !== Number(bigEndian) || imaginary > 1 || !/^\w+\0$/.test(name))
    return undefined;
  return {
    name: name.slice(0, -1),
    shape: [rows, columns],
    complex: imaginary === 1,
    isNumeric: code % 10 === 0,
    stored: { ...stored, bigEndian },
    from: at + 20 + nameBytes,
  };
}

function readVersion4(name: string, bytes: Buffer): Pick<ArrayFile, 'arrays' | 'others'> {
  const [arrays, others]: [StoredArray[], string[]] = [[], []];
  for (let at = 0; at < bytes.length && arrays.length + others.length < MAX_ARRAYS; ) {
    const variable = version4VariableAt(bytes, at);
    if (!variable) throw damaged(name, `has no variable at byte ${at}`);
    const { shape, complex, stored, from } = variable;
    const partBytes = sizeOf(shape) * stored.bytes;
    at = from + partBytes * (complex ? 2 : 1);
    if (at > bytes.length) throw damaged(name, `ends before its variable ${variable.name} does`);
    const parts = (complex ? [from, from + partBytes] : [from]).map((start) => partOf(bytes.subarray(start), stored));
    const numbers = (): AsyncIterable<Float64Array> => chunksOf(sizeOf(shape), parts);
    if (variable.isNumeric)
      arrays.push({ name: variable.name, shape, complex, columnMajor: true, type: stored, numbers });
    else others.push(variable.name);
  }
  return { arrays, others };
}

export function readMat(name: string, bytes: Buffer): ArrayFile {
  try {
    const { arrays, others } = version4VariableAt(bytes, 0)
      ? readVersion4(name, bytes)
      : new Version5Reader(name, bytes);
    return { name, arrays, others, close: (): void => undefined };
  } catch (error) {
    // What is left are zlib's complaints, and words that lie beyond the end of their element.
    throw error instanceof BeatnoteError ? error : damaged(name, `is a damaged MATLAB file (${messageOf(error)})`);
  }
}
