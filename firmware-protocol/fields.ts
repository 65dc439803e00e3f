/** The size of a little-endian unsigned integer, in bytes. */
type Width = 1 | 2 | 4;

/** Thrown when a payload ends before its fields do. */
export class ShortPayload extends Error {}

export interface Cursor {
  readonly bytes: Uint8Array;
  at: number;
}

/** One description of a field serves both directions, so that they cannot disagree. */
export interface Field<T> {
  write(out: number[], value: T): void;
  read(cursor: Cursor): T;
}

function unsigned(width: Width): Field<number> {
  const limit = 256 ** width;
  return {
    write(out: number[], value: number): void {
      if (!Number.isInteger(value) || value < 0 || value >= limit) {
        throw new RangeError(`${value} does not fit an unsigned ${8 * width}-bit field`);
      }
      for (let byte = 0; byte < width; byte++) out.push((value >>> (8 * byte)) & 0xff);
    },
    read(cursor: Cursor): number {
      if (cursor.at + width > cursor.bytes.length) throw new ShortPayload();
      let value = 0;
      for (let byte = 0; byte < width; byte++) value |= cursor.bytes[cursor.at++] << (8 * byte);
      return value >>> 0;
    },
  };
}

export const u8: Field<number> = unsigned(1);
export const u16: Field<number> = unsigned(2);
export const u32: Field<number> = unsigned(4);

/** A one-byte count, then that many items. */
export function list(item: Field<number>): Field<readonly number[]> {
  return {
    write(out: number[], values: readonly number[]): void {
      u8.write(out, values.length);
      for (const value of values) item.write(out, value);
    },
    read(cursor: Cursor): number[] {
      const values = new Array<number>(u8.read(cursor));
      for (let n = 0; n < values.length; n++) values[n] = item.read(cursor);
      return values;
    },
  };
}

const characters = list(u8);

export const ascii: Field<string> = {
  write(out: number[], text: string): void {
    const codes = Array.from(text, (character) => character.charCodeAt(0));
    characters.write(out, codes);
  },
  read: (cursor: Cursor): string => String.fromCharCode(...characters.read(cursor)),
};

/** Fields one after another, in the order given. */
export function struct<T extends object>(fields: { [K in keyof T]: Field<T[K]> }): Field<T> {
  const keys = Object.keys(fields) as (keyof T)[];
  return {
    write(out: number[], value: T): void {
      for (const key of keys) fields[key].write(out, value[key]);
    },
    read(cursor: Cursor): T {
      const value = {} as T;
      for (const key of keys) value[key] = fields[key].read(cursor);
      return value;
    },
  };
}
