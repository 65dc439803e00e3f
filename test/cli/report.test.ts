import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { countLogs } from '../../src/pipeline/count-logs.js';
import { TrafficCount } from '../../src/track/passes/traffic.js';
import { BIN, beatnote, launch } from '../support/cli.js';
import { fixture, tempFile, tempFolder } from '../support/folder.js';
import { slow, some } from '../support/quick.js';

const LOG = readFileSync(fixture('passes-v1.csv'), 'utf8');
const ISO = /(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):([\d.]+)Z/g;

async function summaryOf(content: string | Uint8Array) {
  const warnings: string[] = [];
  const { summary } = await countLogs([tempFile('a.csv', content)], {}, ({ message }) => warnings.push(message));
  return { ...summary, warnings };
}

it('gives the counts, the speeds and the local hours of a log of version 1', async () => {
  const args = [BIN, 'report', fixture('passes-v1.csv'), '--speed-unit', 'km/h'];
  expect((await launch(process.execPath, args, { env: { TZ: 'Asia/Tehran' } }).ended).stdout).toBe(
    `5 passes: 2 toward, 2 away, 1 of unknown direction
median speed 43.2 km/h, 85th percentile 59.0 km/h, highest 72.0 km/h

hour (Asia/Tehran)  passes  toward    away
2026-10-14 01:00         3       2       1
2026-10-14 02:00         0       0       0
2026-10-14 03:00         2       0       1
`,
  );
});

it.each<[string, (log: string) => string | Uint8Array]>([
  [
    'semicolons and decimal commas',
    (log) =>
      log
        .replace(ISO, '$3.$2.$1 $4:$5')
        .replaceAll(',', ';')
        .replace(/(?<=;-?\d+)\./g, ','),
  ],
  ['quotes, a BOM and CRLF', (log) => `\ufeff${log.replace(/[^,\n]+/g, '"$&"').replaceAll('\n', '\r\n')}`],
  ['tabs in UTF-16', (log) => Buffer.from(`\ufeff${log.replaceAll(',', '\t')}`, 'utf16le')],
  ['American dates', (log) => log.replace(ISO, (_, y, m, d, h, min) => `${m}/${d}/${y} ${h % 12}:${min} PM`)],
  ['dates as serial numbers', (log) => log.replace(ISO, (date) => String(Date.parse(date) / 864e5 + 25_569))],
  [
    'columns in another order, and one added',
    (log) => log.replace(/.+/g, (line) => `${line.split(',').reverse()},note`),
  ],
  ['a title, and empty rows', (log) => `sep=,\nMain Street\n${log},,,,,,,,,,\n`],
])('reads it saved again with %s', async (_, save) => {
  expect(await summaryOf(save(LOG))).toEqual(await summaryOf(LOG));
});

it('says which rows it cannot read, and what it assumes of a date', async () => {
  const { passes, warnings } = await summaryOf(LOG.replace('-12.000', '#VALUE!').replace(ISO, '10/11/$1 $4:$5'));
  expect([passes, ...warnings]).toEqual([
    4,
    expect.stringMatching(/month is taken to come first/),
    expect.stringMatching(/1 row .* line 2/),
  ]);
});

it('refuses another kind of file, and never fails in another way', async () => {
  await expect(summaryOf(readFileSync(fixture('detections-v3.csv')))).rejects.toThrow(/no log of passes or tracks/);
  const change = fc.tuple(fc.nat(LOG.length), fc.nat(20), fc.string());
  await fc.assert(
    fc.asyncProperty(change, async ([at, cut, text]) => {
      const result = await summaryOf(LOG.slice(0, at) + text + LOG.slice(at + cut)).catch((error) => error);
      expect(result.code === 'format' || result.passes <= 5).toBe(true);
    }),
  );
});

