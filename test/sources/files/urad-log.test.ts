import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Simulator } from '../../../mocks/scene/simulator.js';
import { parseLogLine } from '../../../src/sources/devices/urad/log-line.js';
import { StampSpreader } from '../../../src/sources/files/stamp-spreader.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { readAll, sceneOf } from '../../support/scenes.js';
import { BAND } from '../../support/wav.js';

const START_S = 1_700_000_000;
const APART_S = 0.05;

/** Forty triangles of a target that comes in from 12 m at 2 m/s. */
function triangles() {
  const scene = sceneOf({
    radar: { ramp: '1ms', sample_rate: '200kHz' },
    target: [{ range: 12, velocity: -2, rcs: 60 }],
  });
  const simulator = new Simulator(scene);
  return Array.from({ length: 40 }, (_, sweep) => {
    const samples = Array.from({ length: 400 }, (_, n) => {
      const along = (n + 0.5) / 200;
      const [timeS, height] = [sweep * APART_S + along / 1000, Math.min(along, 2 - along)];
      return simulator.sample({ timeS, waveform: scene.waveform, height, rising: along < 1 });
    });
    return { i: samples.map(([i]) => i), q: samples.map(([, q]) => q), unixS: START_S + sweep * APART_S };
  });
}

type Triangle = ReturnType<typeof triangles>[number];
const seconds = ({ unixS }: Triangle) => unixS.toFixed(3);
const date = ({ unixS }: Triangle) => new Date(unixS * 1000).toISOString().replace('T', ' ').replace('Z', '');

/** Writes each file with its own line for every triangle, and reads the log by the last one. */
function read(files: Record<string, (triangle: Triangle, sweep: number) => unknown[]>, mode?: 'sawtooth') {
  const [folder, all] = [tempFolder(), triangles()];
  const paths = Object.entries(files).map(([name, line]) =>
    tempFile(name, all.map((triangle, sweep) => `${line(triangle, sweep).flat().join(' ')}\n`).join(''), folder),
  );
  return readAll(paths.at(-1) as string, { ...BAND, device: 'urad', mode });
}

const ONE_FILE = { 'IQ.txt': (t: Triangle) => [t.i, t.q, seconds(t)] };
const TWINS = { 'I_log.txt': (t: Triangle) => [t.i, date(t)], 'Q_log.txt': (t: Triangle) => [t.q, date(t)] };
const FOUR_FILES = {
  'I_up_FMCW_triangle.txt': (t: Triangle) => [t.i.slice(0, 200), date(t)],
  'I_down_FMCW_triangle.txt': (t: Triangle) => [t.i.slice(200), date(t)],
  'Q_up_FMCW_triangle.txt': (t: Triangle) => [t.q.slice(0, 200), date(t)],
  'Q_down_FMCW_triangle.txt': (t: Triangle) => [t.q.slice(200), date(t)],
};

it.each([ONE_FILE, TWINS, FOUR_FILES])('gives the truth from layout %#', async (files) => {
  const { frames, warned } = await read(files);
  expect([frames.length, warned]).toEqual([40, []]);
  expect(frames[39].timeS).toBeCloseTo(1.951, 4);
  expect(frames[39].tracks).toMatchObject([{ rangeM: expect.closeTo(8.098, 2), velocityMps: expect.closeTo(-2, 1) }]);
});

it('reads a sawtooth log when told that it is one', async () => {
  const line = (t: Triangle) => [t.i.slice(0, 200), t.q.slice(0, 200), seconds(t)];
  const { frames } = await read({ 'IQ_sawtooth.txt': line }, 'sawtooth');
  expect(frames[39].tracks).toMatchObject([{ rangeM: expect.closeTo(8.099, 1), velocityMps: expect.closeTo(-2, 1) }]);
});

it('knows the time in UTC from Unix seconds, and not from a date without a zone', async () => {
  expect((await read(ONE_FILE)).frames[0].unixTimeS).toBeCloseTo(START_S + 0.001, 4);
  expect((await read(TWINS)).frames[0].unixTimeS).toBeUndefined();
});

it('never pairs the I of one sweep with the Q of another', async () => {
  const run = await read({ ...TWINS, 'Q_log.txt': (t, sweep) => (sweep === 10 ? [] : [t.q, date(t)]) });
  expect([run.frames.length, run.lostSweeps, run.warned]).toEqual([39, 1, ['loss']]);
  expect(run.frames[38].tracks).toMatchObject([{ rangeM: expect.closeTo(8.098, 2) }]);
});

it('skips a cut line, and names it', async () => {
  const { frames, warnings } = await read({ 'IQ.txt': (t, sweep) => [t.i, sweep === 5 ? [] : t.q, seconds(t)] });
  expect(frames).toHaveLength(39);
  expect(warnings[0].message).toMatch(/line 6 has 400 samples, not 800/);
});

it.each([
  [{ 'I_log.txt': TWINS['I_log.txt'] }, /Q_log.txt is missing/],
  [{ 'IQ_CW.txt': ONE_FILE['IQ.txt'] }, /named as a CW log/],
  [{ 'IQ.txt': (t: Triangle) => [t.i, 5000, t.q.slice(1), seconds(t)] }, /line 1 has "5000" where a count/],
])('refuses what is no whole triangle log (%#)', async (files, advice) => {
  await expect(read(files)).rejects.toThrow(advice);
});

it('reads a line with any usual separator', () => {
  const codes = fc.array(fc.nat(4095), { minLength: 50, maxLength: 80 });
  fc.assert(
    fc.property(codes, fc.constantFrom(' ', '\t', ',', ', ', ';'), (sent, separator) => {
      const line = parseLogLine([...sent, '1700000000.25'].join(separator));
      expect(line).toEqual({ codes: sent, stamp: { seconds: 1_700_000_000.25, utc: true, hasDate: true } });
    }),
  );
});

it('makes any stamps rise strictly, in their order', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(5), { maxLength: 30 }), (stampsS) => {
      const spreader = new StampSpreader<number>(0.002);
      const timed = [...stampsS.flatMap((stampS, n) => spreader.push(n, stampS)), ...spreader.flush()];
      expect(timed.map(({ item }) => item)).toEqual([...stampsS.keys()]);
      expect(timed.every(({ timeS }, n) => n === 0 || timeS > timed[n - 1].timeS)).toBe(true);
    }),
  );
});
