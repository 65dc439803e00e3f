import { crc32, deflateRawSync, deflateSync } from 'node:zlib';

// Writers for the array formats, from their specifications.

export interface Stored {
  shape: number[];
  /** In the file's own order. */
  real: number[];
  imaginary?: number[];
}

const WRITERS = { i2: 'Int16', u2: 'UInt16', i4: 'Int32', f4: 'Float', f8: 'Double' };

function bytesOf(values: number[], type: string, bigEndian: boolean) {
  const size = Number(type[1]);
  const bytes = Buffer.alloc(size * values.length);
  for (const [n, value] of values.entries()) bytes[`write${WRITERS[type]}${bigEndian ? 'BE' : 'LE'}`](value, n * size);
  return bytes;
}

export function npyOf(
  { shape, real, imaginary }: Stored,
  { type = 'f8', bigEndian = false, fortran = false, descr = '' } = {},
) {
  const own = descr || `${bigEndian ? '>' : '<'}${imaginary ? `c${2 * Number(type[1])}` : type}`;
  const header = `{'descr': '${own}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }\n`;
  const values = imaginary ? real.flatMap((value, n) => [value, imaginary[n]]) : real;
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\0', 'latin1'),
    bytesOf([header.length], 'u2', false),
    Buffer.from(header),
    bytesOf(values, type, bigEndian),
  ]);
}

export function zipOf(members: Record<string, Buffer>, compressed = true) {
  const [locals, entries] = [[], []];
  const words = (type, ...values) => bytesOf(values, type, false);
  for (const [name, data] of Object.entries(members)) {
    const packed = compressed ? deflateRawSync(data) : data;
    const common = [
      words('u2', 20, 0, compressed ? 8 : 0, 0, 33),
      words('i4', crc32(data) | 0, packed.length, data.length),
      words('u2', name.length, 0),
    ];
    entries.push(
      Buffer.from('PK\x01\x02\x14\0'),
      ...common,
      Buffer.alloc(10),
      words('i4', Buffer.concat(locals).length),
      Buffer.from(name),
    );
    locals.push(Buffer.from('PK\x03\x04'), ...common, Buffer.from(name), packed);
  }
  const [body, directory, { length }] = [Buffer.concat(locals), Buffer.concat(entries), Object.keys(members)];
  return Buffer.concat([
    body,
    directory,
    Buffer.from('PK\x05\x06'),
    words('u2', 0, 0, length, length),
    words('i4', directory.length, body.length),
    Buffer.alloc(2),
  ]);
}

export function mat4Of(name: string, { shape, real, imaginary = [] }: Stored, bigEndian = false) {
  const header = bytesOf(
    [bigEndian ? 1000 : 0, ...shape, Number(imaginary.length > 0), name.length + 1],
    'i4',
    bigEndian,
  );
  return Buffer.concat([header, Buffer.from(`${name}\0`), bytesOf([...real, ...imaginary], 'f8', bigEndian)]);
}

/** A value with no shape is a struct of those fields. */
export function mat5Of(
  variables: Record<string, Stored | Record<string, Stored>>,
  { bigEndian = false, compressed = true } = {},
) {
  const words = (...values) => bytesOf(values, 'i4', bigEndian);
  const element = (type, data, padding = -data.length & 7) =>
    Buffer.concat([words(type, data.length), data, Buffer.alloc(padding)]);
  const matrix = (name, value) => {
    const fields = value.shape ? undefined : Object.entries(value);
    const contents = fields
      ? [
          element(5, words(32)),
          element(1, Buffer.from(fields.map(([field]) => field.padEnd(32, '\0')).join(''))),
          ...fields.map(([, inner]) => matrix('', inner)),
        ]
      : [value.real, value.imaginary].filter(Boolean).map((part) => element(9, bytesOf(part, 'f8', bigEndian)));
    const flags = element(6, words(fields ? 2 : value.imaginary ? 0x806 : 6, 0));
    return element(
      14,
      Buffer.concat([flags, element(5, words(...(value.shape ?? [1, 1]))), element(1, Buffer.from(name)), ...contents]),
    );
  };
  const matrices = Object.entries(variables).map(([name, value]) => matrix(name, value));
  const header = Buffer.from('MATLAB 5.0 MAT-file'.padEnd(124) + (bigEndian ? '\x01\0MI' : '\0\x01IM'));
  return Buffer.concat([header, ...matrices.map((one) => (compressed ? element(15, deflateSync(one), 0) : one))]);
}
