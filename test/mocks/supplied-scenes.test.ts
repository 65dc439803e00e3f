import { expect, it } from 'vitest';
import { loadScene, suppliedScenes } from '../../mocks/scene/load.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { framesOf, judge } from '../support/judge.js';
import { some } from '../support/quick.js';

// Pulses, scans, the road, the people, the office and the radar that needs calibrating have their own tests.
const STARING = suppliedScenes().filter((name) => {
  const { pulses, frontEnd, targets, clutter } = loadScene(name);
  return (
    !pulses &&
    !clutter &&
    !frontEnd.scan &&
    !frontEnd.bandwidthError &&
    !targets.some(({ offsetM, strideM }) => offsetM || strideM)
  );
});

it.each(some(STARING))('`run mock:%s` gives the truth of its scene, with no warning', async (name) => {
  const { stdout, stderr, code } = await beatnote('run', `mock:${name}`, '--duration', '18s', '--speed', 'max');
  expect(code).toBe(0);
  expect(stderr).not.toMatch(/warning/);

  const scene = loadScene(name);
  const { ghosts, targets } = judge({ scene, frames: framesOf(parseCsv(stdout), scene, 18) }, 1);
  expect(ghosts).toBe(0);
  scene.targets.forEach(({ spreadM, repeatS }, k) => {
    expect(targets[k].seenShare).toBeGreaterThan(0.99);
    expect(targets[k].ids).toBe(Math.max(1, Math.ceil(18 / repeatS)));
    expect(targets[k].rangeRmsM).toBeLessThan(spreadM > 0 ? spreadM / 10 : 0.005);
    expect(targets[k].velocityRmsMps).toBeLessThan(spreadM > 0 ? 0.15 : 0.03);
  });
});
