import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import type { RadarOptions } from '../../src/index.js';
import { beatnote, startBeatnote } from '../support/cli.js';
import { tempFile } from '../support/folder.js';
import { judge } from '../support/judge.js';
import { slow, some } from '../support/quick.js';
import { readAll, sceneOf } from '../support/scenes.js';
import { BAND, BAND_FLAGS, type Heard, listen, recordingOf, wavOf } from '../support/wav.js';

/** 383.71 samples a ramp. */
const KEYS = { radar: { ramp: '7.994ms' }, target: [{ range: 8, velocity: 1.5, rcs: 5 }] };

async function solve(path: string, options: RadarOptions = {}) {
  const run = await readAll(path, { ...BAND, ...options });
  const { ghosts, targets } = judge({ scene: sceneOf(KEYS), ...run });
  return { ...run, ghosts, ...targets[0], notes: run.notices.map(({ message }) => message).join('\n') };
}

it.each(
  some([
    ['beat,sync', ({ i, sync }: Heard) => [i, sync]],
    ['sync,beat', ({ i, sync }: Heard) => [sync, i]],
    ['i,q,sync', ({ i, q, sync }: Heard) => [i, q, sync]],
  ]),
)('finds the channels %s, and the ramp to a hundredth of a sample', async (roles, wiring) => {
  const run = await solve(recordingOf(KEYS, 1.5, wiring));
  expect(run.notes).toContain(`channels found from the signal: ${roles}`);
  expect(run.notes).toContain('(383.71 samples)');
  expect(run).toMatchObject({ ghosts: 0, seenShare: 1, ids: 1, warned: [] });
  expect(run.rangeRmsM).toBeLessThan(0.002);
});

it('follows a sync that droops through the coupling of a sound card', async () => {
  let charge = 0;
  const coupled = ({ i, sync }: Heard) => {
    charge += (sync - charge) / 400;
    return [i, 0.7 * (sync - charge)];
  };
  const run = await solve(recordingOf(KEYS, 1.5, coupled));
  expect(run.seenShare).toBe(1);
  expect(run.rangeRmsM).toBeLessThan(0.003);
});

it('takes stated channels and an inverted sync', async () => {
  const path = recordingOf(KEYS, 1.5, ({ i, q, sync }) => [q, 0, -sync, i]);
  const run = await solve(path, { channels: ['q', 'skip', 'sync', 'i'], upWhen: 'low' });
  expect(run).toMatchObject({ ghosts: 0, seenShare: 1, warned: [] });
});

it('drops and counts the sweep in which samples went missing, and keeps the track', async () => {
  const instants = listen(KEYS, 1.5).map(({ i, sync }) => [i, sync]);
  const run = await solve(tempFile('gap.wav', wavOf(instants.toSpliced(40_000, 128))));
  expect(run).toMatchObject({ ghosts: 0, ids: 1, lostSweeps: 1, warned: ['loss'] });
});

it('believes the sync over a stated ramp, and says so', async () => {
  const run = await solve(recordingOf(KEYS, 1), { rampS: 0.016 });
  expect(run.warned).toEqual(['ramp']);
  expect(run.rangeRmsM).toBeLessThan(0.002);
});

it.each(
  some([
    [({ i }: Heard) => [i, 0], {}, /no sync found .* check its lead and level/],
    [({ i }: Heard) => [i, i], {}, /no sync found .* hold the same signal/],
    [() => [0, 0], {}, /no sync found .* every channel is silent/],
    [({ i, sync }: Heard) => [i, sync], { channels: ['sync', 'beat'] }, /channel 2 has one, so correct --channels/],
    [({ i, sync }: Heard) => [i, sync], { bandwidthHz: undefined }, /does not say what was swept; give --bandwidth/],
  ]),
)('refuses a recording that it would have to guess at (%#)', async (wiring, options, advice) => {
  await expect(solve(recordingOf(KEYS, 0.5, wiring), options as RadarOptions)).rejects.toThrow(advice);
});

slow('does not guess the ramp of one channel from a mover alone', async () => {
  await expect(solve(recordingOf(KEYS, 3, ({ i }) => [i]))).rejects.toThrow(
    /no sync found .* does not repeat as a triangle's does/,
  );
});

slow('gives the same rows from standard input as from the file', async () => {
  const path = recordingOf(KEYS, 1);
  const piped = startBeatnote('run', '-', ...BAND_FLAGS);
  piped.child.stdin.end(readFileSync(path));
  const { stdout } = await beatnote('run', path, ...BAND_FLAGS);
  expect(stdout).toContain('measured');
  expect((await piped.ended).stdout).toBe(stdout);
});
