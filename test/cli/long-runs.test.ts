import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { diskNotices } from '../../src/sinks/recording/disk-use.js';
import { BIN, beatnote, launch, PATIENTLY, parseCsv, startBeatnote } from '../support/cli.js';
import { blocksIn, pageText } from '../support/docs.js';
import { tempFile, tempFolder } from '../support/folder.js';
import { needsProgram } from '../support/needs.js';
import { slow } from '../support/quick.js';
import { mockOf } from '../support/scenes.js';
import { BAND_FLAGS, listen } from '../support/wav.js';

const CYCLIST = { target: [{ range: 5, velocity: 3, rcs: 20, until: 1.5, repeat: 6 }] };
const rowsIn = (path: string) => parseCsv(readFileSync(path, 'utf8'));

slow('writes a pass once it has gone, the open one at Ctrl-C, and goes on from its id', async () => {
  const path = join(tempFolder(), 'passes.csv');
  const run = startBeatnote(
    'run',
    mockOf({ target: [CYCLIST.target[0], { range: 12, velocity: 0.5, rcs: 20 }] }),
    '--passes',
    path,
    '--passes',
    '-',
    '--speed',
    '3',
  );
  await run.printed(/away/);
  run.child.kill('SIGINT');
  await run.ended;
  expect(rowsIn(path)).toContainEqual(expect.objectContaining({ velocity_mps: expect.closeTo(0.5, 1) }));
  await beatnote('run', mockOf(CYCLIST), '--passes', path, '--append', '--duration', '2s', '--speed', 'max');
  const rows = rowsIn(path);
  expect(rows.map(({ pass_id }) => pass_id)).toEqual(rows.map((_, k) => k + 1));
  expect([rows[0].velocity_mps, rows.at(-1).velocity_mps]).toEqual([expect.closeTo(3, 1), expect.closeTo(3, 1)]);
});

it('writes each track at the log rate, and none that is too slow', async () => {
  const flags = ['--duration', '3s', '--speed', 'max', '--log-rate', '5Hz', '--min-speed', '1km/h'];
  const rows = parseCsv(
    (await beatnote('run', mockOf({ target: [{ range: 5, velocity: 1 }, { range: 12 }] }), ...flags)).stdout,
  );
  const stepsS = rows.slice(1).map(({ t_s }, k) => t_s - rows[k].t_s);
  expect([rows.length > 10, Math.min(...stepsS) > 0.18, Math.max(...stepsS) < 0.22]).toEqual([true, true, true]);
});

slow('starts new logs and a new recording at local midnight, and loses no row', async () => {
  const startMs = Date.parse('2026-10-13T22:59:59Z');
  const lines = listen({ target: [{ range: 6, velocity: 1, rcs: 20 }] }, 2).map(({ sync, i, q }, n) => {
    const ms = startMs + n / 48;
    return `${new Date(ms).toISOString().replace('Z', String(Math.floor((ms % 1) * 1e3)).padStart(3, '0'))}Z,${[sync, i, q]}`;
  });
  const [source, folder] = [tempFile('night.csv', `time,sync,i,q\n${lines.join('\n')}`), tempFolder()];
  const args = [
    BIN,
    'run',
    source,
    ...BAND_FLAGS,
    '--csv',
    folder,
    '--record',
    folder,
    '--csv',
    '-',
    '--rotate',
    'daily',
  ];
  const { stdout } = await launch(process.execPath, args, { env: { TZ: 'Europe/London' } }).ended;
  const names = readdirSync(folder).sort();
  expect(names.map((name) => name.replace(/-2026-10-13T/, ' '))).toEqual([
    'recording 22-59-59Z.mcap',
    'recording 23-00-00Z.mcap',
    'tracks 22-59-59Z.csv',
    'tracks 23-00-00Z.csv',
  ]);
  expect(names.slice(2).flatMap((name) => rowsIn(join(folder, name)))).toEqual(parseCsv(stdout));
  const second = parseCsv((await beatnote('run', join(folder, names[1]), '--duration', '0.5s')).stdout);
  expect(second.at(-1)).toMatchObject({ t_s: expect.closeTo(1.5, 1), range_m: expect.closeTo(7.5, 1) });
});

