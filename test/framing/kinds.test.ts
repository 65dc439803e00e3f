import { describe, expect, it } from 'vitest';
import { restIn } from '../../src/framing/beat-rests.js';
import {
  type BenchKeys,
  benchWav,
  highPass,
  type Instant,
  lastTracksOf,
  readingOf,
  sampled,
} from '../support/bench-signal.js';
import { tempFile } from '../support/folder.js';
import { slow, some } from '../support/quick.js';
import { wavOf } from '../support/wav.js';

const AT_6_M = [{ rangeM: expect.closeTo(6, 1.5) }];
const SAWTOOTH = { mode: 'sawtooth' };
const withVoltage = ({ voltage, i }: Instant) => [voltage - 0.5, i];
const withSync = ({ sync, i }: Instant) => [sync, i];

describe('the tuning voltage', () => {
  it.each<[string, BenchKeys, number]>([
    ['a triangle', {}, 0],
    ['a triangle through AC coupling', {}, 10],
    ['a triangle that rests at its foot', { restsS: [0, 0.004] }, 3],
    ['a triangle that rests at both turns', { restsS: [0.002, 0.003] }, 0],
    ['a sawtooth through AC coupling', { sawtooth: true }, 10],
    ['a sawtooth that idles', { sawtooth: true, restsS: [0, 0.004] }, 3],
    ['a triangle beside feed-through that is much like it', { feedThrough: 1.2 }, 0],
  ])('may be %s', async (_, keys, cornerHz) => {
    const coupled = highPass(cornerHz);
    const reading = await readingOf(benchWav(keys, 0.6, ({ voltage, i }) => [i, coupled(voltage - 0.5)]));
    expect(reading).toMatchObject({ targets: AT_6_M, warned: [], said: expect.stringContaining('beat,ramp') });
  });

  it.each([1, -1])('gives the sign of a velocity of %d m/s', async (velocityMps) => {
    const { tracks } = await lastTracksOf(benchWav({ velocityMps, rangeM: 9 }, 1, withVoltage));
    expect(tracks).toMatchObject([{ velocityMps: expect.closeTo(velocityMps, 1) }]);
  });

  it('is not seen in a beat that is one clean sine', async () => {
    const path = benchWav({}, 0.5, ({ i }, n) => [0.4 * Math.sin(n / 60), i]);
    await expect(readingOf(path)).rejects.toThrow(/no sync found/);
  });
});

describe('one real channel with no sync', () => {
  it.each(some([0.1, 0.35, 0.6, 0.85]))(
    'gives a still range from the phase %d, and says that the direction is unknown',
    async (phase) => {
      const reading = await readingOf(benchWav({ phase, rampS: 0.0123 }, 1, ({ i }) => [i]));
      expect(reading).toMatchObject({
        targets: AT_6_M,
        warned: ['ramp'],
        said: expect.stringContaining('sign of velocities is unknown'),
      });
    },
  );

  it.each(some([0.6, -0.6]))('takes the direction from a mover, with feed-through of %d', async (feedThrough) => {
    const path = benchWav({ velocityMps: 1, rangeM: 10, wallM: 4, feedThrough, rampS: 0.0123 }, 2, ({ i }) => [i]);
    const { frames } = await lastTracksOf(path);
    const velocities = frames.flatMap(({ tracks }) =>
      tracks.filter(({ rangeM }) => rangeM > 8).map(({ velocityMps }) => velocityMps),
    );
    expect([velocities.length > 50, Math.min(...velocities)]).toEqual([true, expect.closeTo(1, 0.7)]);
  });

  it('finds its place again after samples are lost', async () => {
    const keys = { velocityMps: 1, rangeM: 10, wallM: 4, feedThrough: 0.6, rampS: 0.0123 };
    const [early, late] = [sampled(keys, 1), sampled(keys, 3).slice(20_333)];
    const run = await lastTracksOf(
      tempFile(
        'a.wav',
        wavOf(
          [...early, ...late].map(({ i }) => [i]),
          20_000,
        ),
      ),
      { rampS: 0.012 },
    );
    expect([run.warned, run.lostSweeps < 10]).toEqual([['ramp', 'loss'], true]);
    expect(run.tracks.map(({ velocityMps }) => Math.round(velocityMps)).sort()).toEqual([0, 1]);
  });

  slow.each(
    some([
      ['hum', (n) => 0.3 * Math.cos((Math.PI * n) / 200) + 0.1 * Math.cos((3 * Math.PI * n) / 200)],
      ['a whistle', (n) => 0.3 * Math.cos(n / 30)],
    ]),
  )('does not take %s for a triangle', async (_, wave) => {
    await expect(readingOf(benchWav({}, 1, (_, n) => [wave(n)]))).rejects.toThrow(/no sync found .* --mode cw/);
  });
});

