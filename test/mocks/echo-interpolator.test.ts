import { expect, it } from 'vitest';
import { EchoInterpolator } from '../../mocks/scene/echo-interpolator.js';
import { Random } from '../../mocks/scene/random.js';
import { World } from '../../mocks/scene/world.js';
import { some } from '../support/quick.js';
import { sceneOf } from '../support/scenes.js';

it.each(
  some([
    ['a fast car with wheels', { range: 20, velocity: -50, offset: 3, spread: 4, wheels: 2 }],
    ['a tuning fork', { range: 1, swing: 0.001, period: 1 / 440 }],
    ['a target that comes, goes and repeats', { range: 5, velocity: 2, from: 0.0503, until: 0.1207, repeat: 0.2 }],
    ['a target that jumps back to its start', { range: 5, velocity: 2, repeat: 0.1003 }],
  ]),
)('follows %s to a micrometre', (_, target) => {
  const scene = sceneOf({ target: [target] });
  const world = new World(scene, new Random(1));
  const interpolator = new EchoInterpolator(world, scene.targets);
  let worstM = 0;
  for (let timeS = 0; timeS < 0.3; timeS += 1 / 16_100) {
    const [exact, echoes] = [world.echoesAt(timeS, 24e9), interpolator.echoesAt(timeS, 24e9)];
    expect(echoes).toHaveLength(exact.length);
    worstM = Math.max(worstM, ...exact.map(({ rangeM }, k) => Math.abs(echoes[k].rangeM - rangeM)));
  }
  expect(worstM).toBeLessThan(1e-6);
});