slow('gives the same from the passes, from thinned tracks and at the end of the run', async () => {
  const folder = tempFolder();
  const [passes, tracks, plot] = ['passes.jsonl', 'tracks.csv', 'a.svg'].map((name) => join(folder, name));
  const flags = ['--duration', '15s', '--speed', 'max', '--passes', passes, '--csv', tracks, '--log-rate', '10Hz'];
  const { stderr } = await beatnote('run', 'mock:road', '--mode', 'cw', '--sample-rate', '16kHz', ...flags);
  expect(stderr).toMatch(/2 passes: 1 toward, 1 away\nnote: median speed 12.2 m\/s/);
  for (const log of [passes, tracks, folder]) {
    const summary = JSON.parse((await beatnote('report', log, '--json')).stdout);
    expect(summary).toMatchObject({ passes: 2, toward: 1, away: 1, highest_mps: expect.closeTo(48 / 3.6, 0.5) });
  }
  expect((await beatnote('report', passes, '--min-speed', '45km/h', '--plot', plot)).stdout).toMatch(/^1 pass:/);
  expect(readFileSync(plot, 'utf8')).toMatch(/Speed \(m\/s\)/);
});

it('gives the quantiles that sorting gives', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 20, max: 4000 }), { minLength: 1 }), (steps) => {
      const traffic = new TrafficCount();
      for (const step of steps) traffic.add({ firstS: 0, velocityMps: -step / 100 });
      const sorted = steps.toSorted((a, b) => a - b);
      const middle = (sorted[(steps.length - 1) >> 1] + sorted[steps.length >> 1]) / 200;
      expect(traffic.summary).toMatchObject({ medianMps: expect.closeTo(middle, 6), highestMps: sorted.at(-1) / 100 });
    }),
  );
});

it("leaves out a spreadsheet's total, a row that is cut, and a cell that is far too long", async () => {
  const last = LOG.trimEnd().split('\n').at(-1);
  for (const row of [
    ',,,,49.875,,,,,,',
    last.split(',').slice(0, 5).join(','),
    last.replace(/,[^,]*,[^,]*,[^,]*,[^,]*,/, `,9,1,2,"${'1.'.repeat(2e5)}",`),
  ])
    expect(await summaryOf(`${LOG}${row}\n`)).toMatchObject({
      passes: 5,
      warnings: [expect.stringMatching(/left out 1 row/)],
    });
});

slow('counts a run once from its passes and its tracks, and from either in another form', async () => {
  const folder = tempFolder();
  const [passes, tracks] = ['passes.jsonl', 'tracks.csv'].map((name) => join(folder, name));
  await beatnote(
    'run',
    'mock:road',
    '--duration',
    '15s',
    '--speed',
    'max',
    '--passes',
    passes,
    '--csv',
    tracks,
    '--log-rate',
    '10Hz',
  );
  const both = await beatnote('report', tracks, passes, passes, '--json');
  expect([JSON.parse(both.stdout).passes, both.stderr]).toEqual([2, expect.stringMatching(/from the same run/)]);
  const [header, ...rows] = readFileSync(tracks, 'utf8').trimEnd().split('\n');
  expect(await summaryOf([header, ...rows.toReversed()].join('\n'))).toMatchObject({ passes: 2 });
  const cut = await beatnote('report', tempFile('cut.jsonl', readFileSync(passes, 'utf8').slice(30)), '--json');
  expect([JSON.parse(cut.stdout).passes, cut.stderr]).toEqual([1, expect.stringMatching(/line 1/)]);
});

it('refuses rubbish on its standard input', async () => {
  const { child, ended } = launch(process.execPath, [BIN, 'report', '-']);
  child.stdin.end('no log at all\n');
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/is no log of passes or tracks/) });
});

it.each(some(['passes-v1.csv', 'passes-v2.csv']))('continues %s with its own columns', async (name) => {
  const before = readFileSync(fixture(name), 'utf8');
  const path = tempFile(name, before);
  await beatnote('run', 'mock:traffic', '--speed', 'max', '--duration', '3s', '--passes', path, '--append');
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  expect(lines.length).toBeGreaterThan(before.trim().split('\n').length);
  expect(new Set(lines.map((line) => line.split(',').length)).size).toBe(1);
});
