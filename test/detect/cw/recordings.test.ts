import { expect, it } from 'vitest';
import { judgeRecording, needsShared } from '../../support/needs.js';
import { readAll } from '../../support/scenes.js';

it.for([
  'cw-traffic',
  'cw-car-leaving',
  'car-among-spurs',
  'car-from-rest',
  'ball',
  'busy-road',
  'walker-iq',
  'runner',
])('holds on the real recording %s', async (name, context) => {
  expect(await judgeRecording(context, name)).toContain('1 of 1 cases hold');
});

it("finds the faint mover in a uRAD's log, and not its spur at 48 m/s", async (context) => {
  const path = needsShared(context, 'recordings/urad/IQ_cw.txt');
  const { frames } = await readAll(path, { device: 'urad', mode: 'cw', carrierHz: 24.005e9 });
  const speedsMps = frames.flatMap(({ tracks }) => tracks.map(({ velocityMps }) => Math.abs(velocityMps)));
  expect(speedsMps.length).toBeGreaterThan(20);
  expect(Math.max(...speedsMps)).toBeLessThan(4);
});
