import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Ld24xxMock } from '../../../mocks/modules/ld24xx.js';
import {
  decodeLd2410,
  decodeLd2450,
  encodePacket,
  packetCutter,
} from '../../../src/sources/devices/ld24xx/protocol.js';
import { beatnote, parseCsv } from '../../support/cli.js';
import { hex } from '../../support/hex.js';
import { drive } from '../../support/modules.js';
import { mockOf, sceneOf } from '../../support/scenes.js';

const bodyOf = (packet: string) => packetCutter()(hex(packet))[0].body as Buffer;
const framed = (inner: string) => hex(`FD FC FB FA ${inner} 04 03 02 01`);

it("reads the vendor's LD2450 example with the vendor's signs", () => {
  expect(decodeLd2450(bodyOf(`AA FF 03 00 0E 03 B1 86 10 00 40 01 ${'00'.repeat(16)} 55 CC`))).toEqual({
    resolutionM: 0.32,
    targets: [
      { rangeM: expect.closeTo(1.883, 3), velocityMps: -0.16, azimuthDeg: expect.closeTo(-24.54, 2), moving: true },
    ],
  });
});

it("reads the vendor's LD2410 examples, and only what their state vouches for", () => {
  const basic = 'F4 F3 F2 F1 0D 00 02 AA 02 51 00 00 00 00 3B 00 00 55 00 F8 F7 F6 F5';
  const detailed = `F4 F3 F2 F1 23 00 01 AA 03 1E 00 3C 00 00 39 00 00 08 08 3C 22 05 03 03 04 03 06 05 00 00 39 10 13 06 06 08 04 03 05 55 00 F8 F7 F6 F5`;
  expect([basic, detailed].map((packet) => decodeLd2410(bodyOf(packet), 0.75)?.targets)).toEqual([
    [{ rangeM: 0, moving: false }],
    [{ rangeM: 0.3, moving: true }],
  ]);
});

it.each([
  ['ld2450', '02 00 A0 00', '0C 00 A0 01 00 00 00 00 02 01 16 24 06 22'],
  ['ld2450', '02 00 90 00', '04 00 90 01 00 00'],
  ['ld2450', '02 00 91 00', '06 00 91 01 00 00 02 00'],
  ['ld2450', '02 00 FE 00', '04 00 FE 01 00 00'],
  ['ld2410', '14 00 60 00 00 00 08 00 00 00 01 00 08 00 00 00 02 00 05 00 00 00', '04 00 60 01 00 00'],
] as const)('the %s mock answers %s', (model, request, answer) => {
  const mock = new Ld24xxMock(sceneOf({}), model);
  expect(mock.receive(framed('04 00 FF 00 01 00'))).toEqual([framed('08 00 FF 01 00 00 01 00 40 00')]);
  expect(mock.receive(framed(request))).toEqual([framed(answer)]);
});

it('finds reports that hold their own markers, after joining anywhere', () => {
  const pieces = fc.array(fc.constantFrom('55CC', 'AAFF', '0300', '0000'), { minLength: 12, maxLength: 12 });
  fc.assert(
    fc.property(pieces, fc.integer({ min: 1, max: 29 }), (words, from) => {
      const body = hex(words.join(''));
      const plain = encodePacket('ld2450', Buffer.alloc(24, 1));
      const packets = packetCutter()(Buffer.concat([plain.subarray(from), encodePacket('ld2450', body), plain]));
      expect(packets.map((packet) => packet.body)).toEqual([body, Buffer.alloc(24, 1)]);
    }),
  );
});

it('keeps two people at one range apart by their azimuths', async () => {
  const target = [-25, 30].map((deg, k) => ({ range: 3 + 0.1 * k, velocity: 0.5, azimuth: `${deg}deg` }));
  const { stdout } = await beatnote(
    'run',
    mockOf({ target }),
    '--device',
    'ld2450',
    '--duration',
    '2s',
    '--speed',
    'max',
  );
  const rows = parseCsv(stdout);
  expect(new Set(rows.map((row) => `${row.track_id} ${Math.round(row.azimuth_deg)} ${row.state}`))).toEqual(
    new Set(['1 -25 measured', '2 30 measured']),
  );
  expect(rows[0]).toMatchObject({ snr_db: null, displacement_mm: null });
});

it('wakes a module that an earlier host left in its configuration', async () => {
  const mock = new Ld24xxMock(sceneOf({ target: [{ range: 2 }] }), 'ld2410');
  mock.receive(framed('04 00 FF 00 01 00'));
  const { frames } = await drive(mock, { device: 'ld2410', durationS: 1 });
  expect(frames.at(-1)?.tracks).toMatchObject([{ rangeM: expect.closeTo(2, 2) }]);
});
