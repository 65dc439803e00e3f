import type { ReportedTarget } from '../../../model/sweep.js';

export const Command = { enter: 0xff, leave: 0xfe, trackSeveral: 0x90 } as const;
export const ANSWER_BIT = 0x100;

interface FrameLayout {
  readonly head: Buffer;
  readonly tail: Buffer;
  /** Otherwise a length follows the head. */
  readonly bodyBytes?: number;
}

const hex = (text: string): Buffer => Buffer.from(text, 'hex');

const LAYOUTS = {
  command: { head: hex('fdfcfbfa'), tail: hex('04030201') },
  ld2450: { head: hex('aaff0300'), tail: hex('55cc'), bodyBytes: 24 },
  ld2410: { head: hex('f4f3f2f1'), tail: hex('f8f7f6f5') },
} as const;
/** The size of the modules' own buffer. */
const MAX_BODY_BYTES = 64;

export type Kind = keyof typeof LAYOUTS;
export type LdModel = Exclude<Kind, 'command'>;

export interface Packet {
  readonly kind: Kind;
  /** Absent where the tail was not in its place. */
  readonly body?: Buffer;
}

export const u16 = (value: number): Buffer => Buffer.of(value & 0xff, (value >> 8) & 0xff);

export function encodePacket(kind: Kind, ...parts: Uint8Array[]): Buffer {
  const { head, tail, bodyBytes }: FrameLayout = LAYOUTS[kind];
  const body = Buffer.concat(parts);
  return Buffer.concat([head, ...(bodyBytes ? [] : [u16(body.length)]), body, tail]);
}

/** Finds packets by their head, and then checks their length and tail, which can also occur inside them. */
export function packetCutter(): (chunk: Uint8Array) => Packet[] {
  let held = Buffer.alloc(0);
  return (chunk: Uint8Array): Packet[] => {
    const bytes = Buffer.concat([held, chunk]);
    const packets: Packet[] = [];
    let at = 0;
    while (at + 6 <= bytes.length) {
      const kind = (Object.keys(LAYOUTS) as Kind[]).find((one) => LAYOUTS[one].head.compare(bytes, at, at + 4) === 0);
      if (!kind) {
        at++;
        continue;
      }
      const { tail, bodyBytes }: FrameLayout = LAYOUTS[kind];
      const from = at + (bodyBytes ? 4 : 6);
      const until = from + Math.min(bodyBytes ?? bytes.readUInt16LE(at + 4), MAX_BODY_BYTES);
      if (until + tail.length > bytes.length) break;
      const isWhole = tail.compare(bytes, until, until + tail.length) === 0;
      packets.push({ kind, body: isWhole ? bytes.subarray(from, until) : undefined });
      at = isWhole ? until + tail.length : at + 1;
    }
    held = bytes.subarray(at);
    return packets;
  };
}

export interface LdTarget {
  readonly targets: ReportedTarget[];
  readonly resolutionM?: number;
}

/** Its numbers are a size and a sign, with the top bit set for positive. */
export function decodeLd2450(body: Buffer): LdTarget {
  const slots = [0, 8, 16].map((at) => body.subarray(at, at + 8)).filter((slot) => slot.some(Boolean));
  const targets = slots.map((slot): ReportedTarget => {
    const [xMm, yMm, speedCmps] = [0, 2, 4].map(
      (at) => (slot.readUInt16LE(at) & 0x7fff) * (slot[at + 1] >> 7 ? 1 : -1),
    );
    return {
      rangeM: Math.hypot(xMm, yMm) / 1000,
      velocityMps: speedCmps / 100,
      azimuthDeg: (Math.atan2(xMm, yMm) * 180) / Math.PI,
      moving: speedCmps !== 0,
    };
  });
  return { targets, resolutionM: slots[0] && (slots[0].readUInt16LE(6) / 1000 || undefined) };
}

/** A distance counts only where the state vouches for it. One person is often both moving and still. */
export function decodeLd2410(body: Buffer, gateM: number): LdTarget | undefined {
  if (body.length < 13 || body[1] !== 0xaa) return undefined;
  const [moving, still] = [3, 6].map((at) => body.readUInt16LE(at) / 100);
  const [isMoving, isStill] = [(body[2] & 1) !== 0, (body[2] & 2) !== 0];
  const targets: ReportedTarget[] = isMoving ? [{ rangeM: moving, moving: true }] : [];
  if (isStill && !(isMoving && Math.abs(moving - still) < gateM)) targets.push({ rangeM: still, moving: false });
  return { targets };
}
