import { expect, it } from 'vitest';
import { openRadar } from '../../../src/index.js';
import { plugIn, recedingMock } from '../../support/bench-device.js';
import { mockOf, readAll } from '../../support/scenes.js';
import { recordingOf } from '../../support/wav.js';

const BRIEFLY = { durationS: 0.1, speed: Infinity };

it.each([
  [undefined, 24.125e9, 250e6],
  ['eu', 24.15e9, 200e6],
  ['uk', 24.2e9, 100e6],
  ['us', 24.125e9, 100e6],
] as const)('region %s allows its whole band, and not a hertz more', async (region, carrierHz, bandwidthHz) => {
  expect((await readAll('mock', { region, carrierHz, bandwidthHz, ...BRIEFLY })).warned).toEqual([]);
  await expect(openRadar('mock', { region, carrierHz, bandwidthHz: bandwidthHz + 2 })).rejects.toThrow(
    /leaves the .*band of .* by 1 Hz, .*; try --carrier .* or add --allow-out-of-band/,
  );
});

it("refuses a device's own sweep before it is started", async () => {
  const mock = recedingMock();
  await expect(openRadar(plugIn(mock), { region: 'uk' })).rejects.toThrow(/UK band/);
  expect(mock.running).toBe(false);
});

it('refuses a change while running, and runs on as before', async () => {
  const radar = await openRadar('mock', BRIEFLY);
  await expect(radar.configure({ bandwidthHz: 400e6 })).rejects.toThrow(/leaves the band/);
  const bandwidthsHz = new Set();
  for await (const { waveform } of radar) bandwidthsHz.add(waveform.bandwidthHz);
  expect([...bandwidthsHz]).toEqual([240e6]);
});

it('warns when the user overrides the band', async () => {
  const { frames, warned } = await readAll('mock', { bandwidthHz: 500e6, allowOutOfBand: true, ...BRIEFLY });
  expect([frames[0].waveform.bandwidthHz, warned]).toEqual([500e6, ['band']]);
});

it("never refuses a file, or a scene's own sweep", async () => {
  const file = await readAll(recordingOf({}, 0.5), { profile: 'coffee-can', region: 'uk' });
  const scene = await readAll(mockOf({ radar: { carrier: '2.45GHz', bandwidth: '80MHz' } }), BRIEFLY);
  expect([file, scene].map(({ frames, warned }) => [frames[0].waveform.carrierHz, warned])).toEqual([
    [2425e6, ['unused-option']],
    [2450e6, []],
  ]);
});