it.each([
  [['--rotate', 'daily', '--csv', 'a.csv'], /a.csv is one file; name a folder/],
  [['--rotate', 'daily'], /needs a folder/],
  [['--log-rate', '10Hz', '--passes', '-'], /none are written/],
  [['--min-speed', '5', '--max-speed', '2'], /swap them/],
])('refuses %j', async (flags, message) => {
  expect(await beatnote('run', 'mock', ...flags)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});

it('says how fast a recording grows, and warns of a disk that will not last a day', async () => {
  const path = join(tempFolder(), 'a.mcap');
  const { stderr } = await beatnote('run', 'mock:bench', '--record', path, '--duration', '5s', '--speed', 'max');
  const megabytes = Number(/about (\d+) MB an hour/.exec(stderr)[1]);
  expect(megabytes / ((readFileSync(path).length / 1e6) * 720)).toBeCloseTo(1, 0.7);
  expect(diskNotices(path, 2e5, Infinity, 7.2e9)[1].message).toMatch(/7200 MB .* will last 10.0 hours/);
  expect(diskNotices(path, 2e5, 3600, 7.2e9)).toHaveLength(1);
});

slow('goes on writing its file when stderr is closed and its terminal hangs up', async () => {
  const path = join(tempFolder(), 'a.csv');
  const run = startBeatnote('run', 'mock:bench', '--csv', path, '--duration', '3s', '--fault', 'flip:1s');
  await run.printed(/mock radar/, 'stderr');
  run.child.stderr.destroy();
  run.child.kill('SIGHUP');
  expect((await run.ended).code).toBe(0);
  expect(rowsIn(path).at(-1).t_s).toBeGreaterThan(2.9);
});

const RECIPE = pageText('docs/traffic.md');
/** The recipe's radar is a mock with a cyclist before it, for a few seconds. */
const withMock = (command: string) =>
  command
    .replace(
      /(\S*\/)?beatnote run \/dev\/\S+/,
      `"${process.execPath}" "${BIN}" run ${mockOf({ target: [{ range: 5, velocity: 5, rcs: 20, until: 1.5 }] })} --duration 3s --speed max`,
    )
    .replaceAll('\\\n', ' ');

slow('has a systemd unit whose command logs passes', async () => {
  const [, command] = /^ExecStart=(.*?[^\\])$/ms.exec(blocksIn(RECIPE, 'ini')[0]);
  const cwd = tempFolder();
  expect((await launch('sh', ['-c', withMock(command)], { cwd }).ended).code).toBe(0);
  expect((await beatnote('report', join(cwd, 'logs'))).stdout).toMatch(/^1 pass: 0 toward, 1 away/);
});

slow('publishes passes to MQTT as the recipe says', async (context) => {
  needsProgram(context, 'mosquitto');
  needsProgram(context, 'mosquitto_pub');
  const probe = createServer().listen(0, '127.0.0.1');
  const { port } = (await vi.waitUntil(() => probe.address(), PATIENTLY)) as { port: number };
  await new Promise((resolve) => probe.close(resolve));
  const broker = launch('mosquitto', [
    '-c',
    tempFile('broker.conf', `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_type all\n`),
  ]);
  await broker.printed(/running/, 'stderr');
  const [publish, subscribe] = blocksIn(RECIPE, 'sh')
    .filter((block) => block.includes('mosquitto_'))
    .map((block) => block.replace('-h broker.local', `-h 127.0.0.1 -p ${port}`));
  const cwd = tempFolder();
  const reader = launch('sh', ['-c', `exec ${subscribe.replace('>>', '-C 1 >>')}`], { cwd });
  await broker.printed(/SUBACK/, 'stderr');
  await launch('sh', ['-c', withMock(publish)], { cwd }).ended;
  await reader.ended;
  expect((await beatnote('report', join(cwd, 'passes.jsonl'))).stdout).toMatch(/^1 pass: .*\nmedian speed 5.0 m\/s/);
});
