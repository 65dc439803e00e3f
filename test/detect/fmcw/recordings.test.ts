import { expect, it } from 'vitest';
import { judgeRecording, needsShared } from '../../support/needs.js';
import { readAll } from '../../support/scenes.js';

it.for([
  'trolley',
  'clipped-reflector',
  'road',
  'car',
  'two-trucks',
  'walker',
  'crossing',
  'moped-and-car',
  'beach',
  'indoors',
  'faint-car',
  'road-by-default',
  'walker-by-default',
  'usb-spurs',
  'two-walkers',
  'tidy-walker',
  'tidy-indoors',
  'tidy-crossing',
  'tidy-road',
  'planted-reflector-indoors',
  'planted-mover-indoors',
  'planted-mover-outdoors',
])('holds on the real recording %s', async (name, context) => {
  expect(await judgeRecording(context, name)).toContain('1 of 1 cases hold');
});

it.for(['all', 'moving'] as const)(
  'leaves no lasting mover after a faint car has gone (%s)',
  async (targets, context) => {
    const path = needsShared(context, 'recordings/coffee-can/faint-car-20mph.wav');
    const { frames } = await readAll(path, { carrierHz: 2295.25e6, bandwidthHz: 138.9e6, targets });
    const after = frames.filter(({ timeS }) => timeS > 2.5);
    expect(after.length).toBeGreaterThan(20);
    expect(after.flatMap(({ tracks }) => tracks.filter(({ velocityMps }) => Math.abs(velocityMps) > 1))).toEqual([]);
  },
);
