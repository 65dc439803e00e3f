import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { median } from '../../../src/dsp/statistics.js';
import { leadWith } from '../../support/bad-lead.js';
import { recedingMock, serveDevice } from '../../support/bench-device.js';
import { parseCsv } from '../../support/cli.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { startPulse } from '../../support/pulse.js';
import { BAND_FLAGS, type Heard, recordingOf } from '../../support/wav.js';

const PLAYED_S = 12;
const KEYS = {
  target: [
    { range: 5, rcs: 1 },
    { range: 10, velocity: 1, rcs: 20 },
  ],
};

/** A capture begins at some time into the recording, so the mover is judged by its Doppler and its slope. */
function expectTheScene(csv: string) {
  const rows = parseCsv(csv).filter(({ state }) => state === 'measured');
  const [post, mover] = [true, false].map((isNear) => rows.filter(({ range_m }) => range_m < 7 === isNear));
  expect(Math.min(post.length, mover.length)).toBeGreaterThan(30);
  expect(median(post.map(({ range_m }) => range_m))).toBeCloseTo(5, 2);
  // The audio library drops a block now and then, which shortens the time in which the mover covers its range.
  expect(Math.abs(median(mover.map(({ velocity_mps }) => velocity_mps)) - 1)).toBeLessThan(0.02);
  expect(new Set(rows.map(({ track_id }) => track_id)).size).toBe(2);
  expect(Math.abs(Date.parse(rows[0].time_utc) - Date.now())).toBeLessThan(120_000);
}

it.for([
  ['a sync', ({ i, sync }: Heard) => [sync, i]],
  ['I and Q', ({ i, q }: Heard) => [i, q]],
] as const)('`run audio` measures a radar with its own ramp, from %s', async ([, wiring], context) => {
  const { start, play } = await startPulse(context);
  play(recordingOf(KEYS, PLAYED_S, wiring));
  const { stdout, stderr, code } = await start('run', 'audio', ...BAND_FLAGS, '--duration', '3s').ended;
  expect(stderr).toMatch(/^((note|warning): .*\n)+$/);
  expect(stderr).toMatch(/2 channels at 48 kS\/s.*cannot be certified.*ramp measured/s);
  expect(code).toBe(0);
  expectTheScene(stdout);
});

it('opens a card at its true rate, so that no resampling makes images', async (context) => {
  const { start, play } = await startPulse(context, 44_100);
  play(recordingOf(KEYS, PLAYED_S));
  const { stdout, stderr } = await start('run', 'audio', ...BAND_FLAGS, '--duration', '3s').ended;
  expect(stderr).toMatch(/2 channels at 44.1 kS\/s/);
  expectTheScene(stdout);
});

it('takes the sweep from a ramp generator, and stops it afterwards', async (context) => {
  const { start, play } = await startPulse(context);
  const generator = recedingMock();
  play(recordingOf(KEYS, PLAYED_S));
  const run = start('run', 'audio:default', '--ramp-generator', await serveDevice(generator), '--duration', '3s');
  await run.printed(/measured/);
  expect(generator.running).toBe(true);
  const { stdout, stderr, code } = await run.ended;
  expect(stderr).toContain('240 MHz in 8 ms, sweep only');
  expect([code, generator.running]).toEqual([0, false]);
  expectTheScene(stdout);
});

it('starts the audio library again when it crashes, and goes on in the same log', async (context) => {
  const { start, play } = await startPulse(context);
  const log = join(tempFolder(), 'log.csv');
  play(recordingOf(KEYS, PLAYED_S));
  const { child, printed, ended } = start('run', 'audio', ...BAND_FLAGS, '--csv', '-', '--csv', log);
  await printed(/measured/);
  const recorderId = Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
  expect(recorderId).toBeGreaterThan(1);
  process.kill(recorderId, 'SIGABRT');
  await printed(/measured.*,\d+\.\d{3},\n/);
  child.kill();
  const { stdout, stderr, code } = await ended;
  expect(stderr).toMatch(/\nwarning: .*the audio library crashed \(SIGABRT\); trying again.*\nnote: back after/s);
  expect([code, readFileSync(log, 'utf8')]).toEqual([0, stdout]);
});

it.for([[[]], [['order', 'polarity', 'skew', 'gain', 'high-pass']], [['automatic-gain', 'rate', 'lost-samples']]])(
  'check audio finds these faults of a lead: %j',
  async ([faults], context) => {
    const pulse = await startPulse(context);
    await pulse.through(leadWith(faults));
    const { code, stdout } = await pulse.start('check', 'audio', '--json').ended;
    const failed = JSON.parse(stdout).checks.flatMap(({ name, status }) => (status === 'pass' ? [] : name));
    // A busy computer really does lose samples.
    expect(
      failed.filter((name) => faults.includes(name) || name !== 'lost-samples'),
      stdout,
    ).toEqual(faults);
    expect(code).toBe(Number(failed.length > 0));
  },
);

it('plays a scene that a run on the input finds again', async (context) => {
  const pulse = await startPulse(context);
  const scene = tempFile('post.toml', '[radar]\nchannels = "real"\nramp = "20ms"\n[[target]]\nrange = "7m"');
  await pulse.start('simulate', scene, 'audio', '--duration', '60s').printed(/playing/, 'stderr');
  const flags = ['--carrier', '24.125GHz', '--bandwidth', '240MHz', '--duration', '2s', '--csv', '-'];
  const { stdout } = await pulse.start('run', 'audio', ...flags).ended;
  expect(median(parseCsv(stdout).map(({ range_m }) => Number(range_m)))).toBeCloseTo(7, 2);
});
