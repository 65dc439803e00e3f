import { describe, expect, it } from 'vitest';
import { RANGE_PARTS } from '../../src/track/range/range-parts.js';
import { Travel } from '../../src/track/range/travel.js';
import { Tracker } from '../../src/track/tracker.js';
import { centroid, follow, idsOf, STEP_S, tone } from '../support/measurements.js';

/** Follows one target that the detector measures again for its own track, and gives that track while it lasts. */
function lifeOf(durationS, seenAt) {
  const tracker = new Tracker(RANGE_PARTS);
  const steps = [];
  for (let step = 0; step * STEP_S < durationS; step++) {
    const timeS = step * STEP_S;
    tracker.predict(timeS);
    const seen = seenAt(timeS, step);
    tracker.update([seen.kind === 'extended' && step > 0 ? { ...seen, trackKey: 1 } : seen]);
    const track = tracker.tracks.find(({ key }) => key === 1);
    if (!track) break;
    steps.push({ timeS, confirmed: track.confirmed, kind: track.state.target.kind });
  }
  return { endS: steps.at(-1).timeS, confirmedS: steps.find(({ confirmed }) => confirmed)?.timeS, last: steps.at(-1) };
}

describe('travel', () => {
  const scoreOf = (trueMps) => {
    const travel = new Travel();
    const rates = Array.from({ length: 100 }, (_, k) => travel.weigh(10 + trueMps * k * STEP_S, 1, 1, 0.01, STEP_S));
    return rates.reduce((sum, rate) => sum + rate * STEP_S, 0);
  };

  it.each([
    [1, 3],
    [0.5, 0],
    [0, -3],
  ])('at %d m/s for a second, where 1 m/s was expected and clutter wanders 1 m, scores %d', (trueMps, score) =>
    expect(scoreOf(trueMps)).toBeCloseTo(score, 0),
  );
});

describe('a centroid', () => {
  it('is confirmed once it has gone somewhere, and sooner in a place that was dark', () => {
    const [bright, dark] = [1, 30].map((contrast) => lifeOf(3, (timeS) => centroid(10 + timeS / 2, 0.5, { contrast })));
    expect(bright.confirmedS).toBeGreaterThan(0.4);
    expect(dark.confirmedS).toBeLessThan(bright.confirmedS - 0.1);
  });

  it('is never confirmed by its contrast alone, as a bush in a gust would be', () =>
    expect(lifeOf(3, () => centroid(10, 0)).confirmedS).toBeUndefined());

  it('gains nothing from rows in which another target holds one of its ramps', () => {
    const seenAt = (timeS, step) => centroid(10 + timeS, 1, { status: step % 30 === 0 ? 'clear' : 'blind' });
    expect(lifeOf(0.8, seenAt).confirmedS).toBeUndefined();
  });

  it('is dropped if its range goes against its Doppler shift', () =>
    expect(lifeOf(3, (timeS) => centroid(10 + 3 * timeS, -3, { contrast: 1 }))).toMatchObject({
      confirmedS: undefined,
      endS: expect.toSatisfy((endS) => endS < 1),
    }));
});

it.each([
  ['three times the range of a loud mover is its harmonic', 3, [1]],
  ['another range is a target', 1.6, [1, 2]],
])('a faint path that is found with its travel behind it, at %s', (_, ratio, ids) => {
  const faint = (timeS) => centroid(ratio * (4 + timeS), ratio, { power: 1e-4 });
  const steps = follow(1.2, (timeS, step) => {
    const earlier = Array.from({ length: 15 }, (_, k) => timeS - 0.04 * (15 - k));
    const path = { ...faint(timeS), earlier: earlier.map((thenS) => ({ timeS: thenS, measurement: faint(thenS) })) };
    return [tone(4 + timeS, 1), ...(step === 100 ? [path] : [])];
  });
  expect(idsOf(steps)).toEqual(ids);
});

it('keeps apart two people who walk slowly towards each other', () => {
  const vague = { velocitySdMps: 3, extentM: 1 };
  const steps = follow(2.5, (timeS) =>
    [centroid(10 - timeS / 2, -0.5, vague), centroid(5 + timeS / 2, 0.5, vague)].map((one, k) =>
      timeS > 0 ? { ...one, trackKey: k + 1 } : one,
    ),
  );
  expect(steps.at(-1).tracks).toHaveLength(2);
});

describe('a tone', () => {
  const jitterM = (step) => 0.12 * Math.sin(2.4 * step);

  it('that never changes is what the fixed scene has missed, and is dropped', () =>
    expect(lifeOf(3, () => tone(10, 0, { changing: false })).endS).toBeLessThan(1.5));

  it('that scatters is a glint, and is dropped while it is tentative', () =>
    expect(lifeOf(1, (timeS, step) => tone(10 + timeS / 4 + jitterM(step), 0.25)).last).toEqual({
      timeS: expect.closeTo(0, 1),
      confirmed: false,
      kind: 'point',
    }));

  it('that was shown for standing still is dropped once it scatters', () => {
    const life = lifeOf(3, (timeS, step) => tone(10 + (timeS > 1 ? jitterM(step) : 0), 0));
    expect(life.confirmedS).toBeLessThan(0.5);
    expect(life.endS).toBeLessThan(1.5);
  });

  it('that has travelled goes on as an extended target once it scatters', () => {
    const life = lifeOf(1.5, (timeS, step) => tone(10 + timeS + (timeS > 1 ? jitterM(step) : 0), 1));
    expect(life.last).toMatchObject({ timeS: expect.closeTo(1.5, 1), kind: 'extended' });
  });

  it('that is 30 dB too faint does not carry a track on', () => {
    const steps = follow(1.2, (timeS) => [tone(10 + timeS, 1, { power: timeS > 1.1 ? 1e-3 : 1 })]);
    expect(idsOf(steps)).toEqual([1]);
    expect(steps.at(-1).tracks[0].state).toBe('coasting');
  });
});
