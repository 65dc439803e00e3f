import type { SearchOptions } from '../../src/config/options.js';
import type { Measurement } from '../../src/model/measurement.js';
import { RANGE_PARTS } from '../../src/track/range/range-parts.js';
import { TrackSelector } from '../../src/track/selection.js';
import { Tracker } from '../../src/track/tracker.js';

/** A clean measurement from a radar that resolves 0.6 m and 0.6 m/s. */
export const plot = (rangeM: number, velocityMps: number, more: Partial<Measurement> = {}): Measurement => ({
  kind: 'plot',
  status: 'clear',
  sensor: { resolution: { rangeM: 0.6, velocityMps: 0.6 }, wavelengthM: 0.0124 },
  rangeM,
  velocityMps,
  rangeSdM: 0.02,
  velocitySdMps: 0.05,
  correlation: 0,
  power: 1,
  snrDb: 30,
  changing: velocityMps !== 0,
  ...more,
});

/** The same as the tones of a point that changes and mirrors at the apex. */
export const tone = (rangeM: number, velocityMps: number, more: Partial<Measurement> = {}) =>
  plot(rangeM, velocityMps, { kind: 'point', changing: true, coherent: true, ...more });

/** The same as the centroid of a body that has come into empty space. */
export const centroid = (rangeM: number, velocityMps: number, more: Partial<Measurement> = {}) =>
  plot(rangeM, velocityMps, { kind: 'extended', extentM: 0.4, rangeSdM: 0.2, contrast: 30, earlier: [], ...more });

export const reflector = (rangeM: number, more: Partial<Measurement> = {}) =>
  plot(rangeM, 0, { kind: 'reflector', phasesRad: [0, 0], ...more });

export const STEP_S = 0.01;

/** The tracks that are shown after each step. */
export function follow(
  durationS: number,
  seenAt: (timeS: number, step: number) => Measurement[],
  search: SearchOptions = {},
) {
  const [tracker, selector] = [new Tracker(RANGE_PARTS), new TrackSelector()];
  return Array.from({ length: Math.round(durationS / STEP_S) }, (_, step) => {
    const timeS = step * STEP_S;
    tracker.predict(timeS);
    tracker.update(seenAt(timeS, step));
    return { timeS, tracks: selector.select(tracker.tracks, search), overflow: selector.overflow };
  });
}

export const idsOf = (steps: ReturnType<typeof follow>) => [
  ...new Set(steps.flatMap(({ tracks }) => tracks.map(({ id }) => id))),
];
