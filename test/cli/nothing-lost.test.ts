import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { openRadar } from '../../src/index.js';
import { Instrument } from '../../src/pipeline/instrument.js';
import { plugIn, recedingMock, rewritten, serveDevice } from '../support/bench-device.js';
import { BIN, beatnote, launch, parseCsv, startBeatnote } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { needsProgram } from '../support/needs.js';
import { slow, some } from '../support/quick.js';
import { BAND, recordingOf } from '../support/wav.js';

const CONTROL_CODES = /[^\P{Cc}\n]/u;

it.each(some(['SIGINT', 'SIGTERM'] as const))(
  'turns the transmitter off and finishes the recording on %s',
  async (signal) => {
    const [mock, path] = [recedingMock(), join(tempFolder(), 'a.mcap')];
    const run = startBeatnote('run', await serveDevice(mock), '--record', path, '--csv', '-');
    await run.printed(/measured/);
    run.child.kill(signal);
    const { stdout, code } = await run.ended;
    expect([code, mock.running]).toEqual([0, false]);
    expect(await beatnote('run', path)).toMatchObject({ stdout, stderr: expect.not.stringContaining('warning') });
  },
);

it('says that the disk is full, and turns the transmitter off', async ({ skip }) => {
  skip(!existsSync('/dev/full'), 'there is no /dev/full');
  const mock = recedingMock();
  const { stderr, code } = await beatnote('run', plugIn(mock), '--csv', '/dev/full');
  expect([code, mock.running]).toEqual([1, false]);
  expect(stderr).toMatch(/error: cannot write \/dev\/full: the disk is full/);
});

slow.for(['a.csv', 'a.mcap'])('leaves %s usable when it runs out of room part-way', async (name, context) => {
  needsProgram(context, 'sh');
  const path = join(tempFolder(), name);
  const args = [
    process.execPath,
    BIN,
    'run',
    'mock:bench',
    '--speed',
    'max',
    name === 'a.csv' ? '--csv' : '--record',
    path,
  ];
  const { stderr, code } = await launch('sh', ['-c', 'ulimit -f 160; exec "$@"', 'sh', ...args]).ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/error: cannot write .* greatest size/)]);
  const text = name === 'a.csv' ? readFileSync(path, 'utf8') : (await beatnote('run', path)).stdout;
  expect(text).toMatch(/,\n$/);
  expect(parseCsv(text).length).toBeGreaterThan(10);
});

it('reads a file no further than its consumer has come', async () => {
  const radar = await openRadar(recordingOf({}, 8), BAND);
  for await (const _ of radar) {
    await setTimeout(300);
    expect(radar.progress).toBeLessThan(0.25);
    break;
  }
});

slow('counts and warns of what a live source drops while its consumer waits', async () => {
  const messages: string[] = [];
  const radar = await Instrument.open('mock:empty', {
    sampleRateHz: 64_000,
    onNotice: ({ message }) => messages.push(message),
  });
  let [frames, lastS] = [0, 0];
  for await (const {
    frame: { timeS },
    capture,
  } of radar.processed) {
    if (++frames === 1) await setTimeout(4000);
    lastS = timeS;
    if (capture.lostSweeps > 0) {
      expect(frames + capture.lostSweeps).toBe(Math.round(lastS / 0.016 + 0.5));
      break;
    }
  }
  expect(frames).toBeLessThan(150);
  expect(messages.at(-1)).toMatch(/lost \d+ sweeps .* taken more slowly than they come/);
});

it('keeps control codes and formulas from a device or a file off the terminal and out of the log', async () => {
  const nasty = '=cmd|\x1b[2J\x9b31m';
  const named = rewritten(recedingMock(), (message) => [
    message.type === 'identity' ? { ...message, name: nasty } : message,
  ]);
  const runs = await Promise.all([
    beatnote('run', plugIn(named), '--duration', '0.5s'),
    beatnote('run', tempFile('a\x1b[2J.wav', nasty), '--verbose'),
    beatnote('run', `mock:${tempFile('a.toml', '"\\u001b[2J" = 1')}`),
    beatnote(
      'inspect',
      plugIn(
        rewritten(recedingMock(), (message) => [message.type === 'identity' ? { ...message, name: nasty } : message]),
      ),
      '--json',
      '--duration',
      '0.3s',
    ),
  ]);
  for (const { stdout, stderr } of runs) expect(stdout + stderr).not.toMatch(CONTROL_CODES);
  expect(runs[0].stderr).toContain('=cmd|');
  expect(runs[0].stdout).toMatch(/^[\w,:.\n-]+$/);
});
