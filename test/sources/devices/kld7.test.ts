import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { agreementWith } from '../../../bench/kld7-agreement.js';
import { makeMock } from '../../../mocks/devices.js';
import { sceneOf } from '../../../mocks/index.js';
import { Random } from '../../../mocks/scene/random.js';
import { encodePacket, PacketCutter, targetsIn } from '../../../src/sources/devices/kld7/protocol.js';
import { npyOf } from '../../support/arrays.js';
import { beatnote, parseCsv, startBeatnote } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { hex } from '../../support/hex.js';
import { drive } from '../../support/modules.js';
import { needsProgram, needsShared } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';
import { mockOf } from '../../support/scenes.js';

const TWO = {
  target: [
    { range: 3, velocity: 1.5, azimuth: '25deg', rcs: 0.3 },
    { range: 8, velocity: -2, azimuth: '-40deg', rcs: 3 },
    { range: 5, rcs: 1 },
  ],
};

it("writes the data sheet's commands, and reads its example of a target", () => {
  expect(encodePacket('INIT', 3)).toEqual(Buffer.from(hex('494E4954 04000000 03000000')));
  const [{ payload }] = new PacketCutter().push(hex('54444154 08000000 500097FF2F071518'));
  expect(targetsIn(payload)).toEqual([{ rangeM: 0.8, velocityMps: -1.05 / 3.6, azimuthDeg: 18.39, levelDb: 61.65 }]);
});

it('finds every packet between junk, however the bytes are cut', () => {
  const piece = fc.tuple(fc.uint8Array({ max: 64, maxLength: 30 }), fc.nat(2 ** 31 - 1));
  fc.assert(
    fc.property(fc.array(piece), fc.integer({ min: 1, max: 40 }), (pieces, size) => {
      const [bytes, cutter] = [
        Buffer.concat(pieces.flatMap(([junk, number]) => [junk, encodePacket('DONE', number)])),
        new PacketCutter(),
      ];
      const packets = Array.from({ length: Math.ceil(bytes.length / size) }, (_, k) =>
        cutter.push(bytes.subarray(k * size, (k + 1) * size)),
      ).flat();
      expect(packets.map(({ payload, afterJunk }) => [payload.readInt32LE(), afterJunk])).toEqual(
        pieces.map(([junk, number]) => [number, junk.length > 0]),
      );
    }),
  );
});

it('solves the range, the speed and the azimuth of each mover, and sees nothing that stands still', async () => {
  const { frames } = await drive(makeMock(sceneOf(TWO), 'kld7'), { device: 'kld7', durationS: 1 });
  const { timeS, tracks } = frames.at(-1);
  expect(tracks.toSorted((a, b) => a.rangeM - b.rangeM)).toMatchObject([
    {
      rangeM: expect.closeTo(3 + 1.5 * timeS, 1),
      velocityMps: expect.closeTo(1.5, 1),
      azimuthDeg: expect.closeTo(25, 0),
    },
    {
      rangeM: expect.closeTo(8 - 2 * timeS, 1),
      velocityMps: expect.closeTo(-2, 1),
      azimuthDeg: expect.closeTo(-40, 0),
    },
  ]);
});

it('sets the least top range and speed that cover the search, and replays its recording', async () => {
  const record = join(tempFolder(), 'a.mcap');
  const flags = ['--max-range', '25m', '--max-speed', '60km/h', '--duration', '0.5s', '--speed', 'max'];
  const { stdout, stderr } = await beatnote(
    'run',
    mockOf(TWO),
    '--device',
    'kld7',
    ...flags,
    '--record',
    record,
    '--csv',
    '-',
  );
  expect(stderr).toMatch(/up to 30 m and 100 km\/h/);
  expect(parseCsv(stdout).length).toBeGreaterThan(10);
  expect((await beatnote('run', record)).stdout).toBe(stdout);
});

slow('changes its rate on a port, and leaves by itself', async (context) => {
  needsProgram(context, 'socat');
  const [port] = await startBeatnote('mock', '--device', 'kld7', '--scene', mockOf(TWO).slice(5), '--pty').printed(
    /^\S+(?=\n)/,
  );
  const { code, stdout } = await startBeatnote('measure', port, '--device', 'kld7', '--duration', '1s', '--json').ended;
  expect([code, JSON.parse(stdout).targets.length]).toEqual([0, 2]);
});

function captureOf(frames: number) {
  const mock = makeMock(sceneOf(TWO), 'kld7');
  return Array.from({ length: frames }, () => {
    mock.receive(encodePacket('GNFD', 0x21));
    return Buffer.concat(mock.advance(0.12));
  });
}

it('asks how the module was set, where a capture does not show that, and counts a damaged frame', async () => {
  const frames = captureOf(8);
  const path = tempFile(
    'a.bin',
    Buffer.concat(frames.with(3, Buffer.concat([frames[3].subarray(0, 99), Buffer.of(0), frames[3].subarray(99)]))),
  );
  expect((await beatnote('run', path)).stderr).toMatch(/does not say how the module was set/);
  expect((await beatnote('run', path, '--max-range', '10m', '--max-speed', '25km/h')).stderr).toMatch(
    /belong to no packet.*7 sweeps .* 1 lost, 2 tracks/s,
  );
});

slow("agrees with a real module's own targets", async (context) => {
  const path = needsShared(context, 'recordings/kld7/golfer.bin');
  const { listed, agreeing } = await agreementWith(path, readFileSync(path));
  expect([listed > 100, agreeing / listed > 0.9]).toEqual([true, true]);
});

it.each(some([256, 512]))('finds one tone in CW frames of %d samples with pauses between them', async (samples) => {
  const random = new Random(1);
  const [rateHz, frameS, frames] = [8941, samples === 256 ? 1 / 17 : 1 / 9, 80];
  const channel = (wave) =>
    Array.from({ length: frames * samples }, (_, n) => {
      const timeS = Math.floor(n / samples) * frameS + (n % samples) / rateHz;
      return 0.02 * wave(2 * Math.PI * 805 * timeS) + 0.007 * random.gaussian();
    });
  const path = tempFile(
    'a.npy',
    npyOf({ shape: [frames, samples], real: channel(Math.cos), imaginary: channel(Math.sin) }),
  );
  const flags = `--mode cw --carrier 24.125GHz --axes frame,sample --sample-rate ${rateHz}Hz --frame-rate ${1 / frameS}Hz`;
  const rows = parseCsv((await beatnote('run', path, ...flags.split(' '))).stdout);
  expect(new Set(rows.map(({ track_id }) => track_id)).size).toBe(1);
  expect([rows.length > 0.8 * frames, rows.at(-1).velocity_mps]).toEqual([true, expect.closeTo(5, 1)]);
});