describe.each([
  ['a square sync', withSync],
  ['the tuning voltage', withVoltage],
])('a short capture with %s', (_, wiring) => {
  it.each([
    ['two triangles', 0.055, 0.7],
    ['one triangle', 0.028, 0.8],
    ['a down ramp and an up ramp', 0.028, 0.3],
    ['one up ramp', 0.016, 0.85],
    ['one down ramp', 0.016, 0.35],
  ])('may hold %s', async (_, durationS, phase) => {
    expect((await readingOf(benchWav({ phase }, durationS, wiring))).targets).toMatchObject(AT_6_M);
  });

  it('may be one triangle from end to end', async () => {
    expect(await readingOf(benchWav({ phase: 0 }, 0.02, wiring), { rampS: 0.01 })).toMatchObject({
      targets: AT_6_M,
      warned: [],
    });
  });
});

it('reads one bare ramp if it is told so, and otherwise says how', async () => {
  const path = benchWav({ phase: 0 }, 0.01, ({ i }) => [i]);
  expect((await readingOf(path, { ...SAWTOOTH, rampS: 0.01 })).targets).toMatchObject(AT_6_M);
  await expect(readingOf(path)).rejects.toThrow(/--mode sawtooth --ramp 0.01000s/);
});

describe('rests', () => {
  const dwell: BenchKeys = { restsS: [0.0025, 0.0025] };
  const idle: BenchKeys = { sawtooth: true, restsS: [0, 0.005] };
  const withPulse = ({ atS, i }: Instant) => [atS < 0.0003 ? 0.5 : 0, i];

  it.each([
    ['a dwell, with the ramp stated', dwell, withSync, { rampS: 0.01 }, []],
    ['a dwell, from the flat part of the beat', dwell, withSync, {}, ['ramp']],
    ['a dwell at one turn', { restsS: [0, 0.004] }, withSync, { rampS: 0.01 }, []],
    ['a gated sawtooth', idle, withSync, SAWTOOTH, []],
    ['a sawtooth with a pulse and idle time', idle, withPulse, { ...SAWTOOTH, rampS: 0.01 }, []],
    [
      'a sawtooth with no sync',
      { ...idle, phase: 0 },
      ({ i }) => [i],
      { ...SAWTOOTH, rampS: 0.01, prfHz: 1 / 0.015 },
      [],
    ],
    ['a ramp that is merely stated too short', {}, withSync, { rampS: 0.008 }, ['ramp']],
  ])('leave the range right with %s', async (_, keys, wiring, options, warned) => {
    expect(await readingOf(benchWav(keys, 0.6, wiring), options)).toMatchObject({
      targets: [{ rangeM: expect.closeTo(6, 1) }],
      warned,
    });
  });

  it.each([9, 46, 125])('are not seen in what a fast mover leaves in the average (%d)', (k) => {
    const rangeAt = (timeS: number) => 1.5 + 0.0025 * k + (3 + ((0.618 * k) % 1)) * timeS;
    const ramps = Array.from({ length: 12 }, (_, sweep) =>
      new Float64Array(960).map((_, n) => {
        const rad = (4 * Math.PI * (24.245e9 - 250e3 * n) * rangeAt(0.04 * sweep + 0.02 + n / 48_000)) / 299_792_458;
        return 0.1 * Math.cos(rad) + 0.01 * Math.sin(7 * n * n + sweep * sweep * n);
      }),
    );
    expect(restIn(ramps)).toEqual([0, 0]);
  });
});

it.each([0.2, 0.7])('keeps the sign of a velocity behind a 100 Hz high-pass, from the phase %d', async (phase) => {
  const coupled = highPass(100);
  const run = await lastTracksOf(
    benchWav({ phase, velocityMps: 0.8, rampS: 0.02 }, 2, ({ sync, i }) => [0.9 * coupled(sync), i]),
  );
  expect(run).toMatchObject({ tracks: [{ velocityMps: expect.closeTo(0.8, 1) }], warned: [] });
});

it.each(
  some([
    [-1, ['direction']],
    [1, []],
  ]),
)('with a sync of the sign %d and a mover at 0.25 m/s, warns of %j', async (sign, warned) => {
  expect((await lastTracksOf(benchWav({ velocityMps: 0.25 }, 1.5, ({ sync, i }) => [sign * sync, i]))).warned).toEqual(
    warned,
  );
});

it.each([
  [0, 6.1],
  [0.8, 6],
])('does not let a sawtooth whose sync toggles pass for a triangle (%d m/s)', async (velocityMps, rangeM) => {
  const path = benchWav({ sawtooth: true, velocityMps, rangeM }, 1.5, ({ periods, i }) => [
    periods % 2 ? 0.5 : -0.5,
    i,
  ]);
  expect((await lastTracksOf(path)).warned).toContain('shape');
});

it('reads beats above half the sample rate as ranges, if the greatest range asks for it', async () => {
  const path = benchWav({ rangeM: 100 }, 0.3, ({ sync, i, q }) => [sync, i, q]);
  expect((await readingOf(path)).targets).toEqual([]);
  expect((await readingOf(path, { maxRangeM: 120 })).targets).toMatchObject([{ rangeM: expect.closeTo(100, 1.5) }]);
});
