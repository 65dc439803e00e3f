import { BeatnoteError, messageOf } from '../../../model/errors.js';
import type { SampleType } from '../../../model/sample-type.js';
import type { Input } from '../input.js';
import { type ByteStore, inflated, numbersOf, type Part } from './byte-store.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { damaged, MAX_ARRAYS, MAX_AXES, sizeOf } from './stored-array.js';

// No npm library for these files has a licence that fits.

/** In the order of their classes, from class 6 on. */
export const MATLAB_TYPES = {
  double: { kind: 'float', bytes: 8 },
  single: { kind: 'float', bytes: 4 },
  int8: { kind: 'signed', bytes: 1 },
  uint8: { kind: 'unsigned', bytes: 1 },
  int16: { kind: 'signed', bytes: 2 },
  uint16: { kind: 'unsigned', bytes: 2 },
  int32: { kind: 'signed', bytes: 4 },
  uint32: { kind: 'unsigned', bytes: 4 },
  int64: { kind: 'signed', bytes: 8 },
  uint64: { kind: 'unsigned', bytes: 8 },
} as const satisfies Record<string, SampleType>;
const ELEMENT_TYPES: Record<number, keyof typeof MATLAB_TYPES> = {
  1: 'int8',
  2: 'uint8',
  3: 'int16',
  4: 'uint16',
  5: 'int32',
  6: 'uint32',
  7: 'single',
  9: 'double',
  12: 'int64',
  13: 'uint64',
};
const [MATRIX, COMPRESSED] = [14, 15];
const [CELL_CLASS, STRUCT_CLASS, FIRST_NUMERIC_CLASS] = [1, 2, 6];
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];
const HEADER_BYTES = 128;
const LEAST_SAMPLES_BYTES = 1024;
const MAX_DEPTH = 16;
/** Of a name, a shape or a list of fields, which are held. */
const MAX_LABEL_BYTES = 2 ** 20;

export const wordAt = (bytes: Buffer, at: number, bigEndian: boolean): number =>
  bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);

/** A tagged stretch of bytes. While it is the current one, `input` stands at its start. */
interface Element {
  readonly type: number;
  readonly store: ByteStore;
  readonly input: Input;
  readonly offsetBytes: number;
  readonly lengthBytes: number;
}

/** Walks the file once, and notes where the numbers of each array lie. */
class Version5Reader {
  readonly arrays: StoredArray[] = [];
  readonly others: string[] = [];
  #bigEndian = false;

  async read(store: ByteStore, isInner = false): Promise<void> {
    const input = await store.open(0);
    try {
      if (!isInner) this.#bigEndian = (await input.take(HEADER_BYTES)).toString('latin1', 126) === 'MI';
      for await (const element of this.#elementsOf({ store, input, offsetBytes: 0, lengthBytes: Infinity })) {
        if (element.type !== COMPRESSED || isInner) await this.#readVariable(element);
        else await this.read(inflated(store, element.offsetBytes, element.lengthBytes), true);
      }
    } finally {
      input.close();
    }
  }

