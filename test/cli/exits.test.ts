import { join } from 'node:path';
import { expect, it } from 'vitest';
import { beatnote, startBeatnote } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';

// Most tests run a command inside their own process, where a timer or a socket that it leaves open would go unseen.

const BRIEFLY = ['mock:bench', '--speed', 'max', '--duration', '0.5s'];
const out = (name: string) => join(tempFolder(), name);
const rows = () => tempFile('rows.csv', 't_s,target,range_m\n0,a,5\n1,a,5\n');
const ARGUMENTS: Record<string, () => string[]> = {
  run: () => [...BRIEFLY, '--csv', out('a.csv'), '--record', out('a.mcap'), '--plot', out('a.svg')],
  measure: () => BRIEFLY,
  report: () => [fixture('passes-v1.csv')],
  inspect: () => BRIEFLY,
  calibrate: () => ['background', ...BRIEFLY, '--calibration', out('a.json')],
  export: () => [fixture('recording-v2.mcap'), out('a.wav')],
  list: () => [],
  calc: () => ['doppler', '--carrier', '24GHz', '--velocity', '1m/s'],
  chirp: () => [out('a.cs16'), '--bandwidth', '1MHz', '--ramp', '1ms', '--sample-rate', '2MHz'],
  simulate: () => ['bench', out('a.wav'), '--duration', '0.2s'],
  score: () => [rows(), rows()],
  check: () => ['mock', '--only', 'identity'],
};

it('has a case for every command', async () => {
  const commands = (await beatnote('--help')).stdout.split('Examples:')[0].match(/(?<=^ {2})\w+/gm);
  expect([...Object.keys(ARGUMENTS), 'mock'].sort()).toEqual(commands.filter((name) => name !== 'help').sort());
});

it.each(Object.keys(ARGUMENTS))('%s exits by itself', async (command) => {
  const { code, stderr } = await startBeatnote(command, ...ARGUMENTS[command]()).ended;
  expect(code, stderr).toBe(0);
});

it('mock exits by itself after Ctrl-C, with its input still open', async () => {
  const { child, printed, ended } = startBeatnote('mock', '--listen', '0');
  await printed(/^tcp:/);
  child.kill('SIGINT');
  expect((await ended).code).toBe(0);
});
