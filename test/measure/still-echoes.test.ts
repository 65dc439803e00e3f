import { describe, expect, it } from 'vitest';
import { holdsTruth, randomBench } from '../../bench/benches.js';
import { blocksOf, mover, still, sweepsOf, USUAL_WAVEFORM } from '../../bench/synthetic.js';
import { Random } from '../../mocks/scene/random.js';
import { scatterOf } from '../../src/measure/block-scatter.js';
import { stillSceneOf } from '../../src/measure/still-echoes.js';
import { SweepBlocks } from '../../src/measure/sweep-blocks.js';
import { signalsOf, withSignals } from '../../src/model/sweep.js';
import { slow, some } from '../support/quick.js';

const { carrierHz, bandwidthHz } = USUAL_WAVEFORM;
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];
const echoesOf = (scene, durationS = 1) => stillSceneOf(blocksOf(scene, durationS)).echoes;
const rangesOf = (echoes) => echoes.map(({ rangeM }) => rangeM).sort((a, b) => a - b);

/** Each ramp goes through `change`, in the order of time and with the state that the ramp before left. */
function through(scene, change) {
  let blocks: SweepBlocks;
  for (const sweep of sweepsOf(scene, 1)) {
    blocks ??= new SweepBlocks(sweep);
    blocks.add(
      withSignals(
        sweep,
        signalsOf(sweep).map(({ i }, ramp) => ({ i: change(i, ramp) })),
      ),
    );
  }
  return stillSceneOf(blocks).echoes;
}

describe.each([true, false])('with I/Q %s', (iq) => {
  it.each(SEEDS)('tells apart two reflectors at half the resolution (seed %d)', (seed) => {
    const echoes = echoesOf({ echoes: [still(3.1, 45), still(3.41, 42)], seed, iq });
    expect(rangesOf(echoes)).toEqual([expect.closeTo(3.1, 1.7), expect.closeTo(3.41, 1.7)]);
  });

  it.each(some([0.02, 0.05, 0.1]))('keeps one reflector one on a ramp that bends by %d', (bend) => {
    const sentHz = (x) => carrierHz + bandwidthHz * (x + bend * x * (1 - x) - 0.5);
    for (const seed of SEEDS.slice(0, 4)) {
      const rangeM = 2 + 2.7 * seed;
      expect(rangesOf(echoesOf({ echoes: [still(rangeM, 50)], sentHz, seed, iq }))).toEqual([
        expect.closeTo(rangeM, 1.7),
      ]);
    }
  });

  it('states a standard deviation that its errors bear out', () => {
    const scores = Array.from({ length: 40 }, (_, seed) => {
      const [{ rangeM, rangeSdM }] = echoesOf({ echoes: [still(5.2, 20)], seed, iq }, 0.3);
      return ((rangeM - 5.2) / rangeSdM) ** 2;
    });
    const rms = Math.sqrt(scores.reduce((a, b) => a + b) / scores.length);
    expect(rms).toBeGreaterThan(0.6);
    expect(rms).toBeLessThan(1.25);
  });

  it('leaves out what moves', () => {
    expect(rangesOf(echoesOf({ echoes: [still(9, 20), mover(4, 0.05, 50), mover(14, 1, 50)], seed: 1, iq }))).toEqual([
      expect.closeTo(9, 1.7),
    ]);
  });
});

it.each([0.3, 0.8, 0.95])('keeps one reflector one behind an IF filter that keeps %d a sample', (keep) => {
  for (const seed of SEEDS) {
    let low = 0;
    const highPass = (samples) =>
      samples.map((x) => {
        low = keep * low + (1 - keep) * x;
        return x - low;
      });
    expect(rangesOf(through({ echoes: [still(1.5 + 0.9 * seed, 55)], seed, iq: false }, highPass))).toEqual([
      expect.closeTo(1.5 + 0.9 * seed, 1),
    ]);
  }
});

it.each([
  ['slopes by 3 dB', (x) => 1 + 0.35 * x],
  ['droops by 1 dB at both ends', (x) => 1 - 0.44 * x * x],
])('keeps one reflector one where the gain %s', (_, gainAt) => {
  const shaped = (samples, ramp) =>
    samples.map((value, n) => value * gainAt((ramp ? -1 : 1) * (n / samples.length - 0.5)));
  expect(rangesOf(through({ echoes: [still(6, 55)], seed: 1, iq: false }, shaped))).toEqual([expect.closeTo(6, 2)]);
});

it('takes drift from the scatter between blocks, and does not divide it by their number', () => {
  const sentHz = (x, timeS) => carrierHz + bandwidthHz * (1 + 1e-3 * (timeS - 0.5)) * (x - 0.5);
  const [echo] = echoesOf({ echoes: [mover(10, 0, 50)], sentHz, seed: 1, iq: true });
  // The range drifts by 10 mm in all, evenly.
  expect(echo.driftSdM).toBeCloseTo((Math.SQRT2 * 0.01) / Math.sqrt(12), 3);
});

it('seldom takes white noise for drift', () => {
  const random = new Random(1);
  const drifts = Array.from(
    { length: 400 },
    () => scatterOf(Array.from({ length: 16 }, () => random.gaussian())).drift,
  );
  expect(drifts.filter((drift) => drift > 0).length).toBeLessThan(40);
});

it('keeps at most 32 blocks of a long capture', () => {
  const { blocks, sweeps } = blocksOf({ echoes: [], seed: 1, iq: false }, 20);
  expect([blocks.length <= 32, blocks.reduce((sum, block) => sum + block.sweeps, 0)]).toEqual([true, sweeps]);
});

slow('gives a calibrated interval that holds the truth on random benches', () => {
  const results = Array.from({ length: 30 }, (_, k) => randomBench(k + 1));
  expect(results.filter(holdsTruth).length).toBeGreaterThanOrEqual(26);
  expect(Math.max(...results.map(({ targets }) => targets[0].rangeUncertaintyM))).toBeLessThan(0.02);
});
