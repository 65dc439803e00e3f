import fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadScene, parseScene, truthAt } from '../../mocks/index.js';
import { BeatnoteError } from '../../src/index.js';
import { fixture, tempFile } from '../support/folder.js';

it('opens a version 1 file whole', () => {
  const { seed, waveform, frontEnd, targets } = loadScene(fixture('scene-v1.toml'));
  expect(seed).toBe(7);
  expect(waveform).toEqual({ carrierHz: 24.1e9, bandwidthHz: 180e6, rampS: 0.01, sampleRateHz: 20_000 });
  expect(frontEnd).toEqual({
    iq: false,
    transmitW: 0.01,
    antennaGain: 100,
    noiseFactor: 1000,
    receiverGain: 1e6,
    leakageGain: 1e-8,
    adcBits: 10,
    adcRangeV: 5,
    offsetV: 0.1,
    humV: 0.02,
    mainsHz: 60,
    qGain: 10,
    qSkewRad: 0.1,
    bend: 0.05,
    baselineM: 0,
    antennaSpacingM: 0.0062,
  });
  expect(targets).toEqual([
    {
      name: 'cart',
      rangeM: 9,
      velocityMps: -1,
      azimuthRad: 0,
      crosses: false,
      rcsM2: 10,
      swingM: 0.5,
      periodS: 4,
      fromS: 1,
      untilS: 5,
      repeatS: 6,
      spreadM: 0.3,
      flutterMps: 0.2,
      wheels: 0,
    },
  ]);
});

it('moves a target by its keys', () => {
  const scene = loadScene(fixture('scene-v1.toml'));
  const atOneSecondIn = [{ name: 'cart', rangeM: expect.closeTo(8.5), velocityMps: expect.closeTo(-1) }];
  expect([0.5, 2, 5.5, 8].map((timeS) => truthAt(scene, timeS))).toEqual([[], atOneSecondIn, [], atOneSecondIn]);
});

it.each(['utf8', 'utf16le'] as const)('reads what Notepad saves as %s', (encoding) => {
  const path = tempFile('scene.toml', Buffer.from('\ufeff[[target]]\r\nrange = "3m"\r\n', encoding));
  expect(loadScene(path).targets[0].rangeM).toBe(3);
});

it.each([
  ['[[target]]\nrange = 8m', /line 2: .*units in quotes/],
  ['[[target]]\nrnage = "8m"', /line 2, target 1 rnage: unknown key; did you mean "range"/],
  ['[[target]]\nrcs = 1', /target 1 range: is missing/],
  ['[[target]]\nrange = "8s"', /"8s" is not a length/],
  ['[[target]]\nrange = 8\nswing = 1', /a swing needs a period/],
  ['[target]\nrange = 8', /double brackets/],
  ['colour = "red"', /unknown key; use version, description/],
  ['[radar]\nantenna_gain = 10', /needs its unit, as in "10dB"/],
  ['version = 2', /reads version 1; update it/],
])('refuses %j', (toml, advice) => {
  expect(() => parseScene(toml)).toThrow(advice);
});

it('gives a scene or a one-line error for any mix of keys and values', () => {
  const key = fc.constantFrom('range', 'rcs', 'ramp', 'seed', 'channels', 'target', 'radar', 'x');
  const value = fc.oneof(fc.json({ maxDepth: 1 }), fc.constantFrom('"8m"', '"5ms"', 'inf', 'nan', '2020-01-01'));
  const line = fc.oneof(
    fc.constantFrom('[radar]', '[[target]]'),
    fc.tuple(key, value).map((pair) => pair.join(' = ')),
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
      try {
        return parseScene(lines.join('\n')).targets.every(({ rangeM }) => rangeM > 0 && Number.isFinite(rangeM));
      } catch (error) {
        return error instanceof BeatnoteError && !error.message.includes('\n');
      }
    }),
  );
});
