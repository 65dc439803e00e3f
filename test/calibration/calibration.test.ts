import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCalibration, writeCalibration } from '../../src/calibration/file.js';
import { type Notice, openRadar, type RadarOptions } from '../../src/index.js';
import { calibrate } from '../../src/pipeline/calibrate.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { judge } from '../support/judge.js';
import { some } from '../support/quick.js';
import { mockOf, play, readAll } from '../support/scenes.js';
import { BAND, recordingOf } from '../support/wav.js';

const newFile = () => join(tempFolder(), 'calibration.json');

/** Takes a background, or with a distance a range step, and gives what was said. */
async function step(source: string, path: string, distanceM?: number, options: RadarOptions = {}) {
  const said: string[] = [];
  const kind = distanceM === undefined ? ({ kind: 'background' } as const) : ({ kind: 'range', distanceM } as const);
  await calibrate(source, kind, {
    speed: Infinity,
    ...options,
    calibration: path,
    onNotice: ({ message }) => said.push(message),
  });
  return said.join('\n');
}

describe.each(['iq', 'real'])('with %s samples', (channels) => {
  it.each(some([0.7, 0.95, 1.3]))(
    'a background gives 5 mm at %d m, under stronger offset and leakage',
    async (range) => {
      const radar = { channels, offset: '300mV', leakage: '-68dB' };
      const calibration = newFile();
      await step(mockOf({ radar }), calibration);
      const run = await play({ radar, target: [{ range, rcs: 0.002 * range ** 4 }] }, 2, { calibration });
      const { ghosts, targets } = judge(run);
      expect([ghosts, targets[0].seenShare]).toEqual([0, 1]);
      expect(targets[0].rangeRmsM).toBeLessThan(0.005);
    },
  );

  it('one distance straightens a nonlinear ramp for other ranges', async () => {
    const radar = { channels, bend: 0.15 };
    const calibration = newFile();
    const said = await step(mockOf({ radar, target: [{ range: 8, rcs: 5 }] }), calibration, 8);
    expect(said).toMatch(/ramp nonlinearity 3\.7\d% of its sweep/);
    const target = [
      { name: 'near', range: 5 },
      { name: 'far', range: 20, velocity: -1, rcs: 20 },
    ];
    const { ghosts, targets } = judge(await play({ radar, target }, 2, { calibration }));
    expect(ghosts).toBe(0);
    expect(Math.max(...targets.map(({ rangeRmsM }) => rangeRmsM))).toBeLessThan(0.01);
  });
});

it('a background removes hum that is locked to the sweep', async () => {
  const radar = { channels: 'real', ramp: '20ms', hum: '100mV' };
  const calibration = newFile();
  await step(mockOf({ radar }), calibration);
  const run = await play({ radar, target: [{ range: 2, rcs: 0.01 }] }, 2, { calibration });
  expect(judge(run, 0.01)).toMatchObject({ ghosts: 0, targets: [{ seenShare: 1 }] });
});

it('one distance gives the true bandwidth, and two give the offset', async () => {
  // The radar sweeps 240 MHz and is said to sweep 200. Its cables add 0.4 m.
  const at = (distanceM: number) => recordingOf({ target: [{ range: distanceM + 0.4, rcs: 10 }] }, 1);
  const [calibration, stated] = [newFile(), { ...BAND, bandwidthHz: 200e6 }];
  expect(await step(at(4), calibration, 4, stated)).toMatch(/bandwidth 26[34]\.?\d* MHz .*offset unknown/);
  expect(await step(at(12), calibration, 12, stated)).toMatch(/bandwidth 2(39\.9|40).*offset 0\.(39|40)\d+ m/);
  const { frames } = await readAll(at(7), { ...stated, calibration });
  expect(frames.at(-1)?.tracks).toMatchObject([{ rangeM: expect.closeTo(7, 2) }]);
});

