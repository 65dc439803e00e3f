import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { blocksOf, still, USUAL_WAVEFORM } from '../../bench/synthetic.js';
import { withBackground } from '../../src/calibration/background-step.js';
import type { Calibration } from '../../src/calibration/calibration.js';
import { readCalibration } from '../../src/calibration/file.js';
import { setupOf } from '../../src/calibration/guard.js';
import { rangeCorrectionOf } from '../../src/calibration/range-fit.js';
import { withRangePoint } from '../../src/calibration/range-step.js';
import { beatnote } from '../support/cli.js';
import { fixture, tempFolder } from '../support/folder.js';
import { some } from '../support/quick.js';

/** It resolves 1.8 m, with 32 samples in a sawtooth. */
const COARSE = { carrierHz: 2.44e9, bandwidthHz: 83.5e6, rampS: 1.6e-3, sampleRateHz: 20e3 };

/** Each point is the distance that is stated, and the range at which its echo lies. */
function calibrated(points: number[][], { waveform = USUAL_WAVEFORM, others = [], statedOffsetM = undefined } = {}) {
  const said = [];
  let calibration: Calibration;
  for (const [k, [distanceM, seenM]] of points.entries()) {
    const blocks = blocksOf(
      { echoes: [still(seenM, 45), ...others], seed: k + 1, iq: true, waveform, sawtooth: waveform === COARSE },
      0.3,
    );
    calibration ??= { setup: setupOf(blocks.first, {}), points: [], statedOffsetM };
    calibration = withRangePoint(calibration, blocks, { distanceM, distanceErrorM: 0.005 }, ({ level, message }) =>
      said.push(`${level}: ${message}`),
    );
  }
  return { fit: rangeCorrectionOf(calibration), said: said.join('\n') };
}

describe('a radar with 2.5 m of cable and a resolution of 1.8 m', () => {
  it.each([3, 5])('takes a first point at %d m for cables, and asks for a second', (distanceM) => {
    const { fit, said } = calibrated([[distanceM, distanceM + 2.5]], { waveform: COARSE });
    expect(fit).toMatchObject({ bandwidthHz: expect.closeTo(83.5e6), offsetM: expect.closeTo(2.5, 2) });
    expect(said).toMatch(/warning: .*cables.*a second point is needed/);
  });

  it('gets scale and offset from 5 and 7 m', () => {
    const { fit } = calibrated(
      [
        [5, 7.5],
        [7, 9.5],
      ],
      { waveform: COARSE },
    );
    expect(Math.abs(fit.offsetM - 2.5)).toBeLessThan(Math.min(0.03, 2 * fit.offsetSdM));
  });

  it('needs only one point if the offset is stated', () => {
    const { fit, said } = calibrated([[5, 7.5 * 1.1]], { waveform: COARSE, statedOffsetM: 2.5 });
    expect([fit.bandwidthHz / 83.5e6, said]).toEqual([expect.closeTo(1.1, 3), expect.not.stringContaining('cables')]);
  });
});

it.each(
  some([
    [[[8, 2.5]], /echo is at 2.50 m .* bandwidth of 75 MHz.*negative offset/],
    [
      [
        [4, 3.5],
        [8, 7.5],
      ],
      /a negative offset, of -0.50 m/,
    ],
    [
      [
        [4, 4.2],
        [8, 4.6],
      ],
      /beside the point at 4 m, it would need a bandwidth of 24 MHz/,
    ],
    [
      [
        [3, 3.2],
        [9, 9.2],
        [6, 6.8],
      ],
      /residuals of up to 0.4\d m/,
    ],
    [[[1, 1]], /only echo is at 1.00 m, and these settings need one beyond 1.25 m/],
  ]),
)('refuses the points %j, and says what it saw', (points, message) => {
  expect(() => calibrated(points)).toThrow(message);
});

it('refuses a reflector that another echo rivals, however far off', () => {
  expect(() => calibrated([[4, 4]], { others: [still(30, 41)] })).toThrow(
    /echo at 4.00 m is only 4 dB above that at 30.00 m/,
  );
});

it('warns of points that are too close to give the scale', () => {
  expect(
    calibrated([
      [4, 4.2],
      [4.1, 4.3],
    ]).said,
  ).toMatch(/warning: these points give the scale only to ±7%/);
});

it('prints residuals, and carries them through to a reading', () => {
  const [good, poor] = [0, 0.03].map((offM) =>
    calibrated([
      [3, 3.2],
      [9, 9.2],
      [6, 6.2 + offM],
    ]),
  );
  expect(poor.said).toMatch(/residuals: -(9\.\d|10\.\d) mm at 3 m, .* \+(19|20)\.\d mm at 6 m/);
  expect(good.fit.errorAt(6).tapeSdM).toBeCloseTo(0.005 / 1.96 / Math.sqrt(3), 4);
  expect([good.fit.errorAt(6).pointsSdM < 0.001, poor.fit.errorAt(6).pointsSdM > 0.02]).toEqual([true, true]);
  expect(good.fit.errorAt(20).tapeSdM).toBeGreaterThan(5 * good.fit.errorAt(6).tapeSdM);
});

it('says what a background hides, and warns of one that changed meanwhile', () => {
  const blocks = blocksOf(
    { echoes: [still(4, 40), { ...still(7, 40), isThere: (timeS) => timeS > 0.5 }], seed: 1, iq: true },
    1,
  );
  const said = [];
  withBackground({ setup: setupOf(blocks.first, {}), points: [] }, blocks, ({ message }) => said.push(message));
  expect(said).toEqual([
    expect.stringMatching(/holds echoes at 4.0 m, 7.0 m/),
    expect.stringMatching(/echo at 7.0 m changed/),
  ]);
});

it('leaves the file alone when the new echo is not where it is said to be', async () => {
  const path = join(tempFolder(), 'b.json');
  const flags = ['--profile', 'k-lc6', '--calibration', path, '--speed', 'max'];
  await beatnote('calibrate', 'background', 'mock:empty', ...flags);
  const before = readFileSync(path, 'utf8');
  const refused = await beatnote('calibrate', 'range', 'mock:bench', '--distance', '8m', ...flags);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/error: the new echo is at 2.50 m/) });
  expect(readFileSync(path, 'utf8')).toBe(before);
});

describe('points from before version 3 keep their ranges', () => {
  const setup = { ...USUAL_WAVEFORM };
  it.each([
    ['one point is all bandwidth, however far its echo', [[4, 12]], 3 * 149_896_229, undefined],
    [
      'close points give no offset',
      [
        [4, 7],
        [4.5, 8],
      ],
      (15 / 8.5) * 149_896_229,
      undefined,
    ],
    [
      'distant points give a line',
      [
        [4, 7],
        [8, 13],
      ],
      1.5 * 149_896_229,
      expect.closeTo(2 / 3, 9),
    ],
  ])('%s', (_, points, bandwidthHz, offsetM) => {
    const fit = rangeCorrectionOf({ setup, points: points.map(([distanceM, cycles]) => ({ distanceM, cycles })) });
    expect([fit.bandwidthHz, fit.offsetM]).toEqual([expect.closeTo(bandwidthHz, 3), offsetM]);
  });
});

it('opens a file of version 3 whole', async () => {
  const { calibration } = await readCalibration(fixture('calibration-v3.json'));
  expect(calibration.points.map(({ quality }) => quality.distanceErrorM)).toEqual([0.002, 0.005]);
  expect(rangeCorrectionOf(calibration)).toMatchObject({ fitted: 'both', offsetM: expect.closeTo(0.3, 2) });
});
