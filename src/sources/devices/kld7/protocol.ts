// The packets of an RFbeam K-LD7: four capitals, a length, and a payload, little-endian and with no checksum.

/** By the index that INIT takes. The module always starts at the first. */
export const BAUD_RATES = [115_200, 460_800, 921_600, 2_000_000, 3_000_000];
/** By the index of each setting. */
export const CARRIERS_HZ = [24.05e9, 24.15e9, 24.25e9];
export const TOP_SPEEDS_MPS = [12.5, 25, 50, 100].map((kmh) => kmh / 3.6);
export const TOP_RANGES_M = [5, 10, 30, 100];
/** Where each lies in the parameter block, and the command that sets it. */
export const SETTINGS = { carrier: [19, 'RBFR'], speed: [20, 'RSPI'], range: [21, 'RRAI'] } as const;
export type Settings = Record<keyof typeof SETTINGS, number>;

export const FRAME_SAMPLES = 256;
/** The second antenna is on the left, since the vendor's angle is positive where its phase leads. */
export const SPACING_M = -0.006223;
export const Wanted = { raw: 0x01, targets: 0x04, done: 0x20 } as const;
export const RESPONSES = ['OK', 'unknown command', 'bad value', 'wrong version', 'UART error', 'busy', 'timeout'];

/** The payload of each packet that a module sends has one of these lengths. */
const LENGTHS: Record<string, (bytes: number) => boolean> = {
  RESP: (bytes): boolean => bytes === 1,
  RPST: (bytes): boolean => bytes === 42,
  RADC: (bytes): boolean => bytes === 12 * FRAME_SAMPLES,
  RFFT: (bytes): boolean => bytes === 1024,
  PDAT: (bytes): boolean => bytes % 8 === 0 && bytes <= 96,
  TDAT: (bytes): boolean => bytes === 0 || bytes === 8,
  DDAT: (bytes): boolean => bytes === 6,
  DONE: (bytes): boolean => bytes === 4,
};
const HEADER_BYTES = 8;

export interface Packet {
  readonly name: string;
  readonly payload: Buffer;
  /** Bytes that belonged to no packet came just before it, so the one before may be damaged. */
  readonly afterJunk?: boolean;
}

export function encodePacket(name: string, content: number | Uint8Array = new Uint8Array(0)): Buffer {
  const payload = typeof content === 'number' ? new Uint8Array(Int32Array.of(content).buffer) : content;
  const header = Buffer.alloc(HEADER_BYTES, name, 'latin1');
  header.writeUInt32LE(payload.length, 4);
  return Buffer.concat([header, payload]);
}

export const isFromModule = (name: string, bytes: number): boolean =>
  Object.hasOwn(LENGTHS, name) && LENGTHS[name](bytes);

/** Cuts bytes into packets, and finds the next good header after any damage. */
export class PacketCutter {
  readonly #isKnown: (name: string, bytes: number) => boolean;
  #held: Buffer = Buffer.alloc(0);
  #afterJunk = false;

  constructor(isKnown = isFromModule) {
    this.#isKnown = isKnown;
  }

  get heldBytes(): number {
    return this.#held.length;
  }

  push(chunk: Uint8Array): Packet[] {
    const [bytes, packets]: [Buffer, Packet[]] = [Buffer.concat([this.#held, chunk]), []];
    let at = 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const [name, length] = [bytes.toString('latin1', at, at + 4), bytes.readUInt32LE(at + 4)];
      if (!this.#isKnown(name, length)) {
        this.#afterJunk = true;
        at++;
        continue;
      }
      if (at + HEADER_BYTES + length > bytes.length) break;
      packets.push({
        name,
        payload: bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + length),
        afterJunk: this.#afterJunk,
      });
      this.#afterJunk = false;
      at += HEADER_BYTES + length;
    }
    this.#held = bytes.subarray(at);
    return packets;
  }

  /** Forgets a packet that will never be whole. */
  reset(): void {
    this.#held = Buffer.alloc(0);
  }
}

/** Nothing, for a block with a setting that is not known. */
export function settingsIn(block: Buffer): Settings | undefined {
  const [carrier, speed, range] = Object.values(SETTINGS).map(([at]) => block[at]);
  return CARRIERS_HZ[carrier] && TOP_SPEEDS_MPS[speed] && TOP_RANGES_M[range] ? { carrier, speed, range } : undefined;
}

/** The module's own list. */
export function targetsIn(
  payload: Buffer,
): { rangeM: number; velocityMps: number; azimuthDeg: number; levelDb: number }[] {
  return Array.from({ length: payload.length / 8 }, (_, k) => ({
    rangeM: payload.readUInt16LE(8 * k) / 100,
    velocityMps: payload.readInt16LE(8 * k + 2) / 360,
    azimuthDeg: payload.readInt16LE(8 * k + 4) / 100,
    levelDb: payload.readUInt16LE(8 * k + 6) / 100,
  }));
}
