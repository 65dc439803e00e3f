const [PAYLOAD_START, STATUS_START] = [0x5a, 0x5b];
const TRAILER = Buffer.of(0xdb, 0xe0);

/** The four letters of each endpoint's type, as they lie on the wire. */
export const EndpointType = { base: 'SABR', sweep: 'CMFR', adc: 'XDAR' } as const;
/** Only a Position2Go has this one. */
export const GAIN_ENDPOINT_TYPE = 'G2PR';
export const Direction = { up: 0, alternating: 2 } as const;
export const Status = {
  ok: 0,
  badStart: 2,
  noEndpoint: 3,
  badTrailer: 7,
  badDirection: 0x20,
  unknown: 0xffff,
} as const;

export type InfineonMessage =
  | { readonly kind: 'payload'; readonly endpoint: number; readonly payload: Buffer }
  | { readonly kind: 'status'; readonly endpoint: number; readonly code: number }
  | { readonly kind: 'damage'; readonly code: number };

/** Little-endian unsigned integers, each given with its size in bytes. */
export function fields(...items: (readonly [value: number, bytes: number])[]): Buffer {
  return Buffer.concat(
    items.map(([value, bytes]) => {
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

export function encodePayload(endpoint: number, payload: Uint8Array): Buffer {
  return Buffer.concat([fields([PAYLOAD_START, 1], [endpoint, 1], [payload.length, 2]), payload, TRAILER]);
}

export function encodeStatus(endpoint: number, code: number): Buffer {
  return fields([STATUS_START, 1], [endpoint, 1], [code, 2]);
}

/** Frames by length alone, since every marker also occurs in samples. After damage, wait for silence and `reset`. */
export class MessageCutter {
  #held = Buffer.alloc(0);

  reset(): void {
    this.#held = Buffer.alloc(0);
  }

  push(chunk: Uint8Array): InfineonMessage[] {
    const messages: InfineonMessage[] = [];
    let held = Buffer.concat([this.#held, chunk]);
    while (held.length > 0) {
      const isStatus = held[0] === STATUS_START;
      const isStray = !isStatus && held[0] !== PAYLOAD_START;
      if (!isStray && held.length < 4) break;
      const length = isStray || isStatus ? 4 : 6 + held.readUInt16LE(2);
      if (!isStray && held.length < length) break;
      if (isStray || !(isStatus || held.subarray(length - 2, length).equals(TRAILER))) {
        this.reset();
        return [...messages, { kind: 'damage', code: isStray ? Status.badStart : Status.badTrailer }];
      }
      const endpoint = held[1];
      messages.push(
        isStatus
          ? { kind: 'status', endpoint, code: held.readUInt16LE(2) }
          : { kind: 'payload', endpoint, payload: held.subarray(4, length - 2) },
      );
      held = held.subarray(length);
    }
    this.#held = held;
    return messages;
  }
}

export interface RadarFrame {
  readonly number: number;
  readonly bits: number;
  /** Of one antenna. */
  readonly chirps: { readonly i: number[]; readonly q?: number[] }[];
}

const HEADER_BYTES = 18;

/** Gives nothing for a frame of the wrong size, without that antenna (from 1), or in a layout that is not known for sure. */
export function decodeFrame(payload: Buffer, antenna = 1): RadarFrame | undefined {
  if (payload.length < HEADER_BYTES) return undefined;
  const [chirps, antennas, samples] = [payload.readUInt32LE(5), payload[9], payload.readUInt32LE(10)];
  const [format, bits, interleaved] = payload.subarray(15);
  const chirpValues = antennas * samples * (format + 1);
  const fits = chirpValues > 0 && payload.length === HEADER_BYTES + Math.ceil((chirps * chirpValues * bits) / 8);
  if (!fits || format > 1 || bits < 1 || bits > 16 || (interleaved && antennas > 1)) return undefined;

  const mask = payload[14];
  if (!(mask & (1 << (antenna - 1)))) return undefined;
  const before = (mask & ((1 << (antenna - 1)) - 1)).toString(2).replaceAll('0', '').length;
  const first = before * samples * (format + 1);

  // Values are one stream of bits, low bits first.
  const data = Buffer.concat([payload.subarray(HEADER_BYTES), Buffer.alloc(2)]);
  const values = (from: number): number[] =>
    Array.from({ length: samples }, (_, n) => {
      const bit = (first + from + n) * bits;
      return (data.readUIntLE(bit >> 3, 3) >> (bit & 7)) & (2 ** bits - 1);
    });
  return {
    number: payload.readUInt32LE(1),
    bits,
    chirps: Array.from({ length: chirps }, (_, k) => ({
      i: values(k * chirpValues),
      q: format === 1 ? values(k * chirpValues + samples) : undefined,
    })),
  };
}
