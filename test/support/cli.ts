import { type SpawnOptionsWithoutStdio, spawn } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { ROOT } from './folder.js';
import { runInProcess } from './in-process.js';

export const BIN = join(ROOT, 'dist', 'src', 'cli', 'main.js');

export const PATIENTLY = { timeout: 60_000 };

/** Starts a program, and ends it with the test if it is still running. */
export function launch(program: string, args: string[], options: SpawnOptionsWithoutStdio = {}) {
  const child = spawn(program, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  // It may end without reading its input.
  child.stdin.on('error', () => undefined);
  const ended = new Promise<typeof output & { code: number | null }>((resolve) =>
    child.on('close', (code) => resolve({ ...output, code })),
  );
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  const printed = (pattern: RegExp, name: keyof typeof output = 'stdout') =>
    vi.waitUntil(() => pattern.exec(output[name]), PATIENTLY);
  return { child, ended, printed };
}

/** A run of a few seconds ends before Node's deepest inlining has paid for its compile time. */
export const BRIEF_BIN = ['--no-turbo-inline-array-builtins', '--max-inlined-bytecode-size-cumulative=150', BIN];

/** In a process of its own, for tests of signals, pipes and whatever happens while it runs. */
export const startBeatnote = (...args: string[]) => launch(process.execPath, [...BRIEF_BIN, ...args]);

export const beatnote = (...args: string[]) => runInProcess(args);

/** Each row by column name. Cells that are numbers become numbers, and empty ones null. */
export function parseCsv(text: string) {
  const [columns, ...rows] = text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const valueIn = (cell: string) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return rows.map((cells) => Object.fromEntries(cells.map((cell, k) => [columns[k], valueIn(cell)])));
}
