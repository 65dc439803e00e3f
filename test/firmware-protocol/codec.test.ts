import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeMessage } from '../../firmware-protocol/codec.js';
import { crc16 } from '../../firmware-protocol/crc.js';
import { encodeFrame } from '../../firmware-protocol/framing.js';
import golden from '../../firmware-protocol/golden-frames.json' with { type: 'json' };
import { MAX_BLOCK_WORDS, type Message } from '../../firmware-protocol/messages.js';
import { messagesIn } from '../support/wire.js';

const bytesOf = (hex: string) => Uint8Array.from(hex.split(' '), (byte) => Number.parseInt(byte, 16));

const unsigned = (bits: number) => fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 2 ** bits - 1 }));
const block = fc.record({
  type: fc.constant('block' as const),
  generation: unsigned(8),
  flags: unsigned(8),
  counter: unsigned(32),
  rampOffset: unsigned(16),
  words: fc.array(unsigned(16), { maxLength: MAX_BLOCK_WORDS, size: 'max' }),
});
const blocks = fc.array(block, { minLength: 3, maxLength: 6 });
const wireOf = (messages: Message[]) => Buffer.concat(messages.map(encodeMessage));

describe('golden frames', () => {
  it.each(golden.frames)('$name has its exact bytes', ({ message, sequence, wire }) => {
    expect(encodeMessage(message as Message, sequence)).toEqual(bytesOf(wire));
    expect(messagesIn(bytesOf(wire))).toEqual([message]);
  });

  it.each(golden.dropped)('drops $name', ({ wire }) => {
    expect(messagesIn(bytesOf(wire))).toEqual([]);
  });

  it.each(golden.refused)('cannot read $name, and says why', ({ wire, reason }) => {
    expect(messagesIn(bytesOf(wire))).toEqual([{ type: 'unreadable', reason }]);
  });

  it("has CRC-16/GENIBUS's published check value", () => {
    expect(crc16(Buffer.from('123456789'))).toBe(0xd64e);
  });
});

describe('a byte stream', () => {
  it('gives its messages back wherever it is cut', () => {
    fc.assert(
      fc.property(blocks, fc.integer({ min: 1, max: 200 }), (sent, size) => {
        const wire = wireOf(sent);
        const chunks = Array.from({ length: Math.ceil(wire.length / size) }, (_, k) =>
          wire.subarray(k * size, (k + 1) * size),
        );
        expect(messagesIn(...chunks)).toEqual(sent);
      }),
    );
  });

  it('loses at most the frame in which a byte is changed, lost or inserted', () => {
    const damage = fc.constantFrom([1, 1], [1, 0], [0, 1]);
    fc.assert(
      fc.property(blocks, fc.nat(), damage, unsigned(8), (sent, place, [removed, added], byte) => {
        const frames = sent.map((message, k) => [...encodeMessage(message, k)]);
        frames[1].splice(place % frames[1].length, removed, ...new Array(added).fill(byte));
        expect([sent, sent.toSpliced(1, 1)]).toContainEqual(messagesIn(Uint8Array.from(frames.flat())));
      }),
      { numRuns: 2000 },
    );
  });

  it('may begin with any junk', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 2000, size: 'max' }), blocks, (junk, sent) => {
        expect(messagesIn(junk, wireOf(sent))).toEqual(sent);
      }),
    );
  });

  it('may hold any payload under a good CRC without breaking the decoder', () => {
    const types = fc.constantFrom(1, 2, 6, 0x81, 0x82, 0x90, 0x91, 0xff);
    fc.assert(
      fc.property(types, fc.uint8Array({ maxLength: 160, size: 'max' }), (type, payload) => {
        expect(messagesIn(encodeFrame({ version: 1, type, sequence: 0, payload }))).toHaveLength(1);
      }),
    );
  });
});

describe('a message', () => {
  it('may grow new fields at its end', () => {
    const wire = encodeFrame({ version: 1, type: 0x83, sequence: 0, payload: Uint8Array.of(7, 1, 2, 3) });
    expect(messagesIn(wire)).toEqual([{ type: 'done', request: 7 }]);
  });

  it.each([256, -1, 0.5])('refuses to put %d in a byte', (request) => {
    expect(() => encodeMessage({ type: 'done', request }, 0)).toThrow(RangeError);
  });

  it('takes 145 bytes as a full block, as the link budget in the specification assumes', () => {
    const words = new Array(MAX_BLOCK_WORDS).fill(0);
    const wire = encodeMessage({ type: 'block', generation: 1, flags: 0, counter: 0, rampOffset: 0, words }, 0);
    expect(wire).toHaveLength(145);
  });
});
