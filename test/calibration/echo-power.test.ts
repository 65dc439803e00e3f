import { join } from 'node:path';
import { expect, it } from 'vitest';
import { mean } from '../../src/dsp/statistics.js';
import { toDb } from '../../src/model/units.js';
import { plateRcsM2 } from '../../src/physics/index.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';
import { mockOf, play, type SceneKeys } from '../support/scenes.js';
import { BAND, listen } from '../support/wav.js';

/** The power of the samples themselves, with no solver in the way. */
function levelDb(target: NonNullable<SceneKeys['target']>[number], radar = {}) {
  const quiet = { leakage: '-200dB', offset: 0, noise_figure: '0dB', ...radar };
  return toDb(mean(listen({ radar: quiet, target: [target] }, 0.05).map(({ i, q }) => i ** 2 + q ** 2)));
}

it('an echo falls as 1/R⁴', () => {
  expect(levelDb({ range: 5 }) - levelDb({ range: 15 })).toBeCloseTo(toDb(3 ** 4), 1);
});

it('a beacon falls as 1/R²', () => {
  expect(levelDb({ range: 5, beacon: '1uW' }) - levelDb({ range: 15, beacon: '1uW' })).toBeCloseTo(toDb(3 ** 2), 1);
});

it('a bistatic echo falls as 1/(R₁²R₂²), and its range is half of its path', async () => {
  const [radar, target] = [{ baseline: 12 }, { range: 5, rcs: 5 }];
  expect(levelDb(target) - levelDb(target, radar)).toBeCloseTo(toDb((13 / 5) ** 2), 1);
  const { frames } = await play({ radar, target: [target] }, 0.5);
  expect(frames.at(-1)?.tracks).toMatchObject([{ rangeM: expect.closeTo((5 + 13) / 2, 2) }]);
});

it.each(['iq', 'real'])('after a sphere, %s samples give a plate at another range within 1 dB', async (channels) => {
  const flags = ['--calibration', join(tempFolder(), 'bench.json'), '--speed', 'max'];
  const sphere = mockOf({ radar: { channels }, target: [{ range: 4, sphere: '15cm' }] });
  expect(await beatnote('calibrate', 'rcs', sphere, '--sphere', '15cm', ...flags)).toMatchObject({ code: 0 });
  const plate = mockOf({ radar: { channels }, target: [{ range: 13.3, plate: '100cm2' }] });
  const rows = parseCsv((await beatnote('run', plate, '--duration', '1s', ...flags)).stdout);
  expect(rows.length).toBeGreaterThan(50);
  for (const { rcs_dbsm } of rows) expect(Math.abs(rcs_dbsm - toDb(plateRcsM2(BAND.carrierHz, 0.01)))).toBeLessThan(1);
});
