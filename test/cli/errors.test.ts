import { expect, it } from 'vitest';
import { beatnote } from '../support/cli.js';
import { mockOf } from '../support/scenes.js';
import { BAND_FLAGS } from '../support/wav.js';

it.each([
  [['run', 'nowhere.wav', ...BAND_FLAGS], 1, /cannot read nowhere.wav: no such file/],
  [['run', '/dev/ttyNOWHERE'], 1, /cannot open serial port \/dev\/ttyNOWHERE: no such port.*beatnote list/],
  [['run', 'mock', '--bandwidth', '240 parsecs'], 2, /--bandwidth: "240 parsecs" is not a frequency/],
  [['run', 'mock', '--carrier', '24.125'], 2, /24.125 Hz is impossible.*check the unit/],
  [['run', 'mock', '--bandwidth', '2GHz'], 1, /cannot sweep .* it covers 23.5 GHz to 24.75 GHz/],
  [['run', 'mock', '--profile', 'k-lc7'], 2, /unknown profile "k-lc7"; use adf4158, coffee-can/],
  [['run', 'mock', '--ramp-generator', 'mock'], 2, /makes its own ramps/],
  [['run', 'audio'], 2, /does not say what was swept; give --carrier/],
  [['run', 'mock', '--min-range', '9m', '--max-range', '2m'], 2, /least range, 9 m, is not under the greatest/],
  [['run', 'mock:moon'], 2, /unknown scene "moon"; use bench/],
  [['run', 'mock', '--device', 'kettle'], 2, /unknown device "kettle"/],
  [['run', 'mock', '--bandwith', '1MHz'], 2, /unknown option .*--bandwidth/],
  [['run', 'tcp://127.0.0.1'], 2, /write tcp:\/\/HOST:PORT/],
  [['run', 'mock', '--csv', '-', '--detections', '-'], 2, /two outputs both go to standard output/],
  [['run', 'mock', '--fault', 'fire'], 2, /unknown fault "fire"; use flip/],
  [['mock'], 2, /say where to serve/],
])('beatnote %j exits %d with one clear line', async (args, exitCode, message) => {
  const { stdout, stderr, code } = await beatnote(...args);
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  expect(stderr).toMatch(message);
  expect([stdout, code]).toEqual(['', exitCode]);
});

it('shows a stack trace only with --verbose', async () => {
  expect((await beatnote('run', 'mock:moon', '--verbose')).stderr).toMatch(/\n\s+at /);
});

it('counts a repeated warning', async () => {
  const { stderr } = await beatnote('run', mockOf({ target: [{ range: 2, rcs: 100 }] }), '--duration', '0.16s');
  expect(stderr.match(/warning: the signal clips/g)).toHaveLength(1);
  expect(stderr).toContain('the clipping warning came 9 more times');
});
