import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { ROOT } from './folder.js';

export function needsProgram({ skip }: TestContext, program: string) {
  skip(spawnSync(program, ['-h']).error !== undefined, `${program} is not installed`);
}

/** Other people's recordings are not ours to ship, so they lie beside the project. */
export function needsShared({ skip }: TestContext, path: string) {
  const full = join(ROOT, '..', 'shared', path);
  skip(!existsSync(full), `../shared/${path} is absent`);
  return full;
}
