import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Distance2GoMock } from '../../../mocks/modules/distance2go.js';
import {
  decodeFrame,
  encodePayload,
  encodeStatus,
  MessageCutter,
} from '../../../src/sources/devices/distance2go/protocol.js';
import { tapped } from '../../support/bench-device.js';
import { hex } from '../../support/hex.js';
import { judge } from '../../support/judge.js';
import { drive } from '../../support/modules.js';
import { some } from '../../support/quick.js';
import { sceneOf } from '../../support/scenes.js';

const SCENE = sceneOf({ target: [{ range: 6, velocity: 1.5, rcs: 30 }] });
const D2G = { device: 'distance2go', durationS: 1.5 };

// Requests by Infineon's library, and answers that it accepted.
it.each([
  [
    'distance2go',
    '5A 00 01 00 00 DB E0',
    '5A 00 14 00 00 03 53 41 42 52 01 00 43 4D 46 52 01 00 58 44 41 52 01 00 DB E0 5B 00 00 00',
  ],
  ['distance2go', '5A 00 01 00 01 DB E0', '5A 00 07 00 01 01 00 02 00 03 00 DB E0 5B 00 00 00'],
  [
    'distance2go',
    '5A 01 01 00 22 DB E0',
    '5A 01 16 00 23 A8 97 6E 01 E8 A4 71 01 01 01 07 01 01 00 00 01 6D 6F 63 6B 00 DB E0 5B 01 00 00',
  ],
  ['distance2go', '5A 01 05 00 02 00 00 00 00 DB E0', '5B 01 00 00'],
  ['position2go', '5A 01 0B 00 41 40 00 00 00 10 00 00 00 03 02 DB E0', '5B 01 00 00'],
  ['distance2go', '5A 02 0B 00 01 A8 97 6E 01 E8 A4 71 01 00 07 DB E0', '5B 02 00 00'],
  ['distance2go', '5A 02 0B 00 01 A8 97 6E 01 E8 A4 71 01 02 07 DB E0', '5B 02 20 00'],
  ['distance2go', '5A 02 01 00 00 DB E0', '5A 02 0B 00 01 A8 97 6E 01 E8 A4 71 01 00 07 DB E0 5B 02 00 00'],
  ['position2go', '5A 01 01 00 34 DB E0', '5A 01 05 00 35 E0 93 04 00 DB E0 5B 01 00 00'],
  ['position2go', '5A 03 01 00 00 DB E0', '5A 03 07 00 01 55 41 03 00 0C 00 DB E0 5B 03 00 00'],
  ['distance2go', '5A 01 05 00 02 A0 86 01 00 DB E0', '5B 01 00 00'],
] as const)('the %s mock answers %s', (model, request, answer) => {
  const mock = new Distance2GoMock(SCENE, model);
  expect(Buffer.concat([...hex(request)].flatMap((byte) => mock.receive(Uint8Array.of(byte))))).toEqual(hex(answer));
});

it('decodes the golden frame, and no other layout or size', () => {
  const payload = hex('00 07 00 00 00 01 00 00 00 01 04 00 00 00 01 01 0C 00 BC 3A 12 00 F0 FF 00 F8 7F 01 00 80');
  expect(decodeFrame(payload)).toEqual({
    number: 7,
    bits: 12,
    chirps: [{ i: [2748, 291, 0, 4095], q: [2048, 2047, 1, 2048] }],
  });
  expect([decodeFrame(payload.subarray(0, -1)), decodeFrame(Buffer.from(payload.with(15, 2)))]).toEqual([
    undefined,
    undefined,
  ]);
});

it('frames by length, whatever markers the data holds and wherever it is cut', () => {
  const data = fc
    .array(fc.constantFrom(0x5a, 0x5b, 0xdb, 0xe0, 0), { minLength: 1 })
    .map((bytes) => Buffer.from(bytes));
  fc.assert(
    fc.property(data, fc.nat(20), (payload, at) => {
      const [wire, cutter] = [Buffer.concat([encodePayload(1, payload), encodeStatus(1, 0)]), new MessageCutter()];
      expect([...cutter.push(wire.subarray(0, at)), ...cutter.push(wire.subarray(at))]).toEqual([
        { kind: 'payload', endpoint: 1, payload },
        { kind: 'status', endpoint: 1, code: 0 },
      ]);
    }),
  );
});

