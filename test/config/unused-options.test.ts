import { expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import { OPTION_KEYS, OPTIONS } from '../../src/config/option-table.js';
import { fixture, tempFile } from '../support/folder.js';
import { some } from '../support/quick.js';
import { readAll } from '../support/scenes.js';
import { listen, wavOf } from '../support/wav.js';

const BAND = { carrierHz: 24.125e9, bandwidthHz: 240e6 };
const scene = { target: [{ range: 6, velocity: 1, rcs: 20 }] };
const HEARD = listen(scene, 0.3);
const noise = new Random(1);
const DOPPLER = new Float64Array(15_000).map((_, n) => 0.1 * Math.sin(n / 10) + 0.001 * noise.gaussian());
const wav = () => tempFile('a.wav', wavOf(HEARD.map(({ sync, i }) => [sync, i])));

/** For each option of a source, a value that must change something wherever the option is used. */
const VALUES = {
  device: 'ops24x',
  baudRate: 9600,
  rampGenerator: 'mock',
  from: '0.05s',
  faults: ['drop:0.05s'],
  mode: 'pulsed',
  carrierHz: 24.12e9,
  bandwidthHz: 110e6,
  rampS: 0.0009,
  sampleRateHz: 30e3,
  prfHz: 333,
  pulseWidthS: 1e-5,
  scanRadPerS: 3,
  region: 'uk',
  channels: ['skip', 'beat'],
  upWhen: 'low',
  swapIq: true,
  rangeOffsetM: 1,
  array: 'x',
  axes: 'chirp,sample',
  frameRateHz: 7,
  antenna: 2,
  antennaSpacingM: 0.006,
  raw: 'cs16',
  headerBytes: 8,
  dechirp: true,
  toneHz: 1000,
  receiverGain: 10,
};
/** These change nothing that a short healthy run shows. */
const UNSEEN = ['profile', 'durationS', 'speed', 'reconnect', 'allowOutOfBand', 'trace'];

it('tries every option of a source', () => {
  expect([...Object.keys(VALUES), ...UNSEEN].sort()).toEqual(
    OPTION_KEYS.filter((key) => OPTIONS[key].group !== 'Search').sort(),
  );
});

it.each<[string, () => unknown, object]>(
  some([
    ['a WAV', wav, BAND],
    [
      'a WAV in CW',
      () => tempFile('a.wav', wavOf(Array.from(DOPPLER, (value) => [value]))),
      { mode: 'cw', carrierHz: 24.125e9 },
    ],
    [
      'a table',
      () => tempFile('a.csv', HEARD.map(({ sync, i }) => [sync, i]).join('\n')),
      { ...BAND, sampleRateHz: 48e3 },
    ],
    ['a recording', () => fixture('recording-v2.mcap'), {}],
    [
      'own samples',
      () => ({ samples: [HEARD.map(({ sync }) => sync), HEARD.map(({ i }) => i)], sampleRateHz: 48e3 }),
      BAND,
    ],
    ...['native', 'urad', 'distance2go', 'ld2450'].map((device): [string, () => unknown, object] => [
      device,
      () => ({ scene }),
      { device },
    ]),
  ]),
)('%s uses each option, refuses it or warns of it', async (_, source, base) => {
  const outcomeOf = (options: object) =>
    readAll(source(), { durationS: 0.3, ...base, ...options }).then(
      ({ frames, warnings, lostSweeps }) => {
        const { waveform, detections } = frames.findLast((frame) => frame.detections.length > 0) ?? {};
        const rangesM = detections?.map(({ rangeM, velocityMps, azimuthDeg }) => [
          rangeM?.toFixed(0),
          velocityMps?.toFixed(0),
          azimuthDeg,
        ]);
        return JSON.stringify([
          waveform,
          rangesM,
          frames[0]?.timeS > 0.05,
          lostSweeps > 0,
          warnings.map(({ message }) => message),
        ]);
      },
      ({ code }) => code,
    );
  const usual = await outcomeOf({});
  expect(usual).toMatch(/^\[.*\[\]\]$/);
  const ignored = [];
  for (const [key, value] of Object.entries(VALUES))
    if ((await outcomeOf({ [key]: value })) === usual) ignored.push(key);
  expect(ignored).toEqual([]);
});

it('warns of a misspelt option, and of --no-reconnect for a file', async () => {
  const { warnings } = await readAll(wav(), { ...BAND, maxRange: 3, reconnect: false });
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringMatching(/no option maxRange.*did you mean maxRangeM/),
    expect.stringMatching(/ignores --no-reconnect/),
  ]);
});