  async *#elementsOf(outer: Omit<Element, 'type'>): AsyncGenerator<Element, undefined> {
    const { store, input } = outer;
    const end = outer.offsetBytes + outer.lengthBytes;
    while (input.takenBytes + 8 <= end) {
      const tag = await input.peek(8);
      if (tag.length < 8) return;
      const word = wordAt(tag, 0, this.#bigEndian);
      // A small element keeps its length in the upper half of its first word, and its data in the second.
      const isSmall = word >>> 16 !== 0;
      const lengthBytes = isSmall ? word >>> 16 : wordAt(tag, 4, this.#bigEndian);
      await input.skip(isSmall ? 4 : 8);
      const offsetBytes = input.takenBytes;
      const until = offsetBytes + lengthBytes;
      if (until <= end) {
        yield { type: word & 0xffff, store, input, offsetBytes, lengthBytes };
        await input.skip(until - input.takenBytes);
      }
      if (input.takenBytes < until) throw damaged(store.name, 'ends before one of its variables does');
      await input.skip(word === COMPRESSED ? 0 : (isSmall ? 4 - lengthBytes : -lengthBytes) & 7);
    }
  }

  async #readVariable(variable: Element, path?: string, depth = 0): Promise<void> {
    if (variable.type !== MATRIX || variable.lengthBytes === 0) return;
    const fault = (why: string): BeatnoteError => damaged(variable.store.name, why);
    const elements = this.#elementsOf(variable);
    const next = async (): Promise<Element> => {
      const { value } = await elements.next();
      if (value) return value;
      throw fault('has a variable that is cut short');
    };
    const nextBytes = async (): Promise<Buffer> => {
      const { input, lengthBytes } = await next();
      return input.take(Math.min(lengthBytes, MAX_LABEL_BYTES));
    };
    const flags = wordAt(await nextBytes(), 0, this.#bigEndian);
    const sizes = await nextBytes();
    const ownName = (await nextBytes()).toString('latin1');
    const name = path ?? ownName;
    const [kind, complex] = [flags & 0xff, (flags & COMPLEX_FLAG) !== 0];
    const shape = Array.from({ length: Math.min(MAX_AXES + 1, sizes.length >> 2) }, (_, axis) =>
      wordAt(sizes, 4 * axis, this.#bigEndian),
    );

    // A struct of settings or results may have any number of small members, which must not hide the samples beside it.
    if (this.arrays.length + this.others.length >= MAX_ARRAYS && variable.lengthBytes < LEAST_SAMPLES_BYTES) return;
    if (this.arrays.length + this.others.length >= 2 * MAX_ARRAYS && path) return;
    if (this.arrays.length + this.others.length >= 3 * MAX_ARRAYS) throw fault(`has over ${MAX_ARRAYS} variables`);

    if ((kind === STRUCT_CLASS || kind === CELL_CLASS) && depth < MAX_DEPTH) {
      const fields = kind === CELL_CLASS ? [''] : this.#fieldsOf(await nextBytes(), await nextBytes());
      let index = 0;
      for await (const element of elements) {
        const place = Math.floor(index / fields.length) + 1;
        const member =
          kind === CELL_CLASS
            ? `{${place}}`
            : `${sizeOf(shape) > 1 ? `(${place})` : ''}.${fields[index % fields.length]}`;
        await this.#readVariable(element, name + member, depth + 1);
        index++;
      }
      return;
    }
    const type = Object.values(MATLAB_TYPES)[kind - FIRST_NUMERIC_CLASS];
    if (!type || flags & LOGICAL_FLAG || shape.length > MAX_AXES) {
      this.others.push(name);
      return;
    }
    const parts: Part[] = [];
    while (parts.length < (complex ? 2 : 1)) {
      const { type: code, store, offsetBytes, lengthBytes } = await next();
      // The numbers may be stored in a narrower type than their class.
      const stored = MATLAB_TYPES[ELEMENT_TYPES[code]];
      if (lengthBytes !== sizeOf(shape) * stored?.bytes)
        throw fault(`has a variable ${name} whose numbers do not fit its shape`);
      parts.push({ store, offsetBytes, type: { ...stored, bigEndian: this.#bigEndian } });
    }
    const numbers = (): AsyncIterable<Float64Array> => numbersOf(parts, sizeOf(shape));
    this.arrays.push({ name, shape, complex, columnMajor: true, type, numbers });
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

/** A MATLAB file of version 5 to 7. */
export async function readMat5(store: ByteStore): Promise<Pick<ArrayFile, 'arrays' | 'others'>> {
  const reader = new Version5Reader();
  await reader.read(store).catch((error) => {
    if (error instanceof BeatnoteError && error.code === 'format') throw error;
    // What is left are zlib's complaints, and words that lie beyond the end of their element.
    throw damaged(store.name, `is a damaged MATLAB file (${messageOf(error.cause ?? error)})`);
  });
  return reader;
}
