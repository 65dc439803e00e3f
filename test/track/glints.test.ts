import { describe, expect, it } from 'vitest';
import { RunWarnings } from '../../src/diagnostics/run-warnings.js';
import { MotionModel } from '../../src/track/range/motion-model.js';
import { RangeRateCheck } from '../../src/track/range/range-rate-check.js';
import { centroid, follow, idsOf, plot, tone } from '../support/measurements.js';

// A glint is the echo of one part of a body. It has the body's Doppler shift, but its range wanders over the body.

const worstErrorOf = (steps, trueMps) =>
  Math.max(...steps.flatMap(({ tracks }) => tracks.map(({ velocityMps }) => Math.abs(velocityMps - trueMps))));

describe('a car at 13 m/s', () => {
  const body = (timeS) => centroid(60 - 13 * timeS, -13, timeS > 0 ? { trackKey: 1 } : {});

  it('keeps its range, its speed and its one id through a glint that falls behind', () => {
    const glint = (timeS) =>
      timeS > 1 && timeS < 1.4 ? [tone(46.5 - 9.5 * (timeS - 1), -13, { rangeSdM: 0.06 })] : [];
    const steps = follow(2, (timeS) => [body(timeS), ...glint(timeS)]);
    expect(idsOf(steps)).toEqual([1]);
    expect(worstErrorOf(steps, -13)).toBeLessThan(0.1);
    expect(steps[135].tracks[0].rangeM).toBeCloseTo(60 - 13 * 1.35, 1);
  });

  it('has its own speed from the start, if it is first seen as a glint that runs ahead', () => {
    const steps = follow(2, (timeS) => [timeS < 0.35 ? tone(61 - 16 * timeS, -13, { rangeSdM: 0.06 }) : body(timeS)]);
    expect(idsOf(steps)).toEqual([1]);
    expect(worstErrorOf(steps, -13)).toBeLessThan(0.2);
  });

  it('is measured by its tones once they have outlasted a glint', () => {
    const point = (timeS) => (timeS > 1 ? [tone(60 - 13 * timeS, -13)] : []);
    const steps = follow(1.6, (timeS) => [body(timeS), ...point(timeS)]);
    expect(idsOf(steps)).toEqual([1]);
    expect(steps.at(-1).tracks[0].rangeSdM).toBeLessThan(0.02);
  });
});

it('states an error that covers a Doppler shift which really is biased, until that is proved', () => {
  const tracks = follow(1, (timeS) => [tone(10 + 2 * timeS, 2.5)]).flatMap((step) => step.tracks);
  expect(tracks.filter(({ velocityMps, velocitySdMps }) => Math.abs(velocityMps - 2) > 2 * velocitySdMps)).toEqual([]);
  expect(tracks.at(-1).velocityMps).toBeCloseTo(2, 1);
});

it.each([true, false])('gives no track to a glint that drifts over a bush, with coherent ramps %s', (coherent) => {
  const more = { coherent, velocitySdMps: 0.3 };
  const seenAt = (timeS, step) => (timeS < 0.35 ? [tone(5 + 0.9 * timeS, step % 2 ? 0.2 : -0.2, more)] : []);
  expect(idsOf(follow(1, seenAt))).toEqual([]);
});

describe('the check of the bandwidth', () => {
  /** The warnings for a target at 13 m/s, whose range changes 1.15 times as fast. */
  function warningsOf(durationS, measure) {
    const codes = [];
    const warnings = new RunWarnings(({ code }) => codes.push(code));
    const [check, motion] = [new RangeRateCheck(), new MotionModel(plot(10, 13))];
    const waveform = { carrierHz: 24e9, bandwidthHz: 250e6, rampS: 0.005, sampleRateHz: 48e3 };
    for (let timeS = 0; timeS < durationS; timeS += 0.01) {
      const scale = check.add({ timeS, measurement: measure(10 + 1.15 * 13 * timeS, 13), steady: true }, motion);
      const sweep = { kind: 'triangle', timeS, up: {} };
      warnings.review(sweep, { scales: scale ? [scale] : [] }, { waveform, gates: {}, tracks: [], overflow: 0 });
    }
    return [...new Set(codes)];
  }
  const body = (rangeM, velocityMps) => centroid(rangeM, velocityMps, { extentM: 0.7 });

  it('is not misled by a glint', () => expect(warningsOf(0.45, tone)).toEqual([]));
  it('warns as soon as a point has outlasted one', () => expect(warningsOf(0.6, tone)).toEqual(['bandwidth']));
  it('allows for a centroid that wanders over its body', () => expect(warningsOf(1.2, body)).toEqual([]));
  it('warns once that has gone on for longer than it could', () => expect(warningsOf(4, body)).toEqual(['bandwidth']));
});
