import { expect, it } from 'vitest';
import type { SpeedMeasurement } from '../../src/model/detection.js';
import { SPEED_PARTS } from '../../src/track/speed/speed-parts.js';
import { Tracker } from '../../src/track/tracker.js';

const peakAt = (velocityMps: number) =>
  ({
    kind: 'point',
    status: 'clear',
    contrastDb: 30,
    velocityMps,
    sdMps: 0.02,
    resolutionMps: 0.2,
    ageS: 0,
    snrDb: 30,
    levelDb: -30,
  }) as SpeedMeasurement;

it('does not go on braking while its target is unseen', () => {
  const tracker = new Tracker(SPEED_PARTS);
  for (let timeS = 0; timeS < 2.6; timeS += 0.02) {
    tracker.predict(timeS);
    tracker.update(timeS < 2 ? [peakAt(20 - 5 * timeS)] : []);
  }
  const [track] = tracker.tracks;
  expect(track.state.report(track)).toMatchObject({ state: 'coasting', velocityMps: expect.closeTo(9.6, 0) });
});
