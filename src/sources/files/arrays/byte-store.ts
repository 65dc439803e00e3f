import { pipeline, Readable } from 'node:stream';
import { createInflate } from 'node:zlib';
import type { SampleType } from '../../../model/sample-type.js';
import { Input } from '../input.js';
import { decoderOf, MAX_ARRAY_BYTES } from './stored-array.js';

const CHUNK_NUMBERS = 2 ** 15;

/** Bytes that can be read again from any place, without being held. */
export interface ByteStore {
  readonly name: string;
  open(offsetBytes: number): Promise<Input>;
}

/** It closes the input. Only a pipe, which cannot be read twice, is held whole. */
export async function storeOf(input: Input): Promise<ByteStore & { close(): void }> {
  const { name } = input;
  const held = input.leftBytes === Infinity ? await input.whole(MAX_ARRAY_BYTES) : undefined;
  input.close();
  let opened: Input[] = [];
  return {
    name,
    async open(offsetBytes: number): Promise<Input> {
      const again = held ? new Input(name, Readable.from([held.subarray(offsetBytes)])) : await Input.open(name);
      if (!held) again.seek(offsetBytes);
      opened = [...opened.filter(({ closed }) => !closed), again];
      return again;
    },
    close(): void {
      for (const one of opened) one.close();
    },
  };
}

/** What some bytes of a store unpack to. A place in it is reached by unpacking all that comes before. */
export function inflated(store: ByteStore, fromByte: number, lengthBytes: number): ByteStore {
  async function* packed(): AsyncGenerator<Buffer> {
    const input = await store.open(fromByte);
    try {
      yield* input.takeInPieces(lengthBytes);
    } finally {
      input.close();
    }
  }
  return {
    name: store.name,
    async open(offsetBytes: number): Promise<Input> {
      // A failure also reaches whoever reads the input.
      const input = new Input(
        store.name,
        pipeline(packed, createInflate({ chunkSize: 2 ** 16 }), () => undefined),
      );
      await input.skip(offsetBytes);
      return input;
    },
  };
}

/** Where the real or the imaginary part of an array lies. */
export interface Part {
  readonly store: ByteStore;
  readonly offsetBytes: number;
  readonly type: SampleType;
}

/** Streams an array whose parts lie apart, with each imaginary part after its real part. */
export async function* numbersOf(parts: readonly Part[], count: number): AsyncGenerator<Float64Array> {
  const inputs: Input[] = [];
  try {
    for (const { store, offsetBytes } of parts) inputs.push(await store.open(offsetBytes));
    for (let left = count; left > 0; left -= CHUNK_NUMBERS) {
      const length = Math.min(left, CHUNK_NUMBERS);
      const numbers = new Float64Array(length * parts.length);
      for (const [k, { type }] of parts.entries()) {
        const own = decoderOf(type)?.(await inputs[k].take(length * type.bytes));
        if (own?.length !== length) return;
        for (let n = 0; n < length; n++) numbers[n * parts.length + k] = own[n];
      }
      yield numbers;
    }
  } finally {
    for (const input of inputs) input.close();
  }
}
