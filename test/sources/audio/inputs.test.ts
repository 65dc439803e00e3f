import { expect, it } from 'vitest';
import { audioEnvironment, startPulse } from '../../support/pulse.js';
import { BAND_FLAGS } from '../../support/wav.js';

it('ends cleanly on Ctrl-C, even while it waits for a sync', async (context) => {
  const { start } = await startPulse(context);
  const { child, ended } = start('run', 'audio', ...BAND_FLAGS);
  child.stderr.once('data', () => child.kill('SIGINT'));
  expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('error') });
});

it('lists its inputs, names a wrong one, and says when all is silent', async (context) => {
  const { start } = await startPulse(context);
  expect((await start('list').ended).stdout).toMatch(/Audio inputs.*\n {2}default\n/);
  const wrong = await start('run', 'audio:kettle', ...BAND_FLAGS).ended;
  expect(wrong.stderr).toMatch(/^error: .*"kettle": no input has that name; use one of "default"\n$/);
  expect((await start('inspect', 'audio', '--duration', '0.5s').ended).stdout).toContain('every channel is silent');
});

it.for([
  ['beat', '1 channel'],
  ['sync,i,q', '3 channels'],
])('counts the channels of %s, though they are silent', async ([roles, counted], context) => {
  const { start } = await startPulse(context);
  const [, found] = await start('run', 'audio', '--channels', roles, ...BAND_FLAGS).printed(/input:? (.*)/, 'stderr');
  expect(found).toBe(`${counted} at 48 kS/s`);
});

it('fails alone, in one line, where there is no audio device', async ({ skip }) => {
  skip(process.platform !== 'linux', 'only ALSA can be told to have no devices');
  const { start } = audioEnvironment('');
  const { stderr, code } = await start('run', 'audio', ...BAND_FLAGS).ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: cannot use the audio input: [^\n]+\n$/)]);
  expect((await start('list').ended).code).toBe(0);
});
