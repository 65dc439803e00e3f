import { expect, it } from 'vitest';
import { delayRangeM, unambiguousRangeM } from '../../../src/physics/index.js';
import { near } from '../../support/near.js';
import { some } from '../../support/quick.js';
import { play, readAll, type SceneKeys } from '../../support/scenes.js';

const RADAR = {
  carrier: '3GHz',
  pulse_width: '4us',
  prf: '5kHz',
  sample_rate: '1MS/s',
  power: '200W',
  antenna_gain: '27dBi',
  noise_figure: '5dB',
  receiver_gain: '80dB',
};
const [CELL_M, FOLD_M] = [delayRangeM(4e-6), unambiguousRangeM(5e3)];

async function lastTracks(target: SceneKeys['target'], radar = {}) {
  const { frames, warned } = await play({ radar: { ...RADAR, ...radar }, target }, 0.5);
  expect(warned).toEqual([]);
  return frames.at(-1)?.tracks.toSorted((a, b) => Number(a.rangeM) - Number(b.rangeM)) ?? [];
}

it('gives the supplied scene its ranges and velocities, and states its limits', async () => {
  const { frames, notices, warned } = await readAll('mock:pulsed', { durationS: 1, speed: Infinity });
  const { tracks, timeS } = frames[frames.length - 1];
  const like = (rangeM: number, velocityMps: number) => ({
    rangeM: near(rangeM + velocityMps * timeS, 5),
    velocityMps: expect.closeTo(velocityMps, 0),
  });
  expect(tracks.toSorted((a, b) => Number(a.rangeM) - Number(b.rangeM))).toMatchObject([
    like(4000, 0),
    like(7000, 45),
    like(21_000, -110),
  ]);
  expect(warned).toEqual([]);
  expect(notices.map(({ message }) => message).join()).toMatch(/blind.* 600 m.*unambiguous.* 30(\.0)? km/);
});

it.each(some(['iq', 'real']))(
  'with %s video, targets merge inside half a pulse length and part beyond it',
  async (channels) => {
    const pair = (cells: number) => [5000, 5000 + cells * CELL_M].map((range) => ({ range, rcs: 10 }));
    expect(await lastTracks(pair(0.5), { channels })).toHaveLength(1);
    expect(await lastTracks(pair(2), { channels })).toMatchObject(
      pair(2).map(({ range }) => ({ rangeM: near(range, 5) })),
    );
  },
);

it('folds a target that is beyond the unambiguous range', async () => {
  expect(await lastTracks([{ range: FOLD_M + 6000, rcs: 10_000 }])).toMatchObject([{ rangeM: near(6000, 5) }]);
});

it.each(['iq', 'real'])('finds nothing in %s noise', async (channels) => {
  expect(await lastTracks([], { channels })).toEqual([]);
});
