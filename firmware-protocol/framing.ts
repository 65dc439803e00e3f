import { crc16 } from './crc.js';

export const PROTOCOL_VERSION = 1;
export const DEFAULT_BAUD_RATE = 1_000_000;

/** Keeps a whole frame in a small RAM buffer, and short enough that COBS always adds exactly one byte. */
const MAX_PAYLOAD_BYTES = 160;

const HEADER_BYTES = 3;
const CRC_BYTES = 2;
const MAX_STUFFED_BYTES = 1 + HEADER_BYTES + MAX_PAYLOAD_BYTES + CRC_BYTES;

/** What a frame adds to its payload on the wire. */
const FRAME_OVERHEAD_BYTES = 2 + 1 + HEADER_BYTES + CRC_BYTES;

export interface WireFrame {
  readonly version: number;
  readonly type: number;
  readonly sequence: number;
  readonly payload: Uint8Array;
}

export function encodeFrame({ version, type, sequence, payload }: WireFrame): Uint8Array {
  if (payload.length > MAX_PAYLOAD_BYTES) {
    throw new RangeError(`a payload holds at most ${MAX_PAYLOAD_BYTES} bytes, not ${payload.length}`);
  }
  const wire = new Uint8Array(payload.length + FRAME_OVERHEAD_BYTES);
  const body = wire.subarray(2, -1);
  body.set([version, type, sequence]);
  body.set(payload, HEADER_BYTES);
  const crc = crc16(body.subarray(0, -CRC_BYTES));
  body.set([crc >> 8, crc & 0xff], body.length - CRC_BYTES);

  // COBS in place: each zero becomes the distance to the next one.
  let nextZero = wire.length - 1;
  for (let at = nextZero - 1; at > 0; at--) {
    if (wire[at] !== 0) continue;
    wire[at] = nextZero - at;
    nextZero = at;
  }
  return wire;
}

/** Decodes the bytes between two delimiters, which it overwrites. */
function decodeFrame(stuffed: Uint8Array): WireFrame | undefined {
  if (stuffed.length < 1 + HEADER_BYTES + CRC_BYTES) return undefined;
  let at = 0;
  while (at < stuffed.length) {
    const distance = stuffed[at];
    stuffed[at] = 0;
    at += distance;
  }
  const body = stuffed.subarray(1);
  const crc = (body[body.length - 2] << 8) | body[body.length - 1];
  if (at !== stuffed.length || crc16(body.subarray(0, -CRC_BYTES)) !== crc) return undefined;
  return { version: body[0], type: body[1], sequence: body[2], payload: body.slice(HEADER_BYTES, -CRC_BYTES) };
}

/** Finds frames in a byte stream that may start anywhere, be cut anywhere, and hold anything. */
export class FrameDecoder {
  readonly #stuffed = new Uint8Array(MAX_STUFFED_BYTES);
  #length = 0;

  push(chunk: Uint8Array): WireFrame[] {
    const frames: WireFrame[] = [];
    const stuffed = this.#stuffed;
    let length = this.#length;
    for (let n = 0; n < chunk.length; n++) {
      if (chunk[n] !== 0) {
        if (length < MAX_STUFFED_BYTES) stuffed[length] = chunk[n];
        length++;
        continue;
      }
      const frame = length > 0 && length <= MAX_STUFFED_BYTES && decodeFrame(stuffed.subarray(0, length));
      if (frame) frames.push(frame);
      length = 0;
    }
    this.#length = length;
    return frames;
  }
}
