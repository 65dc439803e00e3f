import type { SampleType } from '../../../model/sample-type.js';
import { type ByteStore, numbersOf } from './byte-store.js';
import { MATLAB_TYPES, wordAt } from './mat5.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { damaged, MAX_ARRAYS, sizeOf } from './stored-array.js';

const { double, single, int32, int16, uint16, uint8 } = MATLAB_TYPES;
const TYPES = [double, single, int32, int16, uint16, uint8];
const [FIELD_BYTES, MOST_NAME_BYTES] = [20, 65];

interface Variable {
  readonly name: string;
  readonly shape: readonly number[];
  readonly complex: boolean;
  readonly isNumeric: boolean;
  readonly type: SampleType;
  readonly headerBytes: number;
}

/** Version 4 has no header, so it is known by whether its first variable makes sense. */
export function version4VariableIn(head: Buffer): Variable | undefined {
  if (head.length < FIELD_BYTES) return undefined;
  const bigEndian = head.readUInt32LE(0) > 999;
  const [code, rows, columns, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((at) => wordAt(head, at, bigEndian));
  const type = TYPES[Math.floor((code % 1000) / 10)];
  const name = head.toString('latin1', FIELD_BYTES, FIELD_BYTES + Math.min(nameBytes, MOST_NAME_BYTES));
  if (!type || Math.floor(code / 1000) !== Number(bigEndian) || imaginary > 1 || !/^\w+\0$/.test(name))
    return undefined;
  return {
    name: name.slice(0, -1),
    shape: [rows, columns],
    complex: imaginary === 1,
    isNumeric: code % 10 === 0,
    type: { ...type, bigEndian },
    headerBytes: FIELD_BYTES + nameBytes,
  };
}

/** A MATLAB file of version 4. */
export async function readMat4(store: ByteStore): Promise<Pick<ArrayFile, 'arrays' | 'others'>> {
  const [arrays, others]: [StoredArray[], string[]] = [[], []];
  const input = await store.open(0);
  try {
    while (arrays.length + others.length < MAX_ARRAYS) {
      const head = await input.peek(FIELD_BYTES + MOST_NAME_BYTES);
      if (head.length === 0) break;
      const variable = version4VariableIn(head);
      if (!variable) throw damaged(store.name, `has no variable at byte ${input.takenBytes}`);
      const { name, shape, complex, type } = variable;
      const [from, partBytes] = [input.takenBytes + variable.headerBytes, sizeOf(shape) * type.bytes];
      const parts = (complex ? [from, from + partBytes] : [from]).map((offsetBytes) => ({ store, offsetBytes, type }));
      const until = from + parts.length * partBytes;
      await input.skip(until - input.takenBytes);
      if (input.takenBytes < until) throw damaged(store.name, `ends before its variable ${name} does`);
      const numbers = (): AsyncIterable<Float64Array> => numbersOf(parts, sizeOf(shape));
      if (variable.isNumeric) arrays.push({ name, shape, complex, columnMajor: true, type, numbers });
      else others.push(name);
    }
  } finally {
    input.close();
  }
  return { arrays, others };
}
