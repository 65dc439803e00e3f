import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { median } from '../../../src/dsp/statistics.js';
import { calibrate } from '../../../src/pipeline/calibrate.js';
import { tempFolder } from '../../support/folder.js';
import { judge } from '../../support/judge.js';
import { needsShared } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';
import { readAll, solve } from '../../support/scenes.js';

const SAWTOOTH = { mode: 'sawtooth' } as const;

describe.each(['iq', 'real'])('with %s samples', (channels) => {
  it('takes velocity from the phase between ramps, and the Doppler shift out of the range', async () => {
    const radar = { channels, ramp: '2ms', sample_rate: '64kHz' };
    const target = [
      { name: 'mover', range: 12, velocity: -2, rcs: 30 },
      { name: 'post', range: 4 },
    ];
    const run = solve({ radar, target }, 2, SAWTOOTH);
    const { ghosts, targets } = judge(run, 2.5);
    expect([ghosts, run.warned]).toEqual([0, []]);
    for (const one of targets) {
      expect(one).toMatchObject({ seenShare: 1, ids: 1 });
      expect(one.velocityRmsMps).toBeLessThan(0.02);
      expect(one.rangeRmsM).toBeLessThan(0.01);
      expect(Math.min(one.rangeWithinTwoSds, one.velocityWithinTwoSds)).toBeGreaterThan(0.9);
    }
    // One ramp alone is off by 0.2 m for each m/s, and says no velocity.
    expect(run.frames[0].detections[1]).toMatchObject({ rangeM: expect.closeTo(11.6, 1), velocityMps: undefined });
  });

  // With the second seed, the echo fades through a deep null.
  it.each(some([1, 6]))('makes one track of a person (seed %d)', async (seed) => {
    const radar = { channels, ramp: '2ms', sample_rate: '64kHz' };
    const run = solve({ seed, radar, target: [{ range: 5, velocity: 1.2, spread: 0.4, flutter: 0.3 }] }, 3, SAWTOOTH);
    expect(judge(run, 2)).toMatchObject({ ghosts: 0, targets: [{ ids: 1, seenShare: expect.closeTo(1, 1) }] });
  });

  it('finds nothing in hum', async () => {
    expect(judge(solve({ radar: { channels, hum: '50mV' } }, 3, SAWTOOTH)).ghosts).toBe(0);
  });
});

slow('gives the ranges in a real room, against its reference', async (context) => {
  const folder = needsShared(context, 'recordings/sawtooth');
  const options = { ...SAWTOOTH, carrierHz: 24e9, bandwidthHz: 300e6 };
  const calibration = join(tempFolder(), 'room.json');
  await calibrate(
    join(folder, 'reference.wav'),
    { kind: 'background' },
    { ...options, calibration, onNotice: () => undefined },
  );
  // These peaks stand only 5 to 7 dB out of the echoes around them.
  const { frames } = await readAll(join(folder, 'room.wav'), { ...options, calibration, minScrDb: 0 });
  for (const rangeM of [9.1, 12.1, 14.2]) {
    const offM = frames.map(({ tracks }) => Math.min(...tracks.map((track) => Math.abs(track.rangeM - rangeM))));
    expect(median(offM)).toBeLessThan(0.2);
  }
});
