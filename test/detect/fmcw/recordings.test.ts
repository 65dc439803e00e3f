import { expect, it } from 'vitest';
import { launch } from '../../support/cli.js';
import { ROOT } from '../../support/folder.js';
import { needsShared } from '../../support/needs.js';
import { readAll } from '../../support/scenes.js';

it.for(['trolley', 'clipped-reflector', 'road', 'car', 'two-trucks', 'walker', 'crossing'])(
  'holds on the real recording %s',
  async (name, context) => {
    const judge = needsShared(context, 'acceptance/run.mjs');
    const { stdout } = await launch(process.execPath, [judge, name], { cwd: ROOT }).ended;
    expect(stdout).toContain('1 of 1 cases hold');
  },
);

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
