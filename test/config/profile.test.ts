import { expect, it } from 'vitest';
import { loadProfile } from '../../src/config/profile.js';
import { fixture, tempFile } from '../support/folder.js';
import { readAll } from '../support/scenes.js';

it('opens version 1 files whole', () => {
  expect(loadProfile(fixture('profile-v1.toml'))).toEqual({
    device: 'native',
    baudRate: 500_000,
    mode: 'fmcw',
    carrierHz: 24.15e9,
    bandwidthHz: 60e6,
    rampS: 0.01,
    sampleRateHz: 10_000,
    channels: ['i', 'q'],
    upWhen: 'high',
    swapIq: true,
    rampGenerator: 'COM3',
    region: 'eu',
    calibration: fixture('calibration-v1.json'),
    targets: 'moving',
    minRangeM: 1,
    maxRangeM: 30,
    maxSpeedMps: 10,
    falseAlarmRate: 1e-3,
    tuning: { kind: 'dac', minCode: 100, maxCode: 3000, centreHz: 24.14e9, spanHz: -90e6 },
  });
  expect(loadProfile(fixture('profile-pll-v1.toml')).tuning).toEqual({
    kind: 'pll',
    chip: 'adf4159',
    referenceHz: 50e6,
    divider: 2,
    prescaler: '8/9',
    doubler: true,
    rCounter: 2,
    halveReference: true,
    pumpCode: 3,
    positive: false,
  });
});

it('gives way to options, and sets the region', async () => {
  const profile = tempFile('mine.toml', 'ramp = "5ms"\nbandwidth = "80MHz"\nregion = "US"');
  const { frames } = await readAll('mock', { profile, bandwidthHz: 90e6, durationS: 0.1 });
  expect(frames[0].waveform).toMatchObject({ rampS: 0.005, bandwidthHz: 90e6 });
  await expect(readAll('mock', { profile, bandwidthHz: 120e6 })).rejects.toThrow(/US band/);
});

it.each([
  ['bandwith = "1MHz"', /bandwith: unknown key; did you mean "bandwidth"/],
  ['region = "mars"', /region: must be one of eu, uk, us/],
  ['dac = { min_code = 9, max_code = 1, centre = 24e9, span = 1e8 }', /for a falling slope, negate span/],
  ['version = 2', /reads version 1/],
])('refuses %j', (toml, message) => {
  expect(() => loadProfile(tempFile('bad.toml', toml))).toThrow(message);
});
