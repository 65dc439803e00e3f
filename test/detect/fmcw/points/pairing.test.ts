import { expect, it } from 'vitest';
import type { Geometry } from '../../../../src/detect/fmcw/geometry.js';
import { Pairer } from '../../../../src/detect/fmcw/points/pairing.js';
import type { Prediction } from '../../../../src/model/detection.js';
import { geometryOf, tonesOf } from '../../../support/tones.js';

const NEAR = { rangeM: 10, velocityMps: 2 };
const FAR = { rangeM: 14, velocityMps: -3 };
const motionsOf = (pairs: { reading: typeof NEAR }[]) =>
  pairs.map(({ reading }) => [reading.rangeM, reading.velocityMps].map((value) => Number(value.toFixed(2))));

function pair(geometry: Geometry, echoes: ReturnType<typeof tonesOf>[], mayBeSpur = false, predictions = []) {
  const ramps = [echoes.map(([up]) => ({ tone: up, mayBeSpur })), echoes.map(([, down]) => ({ tone: down })).reverse()];
  return motionsOf(new Pairer().pair(ramps, { geometry, predictions }));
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
  expect(pair(geometry, [tonesOf(geometry, NEAR, 1)], true)).toEqual([]);
});

const predictionOf = (motion: typeof NEAR, status: string) =>
  ({ ...motion, rangeSdM: 0.01, velocitySdMps: 0.02, correlation: 0, status }) as Prediction;

it('keeps the pair of a track through a fade of one ramp', () => {
  const geometry = geometryOf(true);
  const [up, down] = tonesOf(geometry, NEAR, 1);
  const faded = [[up, { ...down, power: 1e-3 }]];
  expect(pair(geometry, faded)).toEqual([]);
  expect(pair(geometry, faded, false, [predictionOf(NEAR, 'confirmed')])).toEqual([[10, 2]]);
});

it('pairs tones the other way once their tracks have been refuted', () => {
  const geometry = geometryOf(true);
  const echoes = [tonesOf(geometry, NEAR, 1), tonesOf(geometry, FAR, 3)];
  const pairs = pair(geometry, echoes, false, [predictionOf(NEAR, 'refuted'), predictionOf(FAR, 'refuted')]);
  expect(pairs).toHaveLength(2);
  expect(pairs).not.toContainEqual([10, 2]);
});
