import { expect, it } from 'vitest';
import { passesOf, SPURS, type Spur, score, vehicle, walker } from '../../../bench/road.js';
import { passes } from '../../../src/index.js';
import { slow, some } from '../../support/quick.js';
import { readAll } from '../../support/scenes.js';

const ONE_CHANNEL = { mode: 'cw', iq: false } as const;
const NO_FAULT = { missed: [], extra: [], wrongWay: 0 };

it.each(some([-12, 12]))('counts cars that follow each other by a second at %d m/s, in one channel', (mps) => {
  const platoon = [9, 10.1, 11.2].map((abeamS) => vehicle(abeamS, mps, mps < 0 ? 3 : 6));
  expect(score(platoon, passesOf(platoon, 20, ONE_CHANNEL))).toMatchObject(NO_FAULT);
});

it('counts a car that never draws level, as from a bridge', () => {
  const seenFarOff = { ...vehicle(9, -12), untilS: 7 };
  expect(passesOf([seenFarOff], 9, ONE_CHANNEL)).toMatchObject([
    { velocityMps: expect.closeTo(12, 0.5), direction: 'toward' },
  ]);
});

it.each(some([false, true]))('gives a person one pass at the speed of the torso, with Q %s', (iq) => {
  const [pass, ...others] = passesOf([walker(4, 1.4)], 16, { mode: 'cw', iq }, 0);
  expect(others).toEqual([]);
  expect(Math.abs(pass.velocityMps - 1.4)).toBeLessThan(0.15);
});

slow.each(['cw', 'fmcw'] as const)('tells two people who walk opposite ways apart in %s', async (mode) => {
  const options = { mode, durationS: 12, speed: Infinity };
  const velocitiesMps = [];
  for await (const pass of passes('mock:people', options)) velocitiesMps.push(pass.velocityMps);
  expect(velocitiesMps.sort((a, b) => a - b)).toEqual([expect.closeTo(-1.6, 0.7), expect.closeTo(1.3, 0.7)]);
  const { frames } = await readAll('mock:people', options);
  const counts = frames.filter(({ timeS }) => timeS > 1.5).map(({ tracks }) => tracks.length);
  expect(new Set(counts)).toEqual(new Set([2]));
});

it.each<[string, Spur[]]>(
  some([
    ['a steady tone', [SPURS[0]]],
    ['a tone that is switched on and off', [{ hz: 2711, amplitude: 1, isOn: (timeS) => timeS % 4 > 2.5 }]],
    ['hum that starts', SPURS.slice(2).map((spur) => ({ ...spur, isOn: (timeS) => timeS > 3 }))],
  ]),
)('makes no pass of %s, before a loud car or after it', (_, spurs) => {
  const cars = [vehicle(12, -11, 3, 30)];
  expect(score(cars, passesOf(cars, 20, { ...ONE_CHANNEL, spurs }, 0))).toMatchObject(NO_FAULT);
});
