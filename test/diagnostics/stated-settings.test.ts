import { expect, it } from 'vitest';
import { some } from '../support/quick.js';
import { readAll } from '../support/scenes.js';
import { BAND, recordingOf } from '../support/wav.js';

const recording = () => recordingOf({ target: [{ range: 6, velocity: 2, rcs: 5 }] }, 3);

it.each(some([200e6, 300e6]))('gives the likely bandwidth when %d Hz is stated for 240 MHz', async (bandwidthHz) => {
  const { warnings } = await readAll(recording(), { ...BAND, bandwidthHz });
  expect(warnings[0].message).toMatch(/the bandwidth is likely 2(39|40|41) MHz, not [23]00 MHz/);
});

it('says nothing of a bandwidth that is 5% off', async () => {
  expect((await readAll(recording(), { ...BAND, bandwidthHz: 252e6 })).warned).toEqual([]);
});

it('trusts the range history over a Doppler that contradicts it, and warns', async () => {
  const { frames, warned } = await readAll(recording(), { ...BAND, upWhen: 'low' });
  expect(warned).toEqual(['direction']);
  expect(frames.at(-1)?.tracks).toMatchObject([{ velocityMps: expect.closeTo(2, 0) }]);
});
