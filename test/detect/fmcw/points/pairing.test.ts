import { expect, it } from 'vitest';
import type { Geometry } from '../../../../src/detect/fmcw/geometry.js';
import { Pairer } from '../../../../src/detect/fmcw/points/pairing.js';
import type { Prediction } from '../../../../src/model/measurement.js';
import { geometryOf, tonesOf } from '../../../support/tones.js';

const NEAR = { rangeM: 10, velocityMps: 2 };
const FAR = { rangeM: 14, velocityMps: -3 };

function pair(geometry: Geometry, echoes: ReturnType<typeof tonesOf>[], status = 'clear', predictions = []) {
  const ups = echoes.map(([tone]) => ({ tone, status }));
  const downs = echoes.map(([, tone]) => ({ tone, status: 'clear' })).reverse();
  return new Pairer().pair([ups, downs], { geometry, predictions }).map(({ tones }) => {
    const { rangeM, velocityMps } = geometry.kinematicsOf(tones);
    return [rangeM, velocityMps].map((value) => Number(value.toFixed(2)));
  });
}

it('pairs two echoes by their levels', () => {
  const geometry = geometryOf(true);
  const echoes = [tonesOf(geometry, NEAR, 1), tonesOf(geometry, FAR, 1, 0.1)];
  expect(pair(geometry, echoes)).toEqual([
    [10, 2],
    [14, -3],
  ]);
});

it('pairs two equal echoes by their phases at the apex', () => {
  const geometry = geometryOf(true);
  const echoes = [tonesOf(geometry, NEAR, 1), tonesOf(geometry, FAR, 3)];
  expect(pair(geometry, echoes)).toEqual([
    [10, 2],
    [14, -3],
  ]);
});

it('finds a Doppler shift that exceeds the range beat, in one real channel', () => {
  const geometry = geometryOf(false);
  const [up, down] = tonesOf(geometry, { rangeM: 3, velocityMps: 12 }, 1);
  expect(down.bin).toBeLessThan(0);
  expect(pair(geometry, [[up, { ...down, bin: -down.bin, phaseRad: -down.phaseRad }]])).toEqual([[3, 12]]);
});

it('makes no pair of a tone that may be interference, unless a track predicts it', () => {
  const geometry = geometryOf(true);
  expect(pair(geometry, [tonesOf(geometry, NEAR, 1)], 'suspect')).toEqual([]);
});

const predictionOf = (motion: typeof NEAR, status: string) =>
  ({ ...motion, rangeSdM: 0.01, velocitySdMps: 0.02, correlation: 0, status }) as Prediction;

it('keeps the pair of a track through a fade of one ramp', () => {
  const geometry = geometryOf(true);
  const [up, down] = tonesOf(geometry, NEAR, 1);
  const faded = [[up, { ...down, power: 1e-3 }]];
  expect(pair(geometry, faded)).toEqual([]);
  expect(pair(geometry, faded, 'clear', [predictionOf(NEAR, 'confirmed')])).toEqual([[10, 2]]);
});

it('pairs tones the other way once their tracks are found to be mispaired', () => {
  const geometry = geometryOf(true);
  const echoes = [tonesOf(geometry, NEAR, 1), tonesOf(geometry, FAR, 3)];
  const pairs = pair(geometry, echoes, 'clear', [predictionOf(NEAR, 'mispaired'), predictionOf(FAR, 'mispaired')]);
  expect(pairs).toHaveLength(2);
  expect(pairs).not.toContainEqual([10, 2]);
});
