import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sweepsOf } from '../../bench/synthetic.js';
import { calibrate, inspect, measure, openLog, openRadar, record, report, reportReadings } from '../../src/index.js';
import { beatnote, launch, parseCsv } from '../support/cli.js';
import { fixture, ROOT, tempFile, tempFolder } from '../support/folder.js';
import { slow } from '../support/quick.js';
import { readAll } from '../support/scenes.js';
import { listen, wavOf } from '../support/wav.js';

const BAND = { carrierHz: 24.125e9, bandwidthHz: 240e6 };
const HEARD = listen({ target: [{ range: 6, velocity: 1, rcs: 20 }] }, 1);
const CHANNELS = [HEARD.map(({ sync }) => sync), HEARD.map(({ i }) => i)].map((values) => Float32Array.from(values));
const sampleRateHz = 48_000;
const tracksOf = async (source, options: object = BAND) =>
  (await readAll(source, options)).frames.map(({ tracks }) => tracks);

describe("a caller's samples", () => {
  it('give the same tracks whole, and in blocks from one buffer that is used again', async () => {
    const whole = await tracksOf({ samples: CHANNELS, sampleRateHz });
    expect(whole.at(-1)).toMatchObject([{ rangeM: expect.closeTo(7, 1), velocityMps: expect.closeTo(1, 1) }]);
    async function* blocks() {
      const buffers = [new Float32Array(1000), new Float32Array(1000)];
      for (let from = 0; from < HEARD.length; from += 1000) {
        for (const [k, buffer] of buffers.entries()) buffer.set(CHANNELS[k].subarray(from, from + 1000));
        yield buffers;
      }
    }
    expect((await tracksOf({ samples: blocks(), sampleRateHz })).at(-1)).toMatchObject([
      { rangeM: expect.closeTo(whole.at(-1)[0].rangeM, 4) },
    ]);
  });

  it.each([
    ['16-bit integers', (values: Float32Array) => Int16Array.from(values, (x) => 32_000 * x)],
    ['plain arrays of counts', (values: Float32Array) => Array.from(values, (x) => 2048 + 2000 * x)],
  ])('may be %s', async (_, convert) => {
    const { frames, warned } = await readAll({ samples: CHANNELS.map(convert), sampleRateHz }, BAND);
    expect([warned, frames.at(-1).tracks]).toMatchObject([[], [{ rangeM: expect.closeTo(7, 1) }]]);
  });

  it('can be inspected', async () => {
    const { channels } = await inspect({ samples: CHANNELS, sampleRateHz });
    expect(channels.map(({ role }) => role)).toEqual(['sync', 'beat']);
  });
});

describe("a caller's driver", () => {
  const own = () => [...sweepsOf({ seed: 1, iq: true, echoes: [{ rangeAt: (timeS) => 5 + timeS, snrDb: 30 }] }, 0.5)];

  it('is timed from its first sweep', async () => {
    const { frames } = await readAll({ sweeps: own().map((sweep) => ({ ...sweep, timeS: sweep.timeS + 1e4 })) });
    expect(frames.at(-1)).toMatchObject({
      timeS: expect.closeTo(0.5, 1),
      tracks: [{ rangeM: expect.closeTo(5.5, 1) }],
    });
  });

  it('is ended when the loop is left, and does not hold up an abort while it waits', async () => {
    let hasEnded = false;
    async function* sweeps() {
      try {
        yield* own();
        await new Promise(() => undefined);
      } finally {
        hasEnded = true;
      }
    }
    for await (const _ of await openRadar({ sweeps: sweeps() })) break;
    expect(hasEnded).toBe(true);
    const stop = new AbortController();
    let frames = 0;
    for await (const _ of await openRadar({ sweeps: sweeps() }, { signal: stop.signal }))
      if (++frames === own().length) setTimeout(() => stop.abort());
    expect(frames).toBe(own().length);
  });
});

const RAMP = new Float32Array(64);
const TRIANGLE = { timeS: 0, up: RAMP, down: RAMP, waveform: { rampS: 0.005 } };

