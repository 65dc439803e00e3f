import { expect, it } from 'vitest';
import { truthAt } from '../../mocks/index.js';
import { loadScene } from '../../mocks/scene/load.js';
import { near } from '../support/near.js';
import { some } from '../support/quick.js';
import { readAll } from '../support/scenes.js';
import { BAND, recordingOf } from '../support/wav.js';

it('merges each crossing of the beam into one detection, and keeps its track from turn to turn', async () => {
  const scene = loadScene('scan');
  const { frames, warned } = await readAll('mock:scan', { durationS: 15, speed: Infinity });
  expect(warned).toEqual([]);
  const detections = frames.flatMap(({ detections, timeS }) => detections.map((one) => ({ ...one, timeS })));
  // Detections are unfiltered, so there may be a false alarm.
  expect(detections.length).toBeLessThanOrEqual(5 * scene.targets.length + 2);
  expect(new Set(frames.flatMap(({ tracks }) => tracks.map(({ id }) => id))).size).toBe(scene.targets.length);
  scene.targets.forEach(({ azimuthRad }, k) => {
    const isIt = ({ azimuthDeg = 0 }) => Math.abs(azimuthDeg - (azimuthRad * 180) / Math.PI) < 1;
    const seen = detections.filter(isIt);
    expect(seen).toHaveLength(5);
    for (const { rangeM, timeS } of seen) expect(rangeM).toBeCloseTo(truthAt(scene, timeS)[k].rangeM, 0.5);
    expect(new Set(frames.flatMap(({ tracks }) => tracks.filter(isIt).map(({ id }) => id))).size).toBe(1);
  });
});

it.each(some([60, -60]))('takes the azimuth from a steady turntable at %d rpm', async (rpm) => {
  const radar = { scan_rate: `${rpm}rpm`, beamwidth: '30deg' };
  const path = recordingOf({ radar, target: [{ range: 8, azimuth: '200deg', rcs: 5 }] }, 3);
  const { frames } = await readAll(path, { ...BAND, scanRadPerS: (rpm * Math.PI) / 30 });
  expect(frames.at(-1)?.tracks).toMatchObject([{ rangeM: expect.closeTo(8, 1), azimuthDeg: near(200, 1.5) }]);
});
