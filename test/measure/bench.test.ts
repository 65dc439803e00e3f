import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { measure, openRadar, readings } from '../../src/index.js';
import { RateLimit } from '../../src/sinks/logs/rate-limit.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { slow, some } from '../support/quick.js';
import { mockOf } from '../support/scenes.js';

const QUIET = { onNotice: () => undefined };
const firstOf = async (scene: object, durationS = 2) => (await measure({ scene }, { ...QUIET, durationS })).targets[0];

describe('a slow, steady motion', () => {
  it.each(
    some([
      [0.002, 'iq'],
      [-0.0031, 'iq'],
      [0.02, 'real'],
    ]),
  )('of %d m/s is fitted in each reading of %s samples', async (velocity, channels) => {
    const scene = {
      radar: { channels },
      target: [
        { range: 3, velocity },
        { range: 6, rcs: 3 },
      ],
    };
    const timesS = [];
    for await (const { timeS, targets } of readings({ scene }, 1, { ...QUIET, durationS: 4 })) {
      const [level, wall] = targets.toSorted((a, b) => a.rangeM - b.rangeM);
      timesS.push(timeS);
      expect(level.rangeUncertaintyM).toBeLessThan(channels === 'iq' ? 0.0005 : 0.005);
      expect(Math.abs(level.rangeM - 3 - velocity * timeS)).toBeLessThan(2 * level.rangeUncertaintyM);
      expect([level.velocityMps, wall.velocityMps]).toEqual([expect.closeTo(velocity, 4), 0]);
    }
    expect(timesS).toEqual([0.5, 1.5, 2.5, 3.5]);
  });

  slow('is not made of an oscillator that drifts and wanders', async () => {
    for (let seed = 1; seed <= 6; seed++) {
      const scene = { seed, radar: { drift: '300kHz', wander: '100kHz' }, target: [{ range: 15, rcs: 100 }] };
      expect(await firstOf(scene)).toMatchObject({ velocityMps: 0, vibration: undefined });
    }
  });
});

describe('a vibration', () => {
  it.each(some([3, 20, 50]))('at %d Hz has its true frequency and amplitude', async (hz) => {
    const { vibration, highestVibrationHz } = await firstOf({ target: [{ range: 3, swing: '50um', period: 1 / hz }] });
    expect(vibration).toEqual({ hz: expect.closeTo(hz, 1), amplitudeMm: expect.closeTo(0.05, 2.7) });
    expect(highestVibrationHz).toBeCloseTo(62.5);
  });

  it('is given with the highest frequency that the sweeps can show', async () => {
    const { stdout } = await beatnote(
      'measure',
      mockOf({ target: [{ range: 3, swing: '50um', period: 1 / 70 }] }),
      '--speed',
      'max',
    );
    expect(stdout).toMatch(/vibrates .* at 55.* Hz.*up to 62.5 Hz, and a faster one reads as slower/s);
  });

  slow.each([0, 0.002, 0.1])(
    'of a chest whose parts flutter at %d m/s gives the rate of breathing',
    async (flutter) => {
      const chest = { range: 2, rcs: 0.1, spread: 0.3, flutter, swing: '4mm', period: 4 };
      const { vibration } = await firstOf({ seed: 3, target: [chest] }, 20);
      expect(vibration).toEqual({ hz: expect.closeTo(0.25, 2), amplitudeMm: expect.closeTo(4, 0.7) });
    },
  );

  slow('gives a run no mover at the edge of the blind zone', async () => {
    const scene = { seed: 3, target: [{ range: 2, rcs: 0.1, spread: 0.3, flutter: 0.002, swing: '4mm', period: 4 }] };
    const ids = new Set();
    for await (const { tracks } of await openRadar({ scene }, { ...QUIET, durationS: 12 }))
      for (const { id } of tracks) ids.add(id);
    expect(ids.size).toBe(1);
  });

  it('is not made of a faint echo that goes by', async () => {
    const scene = { target: [{ range: 3 }, { range: 3, velocity: 0.05, rcs: 0.0003 }] };
    expect((await firstOf(scene)).vibration).toBeUndefined();
  });
});

describe('clipping', () => {
  it.each(some([0.3, 0.4, 0.5, 0.6]))('spoils a reading at %d m, which is refused', async (rangeM) => {
    const { code, stdout, stderr } = await beatnote('measure', `mock:bench@${rangeM}m`, '--speed', 'max');
    expect([code, stdout, stderr]).toEqual([1, '', expect.stringMatching(/error: the signal clips so hard/)]);
    expect(stderr).not.toMatch(/swap-iq/);
  });

  it.each(some([0.7, 1, 1.2, 2.5]))('leaves one at %d m right, and marks it', async (rangeM) => {
    const { clipped, targets } = await measure(`mock:bench@${rangeM}m`, { ...QUIET, speed: Infinity });
    expect(clipped).toBe(rangeM < 2);
    expect(Math.abs(targets[0].rangeM - rangeM)).toBeLessThan(2 * targets[0].rangeUncertaintyM);
  });

  it('costs a series only the readings that it spoils', async () => {
    const scene = mockOf({
      target: [
        {
          rcs: 0.5,
          path: [
            [0, 3],
            [1, 3],
            [1, 0.5],
            [2, 0.5],
            [2, 3],
          ],
        },
      ],
    });
    const { code, stdout, stderr } = await beatnote(
      'measure',
      scene,
      '--every',
      '1s',
      '--duration',
      '3s',
      '--speed',
      'max',
      '--csv',
      '-',
    );
    expect(parseCsv(stdout).filter(({ target }) => target < 2)).toMatchObject([
      { t_s: 0.5, range_m: expect.closeTo(3, 3), clipped: 'false' },
      { t_s: 1.5, range_m: null, clipped: 'true' },
      { t_s: 2.5, range_m: expect.closeTo(3, 3) },
    ]);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/warning: at 1.5 s, the signal clips so hard/)]);
  });
});

