import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { SweepReader } from '../../src/pipeline/sweep-reader.js';
import { Recorder } from '../../src/sinks/recording/recorder.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { fixture, tempFolder } from '../support/folder.js';
import { some } from '../support/quick.js';
import { record } from '../support/recording.js';
import { mockOf } from '../support/scenes.js';

const CART = [{ range: 6, velocity: 1, rcs: 20 }];

it.each(
  some([
    ['iq', 'fmcw'],
    ['real', 'fmcw'],
    ['iq', 'sawtooth'],
  ]),
)('writes %s %s as a WAV that solves with the flags that it names', async (channels, mode) => {
  const { path } = await record(mockOf({ radar: { channels }, target: CART }), '--mode', mode, '--duration', '1.5s');
  const out = join(tempFolder(), 'a.wav');
  const flags = /\((--.*)\)/.exec((await beatnote('export', path, out)).stderr)[1].split(' ');
  const last = parseCsv((await beatnote('run', out, ...flags)).stdout).at(-1);
  expect([last.range_m - last.t_s, last.velocity_mps]).toEqual([expect.closeTo(6, 1), expect.closeTo(1, 1)]);
  expect((await beatnote('export', path, out)).stderr).toMatch(/exists; add --force/);
});

it('writes SigMF with every sample, and a capture for each stretch between losses', async () => {
  const { path } = await record('mock:bench', '--fault', 'flip:0.3s');
  const out = join(tempFolder(), 'a.sigmf-meta');
  await beatnote('export', path, out);
  const sweeps = [];
  for await (const sweep of await SweepReader.open(path, {}, () => undefined)) sweeps.push(sweep);
  const written = new Float32Array(new Uint8Array(readFileSync(out.replace('meta', 'data'))).buffer);
  expect([...written]).toEqual(
    sweeps.flatMap(({ up, down }) => [up, down].flatMap(({ i, q }) => [...i].flatMap((x, n) => [x, q[n]]))),
  );
  const { global, captures } = JSON.parse(readFileSync(out, 'utf8'));
  expect(global).toMatchObject({
    'core:datatype': 'cf32_le',
    'core:sample_rate': 16_000,
    'beatnote:ramp_samples': 128,
  });
  expect(captures.length).toBeGreaterThan(2);
  for await (const capture of captures) {
    expect(capture['core:global_index'] / 16_000).toBeCloseTo(
      sweeps[capture['core:sample_start'] / 256].timeS - 0.008,
      6,
    );
  }
  expect((await beatnote('export', path, out.replace('sigmf-meta', 'wav'))).stderr).toMatch(
    /warning: .* leaves out \d pauses/,
  );
});

it('begins a new file where the settings change', async () => {
  const folder = tempFolder();
  const recorder = await Recorder.open(join(folder, 'a.mcap'), { source: 'test', options: {} });
  for await (const capture of await SweepReader.open(fixture('recording-v1.mcap'), {}, () => undefined)) {
    const { timeS, waveform } = capture;
    await recorder.add({ ...capture, waveform: { ...waveform, bandwidthHz: timeS < 0.1 ? 240e6 : 120e6 } }, []);
  }
  await recorder.close([]);
  await beatnote('export', recorder.path, join(folder, 'a.wav'));
  expect(['a.wav', 'a-2.wav', 'a-3.wav'].map((name) => existsSync(join(folder, name)))).toEqual([true, true, false]);
});

it('says that a module of targets has no samples', async () => {
  const { path } = await record('mock', '--device', 'ld2410');
  expect((await beatnote('export', path, join(tempFolder(), 'a.wav'))).stderr).toMatch(/targets and no samples/);
});
