import { expect, it } from 'vitest';
import { passesOf, randomTraffic, roadSweeps, score, vehicle } from '../../../bench/road.js';
import { Processor } from '../../../src/pipeline/processor.js';
import { judgeRecording } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';

const ONE_CHANNEL = { mode: 'cw', iq: false } as const;

slow.each([
  { mode: 'fmcw', iq: true },
  { mode: 'cw', iq: true },
] as const)('counts a minute of traffic in $mode', (run) => {
  const vehicles = randomTraffic(3, 70, 600);
  const { missed, extra, errors, wrongWay } = score(vehicles, passesOf(vehicles, 70, run));
  expect(vehicles.length).toBeGreaterThan(4);
  expect([missed, extra, wrongWay]).toEqual([[], [], 0]);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.02);
});

slow.each(some([-11, 11]))('tells two cars at %d m/s apart in one channel, and which way they went', (mps) => {
  const vehicles = [vehicle(8, mps), vehicle(10.2, mps)];
  const direction = mps < 0 ? 'toward' : 'away';
  const pass = { velocityMps: expect.closeTo(11, 0.5), direction };
  expect(passesOf(vehicles, 18, ONE_CHANNEL)).toMatchObject([pass, pass]);
});

it('follows each car up its own S-curve with one track, and gives its wheels none', () => {
  const processor = new Processor({}, () => undefined);
  const tracks = new Map<number, [timeS: number, mps: number][]>();
  for (const sweep of roadSweeps([vehicle(2, 9.5), vehicle(6, 11)], 10, ONE_CHANNEL))
    for (const { id, velocityMps } of processor.process(sweep).tracks)
      tracks.set(id, [...(tracks.get(id) ?? []), [sweep.timeS, velocityMps]]);
  const lasting = [...tracks.values()].filter((rows) => rows.at(-1)[0] - rows[0][0] > 0.5);
  expect(lasting.map((rows) => [rows[0][0], rows[0][1] < 6, rows.at(-1)[1]])).toEqual([
    [expect.closeTo(2, 0), true, expect.closeTo(9.5, 0)],
    [expect.closeTo(6, 0), true, expect.closeTo(11, 0)],
    // The first car shows again once the second no longer masks it.
    [expect.any(Number), false, expect.closeTo(9.5, 1)],
  ]);
});

slow.for(['count-one-car', 'count-two', 'count-four-cars', 'count-fmcw'])(
  'counts the real vehicles of %s',
  async (name, context) => {
    expect(await judgeRecording(context, name)).toMatch(/^ok/);
  },
);
