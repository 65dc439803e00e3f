import { expect, it } from 'vitest';
import { ModuleSampler } from '../../../mocks/modules/sampler.js';
import { FmcwDetector } from '../../../src/detect/fmcw/fmcw-detector.js';
import { uradSweep } from '../../../src/sources/devices/urad/sweep.js';
import { sceneOf } from '../../support/scenes.js';

const WAVEFORM = { carrierHz: 24.125e9, bandwidthHz: 240e6, rampS: 1e-3, sampleRateHz: 200e3 };

/** Two equal echoes, whose beats paired wrongly look like two slower targets. */
const TARGETS = [
  { range: 10, velocity: 25, rcs: 20 },
  { range: 12, velocity: -25, rcs: 20 * 1.2 ** 4 },
];

/** Each ramp is of another seed, as if the receiver scrambled the phase at the turns, which leaves no other cue. */
function sweepOf(seed: number) {
  const ramps = [200, 200, 150, 150].map((samples, k) =>
    new ModuleSampler(sceneOf({ seed: 4 * seed + k, target: TARGETS })).ramp(
      { ...WAVEFORM, rampS: samples / 200e3 },
      samples,
      k % 2 === 0,
      [0, 1e-3, 2e-3, 2.75e-3][k],
    ),
  );
  return uradSweep([...ramps.map(({ i }) => i), ...ramps.map(({ q }) => q)], WAVEFORM, 0);
}

it('rejects with the second slope the ghosts that one triangle gives', () => {
  const sweeps = Array.from({ length: 40 }, (_, seed) => sweepOf(seed));
  const [single, dual] = [false, true].map((hasSecond) => {
    const found = sweeps.flatMap((sweep) => {
      const taken = { ...sweep, second: hasSecond ? sweep.second : undefined };
      return new FmcwDetector(taken).detect(taken, []).measurements;
    });
    const real = found.filter(({ rangeM, velocityMps }) =>
      TARGETS.some(({ range, velocity }) => Math.abs(range - rangeM) < 0.3 && Math.abs(velocity - velocityMps) < 2),
    );
    return { real: real.length, ghosts: found.length - real.length };
  });
  expect(single.ghosts).toBeGreaterThan(5);
  expect(dual).toEqual({ real: 80, ghosts: 0 });
});