it.each(
  some([
    ['alternating', {}, 'triangle', 0.02],
    ['distance2go', {}, 'sawtooth', 0.15],
    ['position2go', {}, 'sawtooth', 0.05],
  ] as const),
)('gives the truth from a %s with %j', async (model, options, shape, mostMps) => {
  const run = await drive(new Distance2GoMock(SCENE, model), { ...D2G, ...options });
  const { ghosts, targets } = judge({ scene: SCENE, frames: run.frames.filter(({ timeS }) => timeS > 0.7) });
  expect(run.notices[0].message).toContain(shape);
  expect([ghosts, targets[0].seenShare, run.warned]).toEqual([0, 1, []]);
  expect(targets[0].velocityRmsMps).toBeLessThan(mostMps);
});

it("uses all of a Position2Go's chirps, says at what rate, and lets that be overruled", async () => {
  for (const [prfHz, stepS] of [
    [undefined, 500e-6],
    [1250, 800e-6],
  ]) {
    const { frames, notices } = await drive(new Distance2GoMock(SCENE, 'position2go'), {
      ...D2G,
      durationS: 0.1,
      prfHz,
    });
    expect(frames[15].timeS - frames[0].timeS).toBeCloseTo(15 * stepS, 6);
    expect(notices.some(({ message }) => /every 500 µs/.test(message))).toBe(!prfHz);
  }
});

it("sets a Position2Go's gain and antenna, and refuses them where a board has none", async () => {
  const levelDb = async (options: object) => {
    const { frames } = await drive(new Distance2GoMock(SCENE, 'position2go'), { ...D2G, durationS: 0.02, ...options });
    return Math.max(...frames[0].profile().upDb.subarray(8));
  };
  const usualDb = await levelDb({});
  expect(usualDb - (await levelDb({ receiverGain: 10 ** 1.2 }))).toBeCloseTo(12, 0);
  expect(usualDb - (await levelDb({ antenna: 2 }))).toBeCloseTo(3, 0);
  for (const [options, message] of [
    [{ receiverGain: 10 }, /no gain to set/],
    [{ antenna: 2 }, /1 receiving antenna/],
  ])
    await expect(drive(new Distance2GoMock(SCENE, 'distance2go'), { ...D2G, ...options })).rejects.toThrow(message);
});

it('looks its endpoints up', async () => {
  const mock = new Distance2GoMock(SCENE, 'distance2go');
  const swap = (endpoint: number) => [0, 3, 2, 1][endpoint];
  const renumbered = tapped(mock, (bytes) =>
    new MessageCutter().push(bytes).map((message) => {
      if (message.kind !== 'payload')
        return encodeStatus(swap(message.kind === 'status' ? message.endpoint : 0), message.code);
      const text = message.payload.toString('latin1').replace(/SABR(.*)XDAR/s, 'XDAR$1SABR');
      return encodePayload(swap(message.endpoint), Buffer.from(text, 'latin1'));
    }),
  );
  const receive = (bytes: Uint8Array) => renumbered.receive(bytes.with(1, swap(bytes[1])));
  const { frames } = await drive(Object.assign(Object.create(renumbered), { receive }), { ...D2G, durationS: 0.1 });
  expect(frames[0].detections).toMatchObject([{ rangeM: expect.closeTo(6.27, 1) }]);
});

it('loses one frame to a byte too many', async () => {
  let frames = 0;
  const noisy = tapped(new Distance2GoMock(SCENE, 'distance2go'), (bytes) =>
    bytes.length > 500 && ++frames === 9 ? [bytes.subarray(0, 99), Uint8Array.of(0x5a), bytes.subarray(99)] : [bytes],
  );
  expect(await drive(noisy, D2G)).toMatchObject({ lostSweeps: 1, warned: ['loss'] });
});
