import { expect, it, onTestFinished } from 'vitest';
import { sceneOf, serveMock, truthAt } from '../../mocks/index.js';
import { openRadar, score } from '../../src/index.js';
import { beatnote, parseCsv, startBeatnote } from '../support/cli.js';
import { slow } from '../support/quick.js';

slow('keeps the truth of every change, through an unplug', async () => {
  const scene = sceneOf({ target: [{ name: 'cart', range: 5, velocity: 1 }] });
  const mock = await serveMock(scene, { kind: 'tcp', port: 0 });
  onTestFinished(() => mock.close());
  const commands = [{ target: { name: 'post', range: '20m' } }, { fault: 'unplug' }, { remove: 'post' }];
  const [log, changedS] = [[], []];
  let resumedS: number;
  for await (const { timeS, tracks, gapS } of await openRadar(mock.source, {
    durationS: 8,
    onNotice: () => undefined,
  })) {
    if (gapS) resumedS = timeS;
    if (timeS > [0.5, 1.5, resumedS + 1][changedS.length]) changedS.push(mock.steer(commands[changedS.length]).timeS);
    log.push(...tracks.map((track) => ({ ...track, timeS })));
    if (timeS > resumedS + 2) break;
  }
  const namesAt = (timeS: number) =>
    truthAt(mock.scene, timeS)
      .map(({ name }) => name)
      .join();
  expect([0.2, changedS[1], changedS[2] + 0.1].map(namesAt)).toEqual(['cart', 'cart,post', 'cart']);
  const after = log.filter(({ timeS }) => timeS > resumedS);
  const times = [...new Set(after.map(({ timeS }) => timeS))];
  const truth = times.flatMap((timeS) => truthAt(mock.scene, timeS).map((one) => ({ ...one, id: one.name, timeS })));
  const { missedShare, falseShare } = await score(after, truth, { gateM: 0.3 });
  expect(Math.max(missedShare, falseShare)).toBeLessThan(0.2);
});

slow('answers each line of its input, and outlives bad ones', async () => {
  const mock = startBeatnote('mock', '--scene', 'bench', '--listen', '0');
  const lines = [
    '{"target":{"name":"reflector","range":"4m"}}',
    'move',
    '{"remove":"wall"}',
    '{"target":{"range":"far"}}',
    '{"fault":"fire"}',
    'null',
  ];
  mock.child.stdin.end(`${lines.join('\n')}\n`);
  const [source, ...answers] = (await mock.printed(/^(.*\n){7}/))[0].trim().split('\n');
  expect(answers.map((line) => JSON.parse(line))).toEqual([
    { t_s: 0, truth: [{ target: 'reflector', range_m: 4, velocity_mps: 0 }] },
    ...[/not a line of JSON/, /there are: reflector/, /"far"/, /unknown fault/, /a command is such as/].map((why) => ({
      t_s: 0,
      error: expect.stringMatching(why),
    })),
  ]);
  const { targets } = JSON.parse((await beatnote('measure', source, '--duration', '0.5s', '--json')).stdout);
  expect(targets).toMatchObject([{ range_m: expect.closeTo(4, 2) }]);
});

it('causes a fault once, at the time that is given', async () => {
  const { stdout } = await beatnote(
    'run',
    'mock:bench',
    '--fault',
    'unplug@1s',
    '--duration',
    '5s',
    '--speed',
    'max',
    '--csv',
    '-',
  );
  const rows = parseCsv(stdout);
  expect(rows.filter(({ gap_s }) => gap_s)).toHaveLength(1);
  expect(rows[rows.findIndex(({ gap_s }) => gap_s) - 1].t_s).toBeCloseTo(1, 0.5);
});
