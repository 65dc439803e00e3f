import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, it } from 'vitest';
import { Tally } from '../../src/sinks/tally.js';
import { Screen } from '../../src/sinks/terminal/screen.js';
import { launch, parseCsv } from '../support/cli.js';
import { ROOT } from '../support/folder.js';
import { needsProgram } from '../support/needs.js';
import { readAll } from '../support/scenes.js';

/** Reads and removes the log that `npm start` says it wrote. */
function takeLog(output: string) {
  const path = join(ROOT, /wrote \d+ rows to (logs\S+\.csv)/.exec(output)?.[1] ?? 'no log named');
  const text = readFileSync(path, 'utf8');
  rmSync(path);
  return text;
}

it('`npm start` prints ten seconds of rows into a pipe, and logs them', async () => {
  const { stdout, stderr, code } = await launch('npm start --silent -- --speed max', [], { cwd: ROOT, shell: true })
    .ended;
  expect([code, parseCsv(stdout).at(-1)?.t_s]).toEqual([0, 9.992]);
  expect(takeLog(stderr)).toBe(stdout);
});

it('`npm start` shows the live view in a terminal until q', async (context) => {
  needsProgram(context, 'socat');
  const terminal = launch('socat', ['stdio', 'system:TERM=xterm npm start,pty,setsid,ctty,stderr'], { cwd: ROOT });
  await terminal.printed(/\d +1[45]\.\d{3} +±.*q quits/s);
  terminal.child.stdin.write('q');
  const shown = stripVTControlCharacters((await terminal.ended).stdout);
  expect(shown).toMatch(/62\.5 sweeps\/s {3}0 lost/);
  expect(takeLog(shown)).toContain('measured');
});

it.each([
  [80, 24],
  [200, 60],
  [40, 12],
])('the view keeps one height, and fits %d by %d', async (columns, rows) => {
  const { frames } = await readAll('mock:walker', { durationS: 0.6, speed: Infinity });
  const [screen, tally] = [
    new Screen({ title: 'mock', idOffset: 0 }),
    new Tally({ connected: true, lostSweeps: 0, progress: 0.5 }),
  ];
  const pictures = frames.map((frame) => screen.draw(tally, frame, { columns, rows }, ''));
  expect(new Set(pictures.map(({ length }) => length)).size).toBe(1);
  expect(pictures[0].length).toBeLessThan(rows);
  expect(Math.max(...pictures.flat().map(({ length }) => length))).toBeLessThan(columns);
  expect(pictures[0].join()).toContain('no targets');
  expect(pictures.at(-1)?.join()).toMatch(/1[45]\.\d{3}/);
});

it('shows no figures while the device is away', async () => {
  const frame = (await readAll('mock:bench', { durationS: 0.3, speed: Infinity })).frames.at(-1);
  const tally = new Tally({ connected: false, lostSweeps: 0, progress: undefined });
  const text = new Screen({ title: 'mock', idOffset: 0 }).draw(tally, frame, { columns: 80, rows: 24 }, '').join('\n');
  expect([frame.tracks.length, text.includes('reconnecting'), text.includes('measured')]).toEqual([1, true, false]);
});

it("keeps the page's address and a faint mover in view among thirty walls", () => {
  const walls = Array.from({ length: 30 }, (_, k) => ({ id: k + 1, rangeM: k + 2, velocityMps: 0, snrDb: 40 }));
  const tracks = [...walls, { id: 31, rangeM: 17.5, velocityMps: 1.25, snrDb: 9 }].map(
    (track) => ({ ...track, state: 'measured', velocitySdMps: 0.1 }) as const,
  );
  const frame = { timeS: 1, tracks, detections: [], passes: [], clipped: false };
  const screen = new Screen({ title: 'mock', idOffset: 0, url: 'http://127.0.0.1:8424/' });
  const tally = new Tally({ connected: true, lostSweeps: 0, progress: undefined });
  expect(screen.draw(tally, frame, { columns: 80, rows: 24 }, '').slice(1, 4)).toEqual([
    expect.stringContaining('http://127.0.0.1:8424/'),
    expect.stringContaining('range m'),
    expect.stringMatching(/31 +17\.500 +\+1\.25/),
  ]);
});
