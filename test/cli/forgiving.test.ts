import { expect, it } from 'vitest';
import { loadProfile, profileText } from '../../src/config/profile.js';
import { beatnote, startBeatnote } from '../support/cli.js';
import { tempFile } from '../support/folder.js';
import { slow } from '../support/quick.js';
import { wavOf } from '../support/wav.js';

slow('takes a unit after a space, and the source after --web', async () => {
  const run = startBeatnote('run', '--web', 'mock', '--bandwidth', '200', 'MHz', '--ramp=4', 'ms');
  await run.printed(/200 MHz in 4 ms.*the live page is at/s, 'stderr');
});

it.each([
  [() => ['run', '/dev/ttyUSB0', '--device', 'k-lc6'], /use --profile k-lc6/],
  [() => ['calibrate', 'mock:bench'], /calibrate background mock:bench.*range to measure.*rcs to measure/],
  [() => ['run', tempFile('mono.wav', wavOf(new Array(9000).fill([0])))], /--mode cw/],
  [() => ['run', 'mock', '--web-folder', 'logs'], /add --web/],
  [() => ['measure', 'mock:empty@3m'], /no target to move/],
  [() => ['measure', 'mock:bench@far'], /"far" is not a length/],
])('says what to try instead (%#)', async (args, advice) => {
  expect(await beatnote(...args())).toMatchObject({ code: 2, stderr: expect.stringMatching(advice) });
});

it.each(['k-lc6', 'adf4158', 'coffee-can'])('writes a profile that reads back as %s did', (name) => {
  const more = { frameRateHz: 0.5, receiverGain: 100, angleRad: 0.25, minSpeedMps: 0.4, channels: ['i', 'q'] } as const;
  const options = { ...loadProfile(name), ...more };
  expect(loadProfile(tempFile('saved.toml', profileText(options, 'a "saved" one')))).toEqual(options);
});
