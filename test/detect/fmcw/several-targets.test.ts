import { describe, expect, it } from 'vitest';
import { judge } from '../../support/judge.js';
import { some } from '../../support/quick.js';
import { type SceneKeys, solve } from '../../support/scenes.js';

const CELL_M = 0.6246;

/** Targets whose echoes are all as strong at the start, so that level cannot pair them. */
const equals = (...motions: [range: number, velocity: number][]) =>
  motions.map(([range, velocity], k) => ({ name: `${k}`, range, velocity, rcs: (range / 9) ** 4 }));

async function expectOneTrackEach(keys: SceneKeys, durationS: number, reach?: number) {
  const run = solve(keys, durationS);
  const { ghosts, targets } = judge(run, reach);
  expect({ ghosts, warned: run.warned }).toEqual({ ghosts: 0, warned: [] });
  for (const { ids, seenShare } of targets) expect([ids, seenShare > 0.97]).toEqual([1, true]);
  return targets;
}

describe.each([
  ['iq', 1],
  ['iq', 2],
  ['real', 1],
  ['real', 2],
])('with %s samples and seed %d', (channels, seed) => {
  const radar = { channels };

  it('pairs five equal echoes without a ghost', () =>
    expectOneTrackEach({ seed, radar, target: equals([6, 0], [10, 1.2], [15, -1], [19, 2], [27, -2.5]) }, 2));

  it('keeps ids through a crossing of three', async () => {
    const targets = await expectOneTrackEach({ seed, radar, target: equals([6, 1.5], [14, -1.5], [10.3, 0]) }, 5);
    expect(Math.max(...targets.map(({ rangeRmsM }) => rangeRmsM))).toBeLessThan(0.02);
  });

  it('finds a target 40 dB under a neighbour five cells away', async () => {
    const farM = 8 + 5 * CELL_M;
    const target = [
      { name: 'loud', range: 8, rcs: 30 },
      { name: 'faint', range: farM, rcs: 30e-4 * (farM / 8) ** 4 },
    ];
    const [, faint] = await expectOneTrackEach({ seed, radar: { channels, noise_figure: '24dB' }, target }, 2);
    expect(faint.rangeRmsM).toBeLessThan(0.01);
  });

  it.each(
    some([
      ['a person', { range: 5, velocity: 1.2, spread: 1, flutter: 0.8 }],
      ['a van', { range: 26, velocity: -5, rcs: 30, spread: 4, flutter: 0.3 }],
    ]),
  )('makes one track of %s, spread and fading', (_, body) =>
    expectOneTrackEach({ seed, radar, target: [body] }, 3.5, 2),
  );
});

it('coasts through a short absence, ends after a long one, and never reuses an id', async () => {
  const stays = [
    { range: 8, until: 1 },
    { range: 8, from: 1.3, until: 2 },
    { range: 8, from: 3.5 },
  ];
  const { frames } = solve({ target: stays }, 4);
  const stories = frames.map(({ tracks }) => tracks.map(({ id, state }) => `${id} ${state}`).join() || 'none');
  expect(stories.filter((story, n) => story !== stories[n - 1])).toEqual([
    'none',
    '1 measured',
    '1 coasting',
    '1 measured',
    '1 coasting',
    'none',
    '2 measured',
  ]);
});
