import { describe, expect, it } from 'vitest';
import { RANGE_PARTS } from '../../src/track/range/range-parts.js';
import { RangeTrack } from '../../src/track/range/range-track.js';
import { centroid, follow, idsOf, plot, tone } from '../support/measurements.js';

describe('confirmation', () => {
  it('waits 0.15 s', () => {
    const steps = follow(1, (timeS) => [plot(10 + timeS, 1)]);
    expect(steps.find(({ tracks }) => tracks.length > 0)?.timeS).toBeCloseTo(0.15, 1);
  });

  it.each([
    [0.3, []],
    [0.6, [1]],
  ])('gives a point that flutters for %d s and shows no speed the ids %j', (untilS, ids) => {
    const fluttering = { velocitySdMps: 0.5 };
    const seenAt = (timeS, step) => (timeS < untilS ? [tone(10, step % 2 ? 0.4 : -0.4, fluttering)] : []);
    expect(idsOf(follow(1, seenAt))).toEqual(ids);
  });

  it('refuses a tone that jumps once, although its Doppler shift matches the jump', () => {
    const left = (rangeM) => tone(rangeM, 1.4, { coherent: false, rangeSdM: 0.1 });
    expect(idsOf(follow(1, (timeS, step) => [left((timeS < 0.07 ? 4 : 4.2) + (step % 2) / 1000)]))).toEqual([]);
  });

  it('refuses what is seen in only two sweeps of five', () => {
    const isSeen = (step: number) => step % 5 === 0 || step % 5 === 3;
    expect(idsOf(follow(2, (timeS, step) => (isSeen(step) ? [plot(10 + timeS, 1)] : [])))).toEqual([]);
  });

  it('lets a suspect measurement continue a track, but not begin one', () => {
    expect(idsOf(follow(1, (timeS) => [tone(10 + timeS, 1, { status: 'suspect' })]))).toEqual([]);
    const steps = follow(1.5, (timeS) => [tone(10 + timeS, 1, { status: timeS > 0.5 ? 'suspect' : 'clear' })]);
    expect(steps.at(-1)?.tracks).toMatchObject([{ id: 1, state: 'measured' }]);
  });
});

describe('association', () => {
  it('keeps the ids of two targets that cross, in whatever order they are measured', () => {
    const steps = follow(2, (timeS, step) => {
      const both = [plot(9 + timeS, 1), plot(11 - timeS, -1)];
      return step % 2 === 0 ? both : both.reverse();
    });
    expect(steps.at(-1)?.tracks).toMatchObject([
      { id: 1, rangeM: expect.closeTo(11, 1), velocityMps: expect.closeTo(1, 1) },
      { id: 2, rangeM: expect.closeTo(9, 1), velocityMps: expect.closeTo(-1, 1) },
    ]);
  });

  it('does not take a measurement from outside its gate', () => {
    const steps = follow(1.4, (timeS) => [plot((timeS < 1 ? 10 : 20) + timeS, 1)]);
    expect(steps.at(-1)?.tracks).toMatchObject([
      { id: 1, state: 'coasting', rangeM: expect.closeTo(11.4, 1) },
      { id: 2, state: 'measured', rangeM: expect.closeTo(21.4, 1) },
    ]);
  });
});

describe('deletion', () => {
  const withOutage = (outageS: number) =>
    follow(3, (timeS) => (timeS > 1 && timeS < 1 + outageS ? [] : [plot(10 + timeS, 1)]));

  it('coasts through half a second', () => expect(idsOf(withOutage(0.5))).toEqual([1]));

  it('ends a track after 0.8 s, and does not use its id again', () => {
    const steps = withOutage(1.2);
    expect(steps.findLast(({ tracks }) => tracks[0]?.id === 1)?.timeS).toBeCloseTo(1.8, 1);
    expect(idsOf(steps)).toEqual([1, 2]);
  });

  it('lets a young track coast for less', () => {
    const steps = follow(1, (timeS) => (timeS < 0.2 ? [plot(10 + timeS, 1)] : []));
    expect(steps.findLast(({ tracks }) => tracks.length > 0)?.timeS).toBeLessThan(0.45);
  });
});

it('keeps movers and then the strongest under --max-targets, and counts the rest', () => {
  const seenAt = (timeS: number) => [
    plot(5, 0, { snrDb: 30 }),
    plot(10, 0, { snrDb: 50 }),
    plot(20 + 2 * timeS, 2, { snrDb: 15 }),
  ];
  const last = follow(2, seenAt, { maxTargets: 2 }).at(-1);
  expect(last?.tracks.map(({ snrDb }) => snrDb).sort()).toEqual([15, 50]);
  expect(last?.overflow).toBe(1);
});

it('does not let suspect measurements carry a track for ever', () => {
  const steps = follow(4, (timeS) => [tone(10 + timeS, 1, { status: timeS > 0.5 ? 'suspect' : 'clear' })]);
  expect([steps[200].tracks.length, steps[300].tracks.length]).toEqual([1, 0]);
});

it('does not swap the last place between two targets of nearly equal strength', () => {
  const steps = follow(1, (timeS, step) => [plot(10 + timeS, 1), plot(20 + timeS, 1, { snrDb: step % 2 ? 32 : 28 })], {
    maxTargets: 1,
  });
  expect(idsOf(steps)).toHaveLength(1);
});

it.each([
  [6, 1],
  [16, 2],
])('takes two bodies %d m apart at 20 m/s for %d vehicles', (apartM, vehicles) => {
  const body = (rangeM: number) => ({
    misses: 0,
    hitShare: 1,
    confirmed: true,
    state: new RangeTrack(centroid(rangeM, 20), 0),
  });
  expect(RANGE_PARTS.survivorOf(body(30), body(30 + apartM)) ? 1 : 2).toBe(vehicles);
});
