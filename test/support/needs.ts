import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { TestContext } from 'vitest';
import { BIN, BRIEF_BIN, launch } from './cli.js';
import { ROOT } from './folder.js';

export function needsProgram({ skip }: TestContext, program: string) {
  skip(spawnSync(program, ['-h']).error !== undefined, `${program} is not installed`);
}

/** Other people's recordings are not ours to ship, so they lie beside the project. */
export function needsShared({ skip, task }: TestContext, path: string) {
  const full = join(ROOT, '..', 'shared', path);
  // The report does not carry the reason for a skip, so .ci/run reads it from here.
  Object.assign(task.meta, { lacksShared: !existsSync(join(ROOT, '..', 'shared')) });
  skip(!existsSync(full), `../shared/${path} is absent`);
  return full;
}

/** What the independent judge says of one recording. */
export async function judgeRecording(context: TestContext, name: string) {
  const judge = needsShared(context, 'acceptance/run.mjs');
  // The judge splits its command at spaces, so the paths are kept free of them.
  const env = { ...process.env, BEATNOTE: ['node', ...BRIEF_BIN.with(-1, relative(ROOT, BIN))].join(' ') };
  return (await launch(process.execPath, [judge, name], { cwd: ROOT, env }).ended).stdout;
}
