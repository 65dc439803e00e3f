export const Command = { configure: 0x0e, measure: 0x0f, on: 0x10, off: 0x11 } as const;
export const [ACK, NAK] = [0xaa, 0xcc];

export const MODE_CODES = { fmcw: 3, 'dual-slope': 4, sawtooth: 2, cw: 1 } as const;
export type UradMode = keyof typeof MODE_CODES;

export const Want = { distance: 32, velocity: 16, snr: 8, i: 4, q: 2, movement: 1 } as const;

/** The ramps of the second triangle last this share of the first's. */
export const FAST_SHARE = 0.75;

/** Each field's width in the 56 bits of a packet, from the top. */
const WIDTHS = {
  mode: 3,
  startMhz: 8,
  bandwidthMhz: 8,
  samples: 8,
  targets: 3,
  mostRange: 8,
  mti: 2,
  sensitivityLessOne: 2,
  marginDb: 5,
  one: 1,
  wanted: 6,
  zero: 2,
} as const;

export type Config = Record<keyof typeof WIDTHS, number>;

/** Raw I and Q, with legal values for the detector that is not used. */
export const RAW = {
  targets: 1,
  mostRange: 100,
  mti: 0,
  sensitivityLessOne: 3,
  marginDb: 10,
  one: 1,
  wanted: Want.i | Want.q,
  zero: 0,
} as const;

const checksumOf = (bytes: Uint8Array): number => bytes.subarray(0, 7).reduce((sum, byte) => sum + byte) % 256;

/** The eight bytes that follow the command. */
export function encodeConfig(config: Config): Buffer {
  let bits = 0n;
  for (const [name, width] of Object.entries(WIDTHS))
    bits = (bits << BigInt(width)) | BigInt(config[name as keyof Config]);
  const packet = Buffer.alloc(8);
  packet.writeBigUInt64BE(bits << 8n);
  packet[7] = checksumOf(packet);
  return packet;
}

export function decodeConfig(packet: Buffer): Config | undefined {
  if (packet[7] !== checksumOf(packet)) return undefined;
  let shift = 64;
  const fields = Object.entries(WIDTHS).map(([name, width]) => {
    shift -= width;
    return [name, Number(BigInt.asUintN(width, packet.readBigUInt64BE() >> BigInt(shift)))];
  });
  return Object.fromEntries(fields);
}

/** The samples in each ramp of the I block, and of the Q block. */
export function segmentsOf({ mode, samples }: Config): number[] {
  const fast = Math.ceil(FAST_SHARE * samples);
  if (mode === MODE_CODES['dual-slope']) return [samples, samples, fast, fast];
  return mode === MODE_CODES.fmcw ? [samples, samples] : [samples];
}

export const segmentBytes = (samples: number): number => 3 * Math.ceil(samples / 2);

/** Two 12-bit samples in three bytes, high bits first. */
export function packSegment(codes: readonly number[]): Buffer {
  const bytes = Buffer.alloc(segmentBytes(codes.length));
  for (let n = 0; n < codes.length; n += 2) bytes.writeUIntBE((codes[n] << 12) | (codes[n + 1] ?? 0), 1.5 * n, 3);
  return bytes;
}

/** The segments of I, and then those of Q. */
export function unpackReply(reply: Buffer, segments: readonly number[]): number[][] {
  let next = 0;
  return [...segments, ...segments].map((samples) => {
    const at = next;
    next += segmentBytes(samples);
    return Array.from(
      { length: samples },
      (_, n) => (reply.readUIntBE(at + 3 * (n >> 1), 3) >> (n % 2 ? 0 : 12)) & 0xfff,
    );
  });
}