describe('a table of readings', () => {
  const V1 = readFileSync(fixture('readings-v1.csv'), 'utf8');

  it('of version 1 is continued with its own columns', async () => {
    const path = tempFile('readings.csv', V1);
    await beatnote('measure', 'mock:bench', '--speed', 'max', '--every', '1s', '--duration', '2s', '--append', path);
    const text = readFileSync(path, 'utf8');
    expect(text.startsWith(V1)).toBe(true);
    expect(
      text
        .trim()
        .split('\n')
        .map((line) => line.split(',').length),
    ).toEqual([11, 11, 11, 11, 11, 11]);
  });

  it('of version 2 is continued too', async () => {
    const path = tempFile('readings.csv', readFileSync(fixture('readings-v2.csv')));
    await beatnote('measure', 'mock:bench', '--speed', 'max', '--append', path);
    expect(parseCsv(readFileSync(path, 'utf8'))).toMatchObject([
      { t_s: 1, velocity_mps: 0.002 },
      { t_s: 1, velocity_mps: 0 },
    ]);
  });

  it('gives its errors, the line through them and a plot, from a column that was added', async () => {
    const stated = ['stage (cm)', '201', '302', '403'];
    const table = tempFile(
      'lab.csv',
      V1.trim()
        .split('\n')
        .map((line, k) => `${line},${stated[k]}`)
        .join('\n'),
    );
    const plot = join(tempFolder(), 'errors.svg');
    expect((await beatnote('report', table)).stderr).toMatch(/no stated positions.*--stated/);
    const { stdout } = await beatnote('report', table, '--stated', 'stage (cm)', '--json', '--plot', plot);
    expect(JSON.parse(stdout)).toMatchObject({
      mean_error_m: expect.closeTo(-0.0201, 4),
      line: { slope: expect.closeTo(-0.01, 4), offset_m: expect.closeTo(0.0101, 4) },
    });
    expect(readFileSync(plot, 'utf8').match(/<circle/g)).toHaveLength(3);
  });

  it('keeps what was expected as the stated position, and is judged by the nearest target', async () => {
    const path = join(tempFolder(), 'lab.csv');
    for (const range of [2, 3, 4])
      await beatnote(
        'measure',
        mockOf({
          target: [
            { range, rcs: 0.1 },
            { range: 8, rcs: 100 },
          ],
        }),
        '--speed',
        'max',
        '--expect',
        `${range}m`,
        '--append',
        path,
      );
    expect((await beatnote('report', path)).stdout).toMatch(/3 readings: mean error [-+]?0\.\d+ mm.*slope of/s);
  });
});

describe('the points of a calibration', () => {
  const steps = () => {
    const file = ['--calibration', join(tempFolder(), 'bench.json')];
    const add = (trueM: number, typedM = trueM) =>
      beatnote(
        'calibrate',
        'range',
        mockOf({ target: [{ range: trueM, rcs: 2 }] }),
        '--speed',
        'max',
        '--duration',
        '0.5s',
        '--distance',
        `${typedM}m`,
        ...file,
      );
    return { file, add };
  };

  it('name a mistyped first distance, which can then be removed', async () => {
    const { file, add } = steps();
    await add(3, 5);
    expect((await add(4)).stderr).toMatch(
      /point at 5 m is the likely fault; remove it with `beatnote calibrate remove`/,
    );
    expect((await beatnote('calibrate', 'list', ...file)).stdout).toMatch(/^5 m: read 3.000 m uncalibrated/);
    expect((await beatnote('calibrate', 'remove', '--distance', '7m', ...file)).stderr).toMatch(
      /no point at 7 m; it has 5 m/,
    );
    await beatnote('calibrate', 'remove', '--distance', '5m', ...file);
    expect((await add(4)).code).toBe(0);
  });

  it('name a small slip that the others contradict, and no point that is right', async () => {
    const { file, add } = steps();
    for (const rangeM of [3, 4, 6]) expect((await add(rangeM)).stderr).not.toMatch(/contradict/);
    expect((await add(5, 5.1)).stderr).toMatch(/others contradict the point at 5.1 m/);
    expect((await beatnote('calibrate', 'list', ...file)).stdout.match(/.*contradicted/g)).toEqual([
      expect.stringMatching(/^5.1 m/),
    ]);
  });

  it('never give an uncertainty of zero', async () => {
    const { file } = steps();
    const add = (m: number) =>
      beatnote(
        'calibrate',
        'range',
        `mock:bench@${m}m`,
        '--speed',
        'max',
        '--distance',
        `${m}m`,
        '--distance-error',
        '0.05mm',
        ...file,
      );
    await add(2);
    expect((await add(5)).stderr).toMatch(/offset -?0\.\d+ m ± 0\.000\d*[1-9]/);
  });
});

it('writes 3,600 rows in an hour at 1 Hz', () => {
  const limit = new RateLimit(1);
  let rows = 0;
  for (let sweep = 0; sweep < 225_000; sweep++)
    rows += limit.thin({ timeS: 0.008 + 0.016 * sweep, tracks: [{ id: 1 }] }).tracks.length;
  expect(rows).toBe(3600);
});
