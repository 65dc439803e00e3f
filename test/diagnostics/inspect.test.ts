import { expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import { inspect } from '../../src/pipeline/inspect.js';
import { plugIn, recedingMock, rewritten } from '../support/bench-device.js';
import { beatnote } from '../support/cli.js';
import { tempFile } from '../support/folder.js';
import { some } from '../support/quick.js';
import type { SceneKeys } from '../support/scenes.js';
import { type Heard, recordingOf, wavOf } from '../support/wav.js';

const WALL = [{ range: 8, rcs: 3 }];
const stereo = ({ i, sync }: Heard) => [i, sync];
const three = ({ i, q, sync }: Heard) => [i, q, sync];
const random = new Random(1);
const hiss = () => 0.004 * random.gaussian();

const look = (keys: SceneKeys, wiring: (heard: Heard) => number[]) =>
  inspect(recordingOf({ target: WALL, ...keys }, 1.2, wiring), {});

it.each(
  some([
    ['silence', {}, () => [0, 0], /every channel is silent; check the power/],
    ['no-sync', {}, ({ i }: Heard) => [i, hiss()], /no sync found .* check its lead/],
    ['identical-channels', {}, ({ i }: Heard) => [i, i], /same signal.*stereo line input/],
    ['identical-channels', {}, ({ sync }: Heard) => [sync, sync], /same signal.*stereo line input/],
    ['one-ramp', {}, ({ i, sync }: Heard) => [sync > 0 ? i : hiss(), sync], /on the up ramp only, at 1.6 kHz/],
    ['no-echo', { target: [] }, stereo, /aim at a wall/],
    ['clipping', { target: [{ range: 3, rcs: 60 }] }, stereo, /channel 1 \(beat\) clips in \d+% .*lower the gain/],
    ['hum', { radar: { hum: '165mV', mains: '60Hz', ramp: '7ms' } }, stereo, /60 Hz hum at about -(19|20|21) dBFS/],
    ['offset', { radar: { offset: '1.1V' } }, stereo, /rests at 0\.\d+ of full scale/],
    ['iq-order', {}, ({ i, q, sync }: Heard) => [q, i, sync], /add --swap-iq/],
    [
      'iq-balance',
      { radar: { q_gain: '-7dB', q_skew: '10deg' } },
      three,
      /Q is 7\.0 dB under I, with a phase imbalance of (9\.9|10\.\d)°/,
    ],
  ]),
)('warns of %s, and of nothing else', async (code, keys, wiring, message) => {
  const { findings } = await look(keys, wiring);
  expect(findings.filter(({ level }) => level === 'warning')).toEqual([
    { level: 'warning', code, message: expect.stringMatching(message) },
  ]);
});

it('finds nothing wrong with a clean signal, and measures it', async () => {
  const { findings, channels, rampS, frames } = await look({ radar: { ramp: '7.994ms' } }, three);
  expect(findings.map(({ code }) => code)).toEqual(['channels', 'ramp', 'sweeps', 'echo', 'iq-balance']);
  expect(findings.filter(({ level }) => level !== 'note')).toEqual([]);
  expect([frames, rampS]).toEqual([57_600, expect.closeTo(0.007994, 7)]);
  expect(channels).toMatchObject([{ role: 'i' }, { role: 'q' }, { role: 'sync', peak: expect.closeTo(0.6, 3) }]);
});

it("counts a device's losses", async () => {
  const lossy = rewritten(recedingMock(), (message) =>
    message.type === 'block' && message.counter === 2560 ? [] : [message],
  );
  const { sweeps, lostSweeps, findings, sampleRateHz } = await inspect(plugIn(lossy), { durationS: 0.8 });
  expect([sweeps, lostSweeps, sampleRateHz]).toEqual([49, 1, 16_000]);
  expect(findings[0]).toMatchObject({ code: 'loss', message: expect.stringMatching(/shorter cable/) });
});

it.each([1, 2, 5])('reports a file of %d channels as JSON, with its offset, and exits 0', async (count) => {
  const path = tempFile(
    'a.wav',
    wavOf(
      [0.5, 0.5, -0.25, 0.5].map((value) => new Array(count).fill(value)),
      8000,
    ),
  );
  const { stdout, code } = await beatnote('inspect', path, '--json');
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    sample_rate_hz: 8000,
    frames: 4,
    channels: new Array(count).fill({ rms: expect.closeTo(0.4507, 3), peak: expect.closeTo(0.5, 3) }),
    findings: [{ level: 'warning' }],
  });
});

it.each(
  some([
    ['ops24x', 'echo'],
    ['lines', 'echo'],
    ['ld2450', 'targets'],
  ]),
)('finds nothing wrong with the %s mock', async (device, code) => {
  const { findings } = await inspect('mock:walker', { device, speed: Infinity, durationS: 1.5 });
  expect(findings.filter(({ level }) => level === 'warning')).toEqual([]);
  expect(findings.map((finding) => finding.code)).toContain(code);
});

it('prints a table for people', async () => {
  const { stdout } = await beatnote('inspect', 'mock:bench', '--speed', 'max');
  expect(stdout).toMatch(
    /in ramps of 8 ms\n.*1 +i +0\.\d{4}.*note: .*500 Hz up and -500 Hz down, so I and Q are in order/s,
  );
});