describe('with other settings', () => {
  const calibration = fixture('calibration-v1.json');
  const radar = { ramp: '4ms', bend: 0.1 };

  it.each([
    [{ bandwidthHz: 200e6 }, /calibration-v1.json was made with bandwidth 240 MHz, not 200 MHz/],
    [{ rampS: 0.005 }, /made with ramp time 4 ms, not 5 ms/],
    [{ channels: ['beat'] }, /made with I\/Q channels, not one real one/],
  ])('%j is refused by name', async (options, message) => {
    await expect(openRadar(mockOf({ radar }), { calibration, ...options } as RadarOptions)).rejects.toThrow(message);
  });

  it('a measured ramp time may differ by 2%, and no more', async () => {
    const ramped = (ramp: string) => recordingOf({ radar: { ramp }, target: [{ range: 8 }] }, 1);
    const made = newFile();
    await step(ramped('8ms'), made, undefined, BAND);
    const { frames } = await readAll(ramped('8.12ms'), { ...BAND, calibration: made });
    expect(frames.length).toBeGreaterThan(50);
    await expect(readAll(ramped('8.24ms'), { ...BAND, calibration: made })).rejects.toThrow(/made with ramp time/);
  });

  it('it is suspended during a run, and comes back', async () => {
    const notices: Notice[] = [];
    const live = await openRadar(mockOf({ radar }), { calibration, onNotice: (notice) => notices.push(notice) });
    const said = () => notices.filter(({ code }) => code === 'calibration');
    await live.configure({ bandwidthHz: 100e6 });
    let restored = false;
    for await (const _ of live) {
      if (said().length === 2) break;
      if (said().length === 1 && !restored) restored = !!(await live.configure({ bandwidthHz: 240e6 }));
    }
    expect(said()).toMatchObject([
      { level: 'warning', message: expect.stringMatching(/suspended: .*240 MHz, not 100 MHz/) },
      { level: 'note', message: expect.stringMatching(/applies again/) },
    ]);
  });
});

describe('the file', () => {
  it('of version 1 opens whole, and still corrects its radar', async () => {
    const [calibration, copy] = [fixture('calibration-v1.json'), newFile()];
    await writeCalibration(copy, (await readCalibration(calibration)).calibration);
    expect((await readCalibration(copy)).calibration).toEqual((await readCalibration(calibration)).calibration);
    expect((await readCalibration(calibration)).calibration).toMatchObject({
      background: { sweeps: 375 },
      points: { length: 2 },
    });
    const run = await play({ radar: { ramp: '4ms', bend: 0.1 }, target: [{ range: 9, rcs: 5 }] }, 1, { calibration });
    expect(judge(run, 0.02)).toMatchObject({ ghosts: 0, targets: [{ seenShare: 1 }] });
  });

  it('of version 2 opens whole, and still gives cross sections', async () => {
    const { frames } = await play({ target: [{ range: 9, rcs: 10 }] }, 1, {
      calibration: fixture('calibration-v2.json'),
    });
    expect(frames.at(-1)?.tracks).toMatchObject([{ rcsDbsm: expect.closeTo(10, 0) }]);
  });

  it.each([
    ['{"format": "beatnote-calibration", "version": 5}', /reads up to version 4/],
    ['{"name": "other"}', /no beatnote calibration/],
    ['{"format": ', /not JSON/],
  ])('%s is refused, and never overwritten', async (text, message) => {
    const path = tempFile('calibration.json', text);
    await expect(step('mock:empty', path)).rejects.toThrow(message);
    expect(readFileSync(path, 'utf8')).toBe(text);
  });

  it('is not changed by a step that finds no reflector', async () => {
    const path = newFile();
    await step('mock:empty', path);
    const before = readFileSync(path, 'utf8');
    await expect(step('mock:empty', path, 8)).rejects.toThrow(/no clear reflector near 8 m/);
    expect(readFileSync(path, 'utf8')).toBe(before);
  });
});

it('warns of movement while it calibrates', async () => {
  expect(await step('mock:walker', newFile())).toMatch(/something moves at/);
});

it('works from the command line', async () => {
  const flags = ['--calibration', newFile(), '--speed', 'max', '--duration', '1s'];
  expect((await beatnote('calibrate', 'background', 'mock:empty', ...flags)).code).toBe(0);
  // The reflector is really at 2.5 m, so a run that reads 2.6 m has used the file.
  expect((await beatnote('calibrate', 'range', 'mock:bench', '--distance', '260cm', ...flags)).code).toBe(0);
  expect(parseCsv((await beatnote('run', 'mock:bench', ...flags)).stdout).at(-1)?.range_m).toBeCloseTo(2.6, 2);
});
