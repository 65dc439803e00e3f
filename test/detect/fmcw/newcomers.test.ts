import { describe, expect, it } from 'vitest';
import { judge } from '../../support/judge.js';
import { some } from '../../support/quick.js';
import { solve } from '../../support/scenes.js';

// By then the solver has long been resting on the one tracked point.
const ARRIVAL_S = 3;

describe.each(['real', 'iq'])('beside a tracked point, with %s channels', (channels) => {
  it.each(
    some([
      ['a point', { rcs: 1 }, 0.25],
      ['a faint point', { rcs: 0.06 }, 0.3],
      ['a person', { rcs: 1, spread: 0.4, flutter: 0.3 }, 0.5],
    ]),
  )('%s that arrives is tracked promptly', async (_, body, withinS) => {
    const newcomer = { name: 'newcomer', range: 14, velocity: -1, from: ARRIVAL_S, ...body };
    const run = solve({ radar: { channels }, target: [{ name: 'post', range: 5, rcs: 1 }, newcomer] }, ARRIVAL_S + 1.5);
    expect(run.frames.find(({ tracks }) => tracks.length === 2).timeS - ARRIVAL_S).toBeLessThan(withinS);
    expect(judge(run)).toMatchObject({ ghosts: 0, targets: [{ ids: 1 }, { ids: 1 }] });
  });
});
