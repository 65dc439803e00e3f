import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UradMock } from '../../../mocks/modules/urad.js';
import { median } from '../../../src/dsp/statistics.js';
import { openRadar } from '../../../src/index.js';
import { encodeConfig, packSegment, RAW, unpackReply } from '../../../src/sources/devices/urad/protocol.js';
import { planConfig } from '../../../src/sources/devices/urad/settings.js';
import { rampTimeS } from '../../../src/sources/devices/urad/timing.js';
import { plugIn, serveDevice, tapped } from '../../support/bench-device.js';
import { startBeatnote } from '../../support/cli.js';
import { hex } from '../../support/hex.js';
import { judge } from '../../support/judge.js';
import { drive } from '../../support/modules.js';
import { needsShared } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';
import { readAll, sceneOf } from '../../support/scenes.js';
import { BAND } from '../../support/wav.js';

const SCENE = sceneOf({ target: [{ range: 8, velocity: -1.5, rcs: 60 }] });
const mock = (scene = SCENE) => new UradMock(scene, 'shield');
const URAD = { device: 'urad', durationS: 1 };

// What the vendor's SDK sent for each configuration, and how many bytes it then read.
it.each([
  [[3, 5, 240, 200], {}, '60 BE 19 05 90 D5 18 B9', 1200],
  [[3, 5, 240, 200], { targets: 3 }, '60 BE 19 0D 90 D5 18 C1', 1200],
  [[1, 125, 120, 200], { targets: 3, mostRange: 75 }, '2F AF 19 0D 2C D5 18 1D', 600],
  [[2, 5, 240, 200], {}, '40 BE 19 05 90 D5 18 99', 600],
  [[4, 5, 240, 200], {}, '80 BE 19 05 90 D5 18 D9', 2100],
  [
    [3, 50, 150, 51],
    { targets: 2, mostRange: 20, mti: 1, sensitivityLessOne: 0, marginDb: 25 },
    '66 52 C6 68 51 33 18 82',
    312,
  ],
  [[4, 195, 50, 50], { targets: 5, mostRange: 1, sensitivityLessOne: 1, marginDb: 3 }, '98 66 46 54 04 47 18 FB', 528],
  [[3, 5, 240, 100], { wanted: 4 }, '60 BE 0C 85 90 D5 10 24', 300],
  [[3, 5, 240, 200], { targets: 5, wanted: 57 }, '60 BE 19 15 90 D5 E4 95', 62],
  [[3, 5, 240, 200], { targets: 2, wanted: 63 }, '60 BE 19 09 90 D5 FC A1', 1262],
])('matches golden vector %#', ([mode, startMhz, bandwidthMhz, samples], more, packet, replyBytes) => {
  expect(encodeConfig({ ...RAW, mode, startMhz, bandwidthMhz, samples, ...more })).toEqual(hex(packet));
  const device = mock();
  const answers = ['10', '0E', packet, '0F'].flatMap((bytes) => device.receive(hex(bytes)));
  expect([Buffer.concat(answers), Buffer.concat(device.advance(0.1)).length]).toEqual([hex('AA AA'), replyBytes]);
});

it('puts results as the SDK reads them, and answers a bad packet as the shield does', () => {
  const device = mock();
  device.receive(hex('10 0E 60 BE 19 15 90 D5 E4 95 0F'));
  const block = Buffer.concat(device.advance(0.1));
  expect([block.readFloatLE(0), block.readFloatLE(20), block.readFloatLE(44), block[60]]).toEqual([8, -1.5, 0, 0xff]);
  expect(Buffer.concat(device.receive(hex('0E 60 BE 19 15 90 D5 E4 00')))).toEqual(hex('CC'));
});

it('packs samples high bits first, and pads each segment by itself', () => {
  expect(packSegment([0xabc, 0x123, 0x15f])).toEqual(hex('AB C1 23 15 F0 00'));
  const segments = (length: number) =>
    fc.array(fc.array(fc.nat(4095), { minLength: length, maxLength: length }), { minLength: 4, maxLength: 4 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 9 }).chain(segments), (sent) => {
      expect(unpackReply(Buffer.concat(sent.map(packSegment)), [sent[0].length, sent[0].length])).toEqual(sent);
    }),
  );
});

it('has the true ramp times, and defaults to 200 samples of a 240 MHz triangle', () => {
  expect([50, 100, 128, 150, 199, 200].map((n) => Math.round(1e8 * rampTimeS(n)) / 100)).toEqual([
    230.77, 500, 615.38, 730.77, 1000, 1000,
  ]);
  expect(encodeConfig(planConfig('fmcw', {}))).toEqual(hex('60 BE 19 05 90 D5 18 B9'));
});

