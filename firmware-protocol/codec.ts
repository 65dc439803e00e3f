import { ascii, type Field, list, ShortPayload, struct, u8, u16, u32 } from './fields.js';
import { encodeFrame, PROTOCOL_VERSION, type WireFrame } from './framing.js';
import { type Limits, type Message, Refusal, type Settings } from './messages.js';

const settings = struct<Settings>({
  generation: u8,
  mode: u8,
  channels: u8,
  tuning: u8,
  carrierKhz: u32,
  bandwidthHz: u32,
  sampleTicks: u32,
  rampSamples: u16,
  lowCode: u16,
  highCode: u16,
  parkCode: u16,
  watchdogMs: u16,
});

const limits = struct<Limits>({
  abilities: u16,
  adcBits: u8,
  dacBits: u8,
  clockHz: u32,
  minWordTicks: u32,
  maxSampleTicks: u32,
  minRampSamples: u16,
  maxRampSamples: u16,
  minFrequencyKhz: u32,
  maxFrequencyKhz: u32,
});

type Layouts = {
  [T in Message['type']]: { code: number; payload: Field<Omit<Message & { type: T }, 'type'>> };
};

const LAYOUTS: Layouts = {
  identify: { code: 0x01, payload: struct({}) },
  configure: { code: 0x02, payload: struct({ settings }) },
  start: { code: 0x03, payload: struct({}) },
  stop: { code: 0x04, payload: struct({}) },
  keepAlive: { code: 0x05, payload: struct({}) },
  writePll: { code: 0x06, payload: struct({ words: list(u32) }) },
  identity: { code: 0x81, payload: struct({ request: u8, limits, settings, name: ascii }) },
  configured: { code: 0x82, payload: struct({ request: u8, firstSample: u32, qDelayTicks: u32, settings }) },
  done: { code: 0x83, payload: struct({ request: u8 }) },
  refused: { code: 0x8f, payload: struct({ request: u8, reason: u8 }) },
  block: {
    code: 0x90,
    payload: struct({ generation: u8, flags: u8, counter: u32, rampOffset: u16, words: list(u16) }),
  },
  stopped: { code: 0x91, payload: struct({ reason: u8 }) },
  azimuth: { code: 0x92, payload: struct({ counter: u32, centidegrees: u16 }) },
};

const TYPES = new Map(Object.entries(LAYOUTS).map(([type, { code }]) => [code, type as Message['type']]));

/** A frame that passed its CRC and still cannot be understood. */
export interface Unreadable {
  readonly type: 'unreadable';
  /** One of `Refusal`. */
  readonly reason: number;
}

/** The bytes to put on the wire. */
export function encodeMessage(message: Message, sequence: number): Uint8Array {
  const { code, payload }: { code: number; payload: Field<object> } = LAYOUTS[message.type];
  const bytes: number[] = [];
  payload.write(bytes, message);
  return encodeFrame({ version: PROTOCOL_VERSION, type: code, sequence, payload: Uint8Array.from(bytes) });
}

/** Bytes after the last known field are ignored: that is how the protocol grows. */
export function decodeMessage(frame: WireFrame): Message | Unreadable {
  if (frame.version !== PROTOCOL_VERSION) return { type: 'unreadable', reason: Refusal.version };
  const type = TYPES.get(frame.type);
  if (!type) return { type: 'unreadable', reason: Refusal.unknownType };
  try {
    return { type, ...LAYOUTS[type].payload.read({ bytes: frame.payload, at: 0 }) } as Message;
  } catch (error) {
    if (error instanceof ShortPayload) return { type: 'unreadable', reason: Refusal.malformed };
    throw error;
  }
}
