import { expect, it } from 'vitest';
import { judge } from '../../support/judge.js';
import { solve } from '../../support/scenes.js';

// With 20 ms ramps, the Doppler shift exceeds the range beat within 2 m for each m/s.
const RADAR = { channels: 'real', ramp: '20ms' };

it.each([
  [2, 3, 1],
  [0.8, 1.3, 3],
  [2.6, -1.7, 1.1],
])('does not swap range and Doppler for a point from %d m at %d m/s', async (range, velocity, durationS) => {
  const { ghosts, targets } = judge(solve({ radar: RADAR, target: [{ range, velocity, rcs: 0.01 }] }, durationS), 0.2);
  expect([ghosts, targets[0].seenShare, targets[0].ids]).toEqual([0, 1, 1]);
});

it.each([-0.8, -1.23, -1.4])('carries a point at %d m/s through the range where its beat is zero', async (velocity) => {
  const run = solve({ radar: RADAR, target: [{ range: 5, velocity, rcs: 0.01 }] }, 4.3 / -velocity);
  const { ghosts, targets } = judge(run, 0.2);
  expect([ghosts, targets[0].seenShare, targets[0].ids]).toEqual([0, 1, 1]);
});

it.each([1, 2, 3])('unswaps a spread target by its range history, with seed %d', async (seed) => {
  const target = [{ range: 5, velocity: -4, rcs: 0.02, spread: 0.4, flutter: 0.2 }];
  const { frames } = solve({ seed, radar: RADAR, target }, 1);
  const tracks = frames.flatMap(({ timeS, tracks }) => tracks.map((track) => ({ ...track, timeS })));
  expect(tracks.length).toBeGreaterThan(10);
  for (const { timeS, rangeM, velocityMps } of tracks) {
    expect(Math.hypot(rangeM - (5 - 4 * timeS), velocityMps + 4)).toBeLessThan(0.5);
  }
});