it.each(
  some([
    { rampS: 231e-6 },
    { rampS: 615e-6, bandwidthHz: 150e6 },
    { mode: 'dual-slope' },
    { mode: 'sawtooth' },
  ] as const),
)('gives the true range with %j', async (options) => {
  const { ghosts, targets } = judge(
    { scene: SCENE, ...(await drive(mock(), { ...URAD, durationS: 1.5, ...options })) },
    1.5,
  );
  expect([ghosts, targets[0].seenShare]).toEqual([0, 1]);
  expect(targets[0].rangeRmsM).toBeLessThan(0.02);
});

it('gives the speed in CW', async () => {
  const { frames } = await drive(mock(), { ...URAD, mode: 'cw', durationS: 0.1 });
  expect(frames[0].detections).toMatchObject([{ velocityMps: expect.closeTo(-1.5, 2) }]);
});

it.each([
  ['lost', (reply: Uint8Array) => [reply.filter((_, n) => n !== 100)]],
  ['added', (reply: Uint8Array) => [Uint8Array.of(0xaa), reply]],
])('drops just the sweep in which a byte is %s', async (_, damage) => {
  let replies = 0;
  const device = tapped(mock(), (reply) => (reply.length > 1 && ++replies === 30 ? damage(reply) : [reply]));
  const { frames, lostSweeps, warned } = await drive(device, { ...URAD, durationS: 1.5 });
  expect([lostSweeps, warned]).toEqual([1, ['loss']]);
  for (const { timeS, detections } of frames) {
    expect(detections).toContainEqual(expect.objectContaining({ rangeM: expect.closeTo(8 - 1.5 * timeS, 1) }));
  }
});

it('recovers a module that an earlier host left in mid-packet', async () => {
  const device = mock();
  device.receive(hex('10 0E 60'));
  expect((await drive(device, { ...URAD, durationS: 0.1 })).frames.length).toBeGreaterThan(3);
});

slow('turns the RF off after a break, an abort, an error and Ctrl-C', async () => {
  const device = mock();
  const source = plugIn(device);
  const onThenOff = async (leave: (stop: AbortController) => unknown) => {
    const stop = new AbortController();
    for await (const _ of await openRadar(source, { device: 'urad', signal: stop.signal })) {
      expect(device.transmitting).toBe(true);
      if (leave(stop) === 'break') break;
    }
  };
  await onThenOff(() => 'break');
  expect(device.transmitting).toBe(false);
  await onThenOff((stop) => stop.abort());
  expect(device.transmitting).toBe(false);
  await expect(onThenOff(() => JSON.parse(''))).rejects.toThrow(SyntaxError);
  expect(device.transmitting).toBe(false);

  const run = startBeatnote('run', await serveDevice(device), '--device', 'urad');
  await run.printed(/measured/);
  run.child.kill('SIGINT');
  expect([(await run.ended).code, device.transmitting]).toEqual([0, false]);
});

it('turns the RF off when the samples stop, and names the command', async () => {
  const device = mock();
  await expect(
    drive(
      tapped(device, (reply) => (reply.length > 1 ? [] : [reply])),
      URAD,
    ),
  ).rejects.toThrow(/no answer to "measure"/);
  expect(device.transmitting).toBe(false);
});

slow("unpacks real replies, and agrees with the vendor GUI's ranges", async (context) => {
  const folder = needsShared(context, 'recordings/urad-gui');
  const [upI, downI] = unpackReply(readFileSync(join(folder, 'triangle_replies_repacked.bin')), [200, 200]);
  expect([...upI.slice(196), ...downI.slice(0, 2)]).toEqual([2045, 2044, 2042, 1454, 2047, 2044]);

  const linesOf = (name: string) =>
    readFileSync(join(folder, name), 'utf8')
      .trim()
      .split(/\r?\n/)
      .map((line) => line.trim().split(' '));
  const vendorM = new Map(linesOf('results.txt').map((cells) => [cells.at(-1), Number(cells[1])]));
  const name = 'I_up_FMCW_triangle.txt';
  const { frames } = await readAll(join(folder, name), { ...BAND, device: 'urad' });
  // The GUI logged a result for only some of the sweeps.
  const offM = linesOf(name).flatMap((cells, n) => {
    const rangeM = vendorM.get(cells.at(-1));
    return rangeM ? Math.abs((frames[n].detections[0]?.rangeM ?? 0) - rangeM) : [];
  });
  expect(offM.length).toBeGreaterThan(15);
  expect(median(offM)).toBeLessThan(0.15);
});
