import { expect, it } from 'vitest';
import { Random } from '../../../mocks/scene/random.js';
import { PROBE_RATE_HZ, trueRateOf } from '../../../src/sources/audio/true-rate.js';
import { tempFile } from '../../support/folder.js';
import { readAll } from '../../support/scenes.js';
import { listen, wavOf } from '../../support/wav.js';

const random = new Random(1);
const sound = (timeS: number) =>
  0.3 * Math.sin(2 * Math.PI * 900 * timeS) + 0.01 * Math.sin(2 * Math.PI * 8000 * timeS);

it.each([16_000, 44_100, 48_000])('finds %d S/s from the corners that linear resampling leaves', (rateHz) => {
  const card = Array.from({ length: rateHz }, (_, n) => sound(n / rateHz) + 1e-3 * random.gaussian());
  const heard = new Float32Array(20_000).map((_, n) => {
    const at = (n * rateHz) / PROBE_RATE_HZ;
    return card[Math.floor(at)] + (at % 1) * (card[Math.floor(at) + 1] - card[Math.floor(at)]);
  });
  expect(trueRateOf(heard)).toBe(rateHz);
});

it('finds none in a smooth signal with a spur, in noise, or in silence', () => {
  for (const at of [sound, () => random.gaussian(), () => 0])
    expect(trueRateOf(new Float32Array(20_000).map((_, n) => at(n / PROBE_RATE_HZ)))).toBeUndefined();
});

it('keeps the velocity true when an eighth of the samples are lost, mostly as whole triangles', async () => {
  const heard = listen({ target: [{ range: 6, velocity: 1, rcs: 20 }] }, 6);
  const kept = heard.filter((_, n) => n % 12_288 >= (n < 40_000 ? 1000 : 1536));
  const path = tempFile('a.wav', wavOf(kept.map(({ sync, i }) => [sync, i])));
  const { frames, warned } = await readAll(path, { carrierHz: 24.125e9, bandwidthHz: 240e6 });
  const velocities = frames.slice(-200).flatMap(({ tracks }) => tracks.map(({ velocityMps }) => velocityMps));
  expect([warned.includes('loss'), velocities.length > 150]).toEqual([true, true]);
  // One sweep in 14 is spliced from two moments, which nothing in it shows.
  expect(velocities.filter((mps) => Math.abs(mps - 1) < 0.01).length / velocities.length).toBeGreaterThan(0.85);
});
