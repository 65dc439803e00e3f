// Tests of your own code need no hardware. A scene is a plain object, and runs as fast as the computer can.
import { measure, passes } from 'beatnote';
import { expect, it } from 'vitest';

it('finds a wall at 5 m', async (): Promise<void> => {
  const { targets } = await measure({ scene: { target: [{ range: 5 }] } });
  expect(targets[0].rangeM).toBeCloseTo(5, 2);
});

it('times a cyclist', async (): Promise<void> => {
  const scene = { target: [{ range: '4m', velocity: '18km/h', rcs: '10m2' }] };
  const speedsMps = [];
  for await (const pass of passes({ scene }, { durationS: 2 })) speedsMps.push(pass.velocityMps);
  expect(speedsMps).toEqual([expect.closeTo(5, 1)]);
});