it.each([
  [RAMP, /a source is a name, \{ samples: \[beat\].*not Float32Array/],
  [undefined, /not undefined/],
  [{ samples: RAMP, sampleRateHz }, /samples must hold one array for each channel/],
  [{ samples: [RAMP] }, /sampleRateHz must be a number/],
  [{ samples: [RAMP, [1]], sampleRateHz }, /samples\[1\] has 1 samples, and channel 0 has 64/],
  [{ samples: [[0, '1']], sampleRateHz }, /samples\[0\]\[1\] must be a number/],
  [{ samples: [[RAMP], [RAMP, RAMP]], sampleRateHz }, /block 2 of samples has 2 channels/],
  [{ sweeps: [] }, /sweeps is empty/],
  [{ sweeps: [TRIANGLE, TRIANGLE] }, /sweeps\[1\].timeS is 0, and must be later/],
  [{ sweeps: [{ ...TRIANGLE, down: [0] }] }, /sweeps\[0\].down has 1 samples/],
  [{ sweeps: [{ ...TRIANGLE, up: RAMP.with(3, Number.NaN) }] }, /sweeps\[0\].up has a sample that is not/],
  [{ sweeps: [{ ...TRIANGLE, waveform: {} }] }, /sweeps\[0\].waveform.sampleRateHz is missing/],
  [{ sweeps: [{ ...TRIANGLE, waveform: { carrierHz: 24.125 } }] }, /waveform: a carrier of .* is impossible/],
  [{ scene: { target: [{ rnage: 5 }] } }, /target 1 rnage: unknown key/],
])('names what is wrong with source %#', async (source, message) => {
  await expect(readAll(source, BAND)).rejects.toMatchObject({
    name: 'BeatnoteError',
    message: expect.stringMatching(message),
  });
});

it('calibrates and measures from a program', async () => {
  const [source, calibration] = [{ scene: { target: [{ range: 8, rcs: 20 }] } }, join(tempFolder(), 'c.json')];
  await calibrate(source, { kind: 'range', distanceM: 8.8 }, { calibration, durationS: 1, onNotice: () => undefined });
  expect((await measure(source, { calibration, durationS: 0.5 })).targets[0].rangeM).toBeCloseTo(8.8, 2);
});

it('writes the same logs as the command', async () => {
  const [wav, folder] = [tempFile('a.wav', wavOf(HEARD.map(({ sync, i }) => [sync, i]))), tempFolder()];
  const radar = await openRadar(wav, BAND);
  const [tracks, passes] = [await openLog(folder), await openLog(folder, { of: 'passes' })];
  for await (const frame of radar) await Promise.all([tracks.write(frame), passes.write(frame)]);
  await Promise.all([tracks.close(), passes.close(radar.openPasses())]);
  for (const [flag, { path }] of [
    ['--csv', tracks],
    ['--passes', passes],
  ] as const) {
    const { stdout } = await beatnote('run', wav, '--carrier', '24.125GHz', '--bandwidth', '240MHz', flag, '-');
    expect([readFileSync(path, 'utf8'), parseCsv(stdout).length > 0]).toEqual([stdout, true]);
  }
});

it('refuses a calibration of brackets before it is parsed', async () => {
  const calibration = tempFile('c.json', '['.repeat(2 ** 23));
  await expect(openRadar('mock', { calibration })).rejects.toThrow(/far more lists/);
});

slow.each([
  ['own-samples', /^6.00 m\n$/],
  ['own-driver', /,measured,4.99\d+,(1.00|0.99)/],
  ['alarm', /^.at 2.0 s, something is at 3.0 m and coming nearer\n$/],
])('runs the example %s', async (name, output) => {
  const { stdout, stderr } = await launch(process.execPath, ['--import', 'tsx', `examples/${name}.ts`], { cwd: ROOT })
    .ended;
  expect([stdout, stderr]).toEqual([expect.stringMatching(output), '']);
});

it('records what a loop takes, through a change of sweep, and replays it to the same tracks', async () => {
  const [path, source] = [join(tempFolder(), 'a.mcap'), { scene: { target: [{ range: 6, velocity: 1 }] } }];
  const radar = await record(source, path);
  const frames = [];
  for await (const frame of radar) {
    if (frames.push(frame) === 20) await radar.configure({ bandwidthHz: 120e6 });
    if (frames.at(-10)?.waveform.bandwidthHz === 120e6) break;
  }
  expect(frames.at(-1).tracks).toHaveLength(1);
  const replay = await readAll(path);
  expect([replay.frames.map(({ tracks }) => tracks), replay.warned]).toEqual([frames.map(({ tracks }) => tracks), []]);
  await expect(record(source, path)).rejects.toThrow(/exists/);
  await expect(record(path, path, { force: true })).rejects.toThrow(/is the source/);
});

it('reports on logs and on readings as the command does', async () => {
  const log = fixture('passes-v1.csv');
  const printed = JSON.parse((await beatnote('report', log, '--json')).stdout);
  expect(await report(log)).toMatchObject({
    passes: 5,
    toward: printed.toward,
    medianMps: expect.closeTo(printed.median_mps),
  });
  expect((await report([log], { minSpeedMps: printed.median_mps + 0.1 })).passes).toBe(2);
  const table = tempFile('a.csv', 'stated_m,range_m,range_uncertainty_m\n1,1.02,0.01\n2,2.04,0.01\n3,3.06,0.01\n');
  expect(await reportReadings(table)).toMatchObject({
    meanM: expect.closeTo(0.04, 9),
    line: { slope: expect.closeTo(0.02, 9) },
  });
});
