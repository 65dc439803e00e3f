import { spawnSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BRIEF_BIN, launch } from '../support/cli.js';
import { blocksIn, pageText } from '../support/docs.js';
import { ROOT, tempFile, tempFolder } from '../support/folder.js';
import { needsProgram } from '../support/needs.js';

const [FIRMWARE, PYTHON, ROOM] = blocksIn(pageText('docs/testing.md'), 'sh');

/** `commands` are the programs that the script finds first. */
async function printedBy(script: string, commands: Record<string, string> = {}) {
  const cwd = tempFolder();
  for (const folder of ['firmware-protocol', 'examples']) symlinkSync(join(ROOT, folder), join(cwd, folder));
  const beatnote = [process.execPath, ...BRIEF_BIN].map((word) => `"${word}"`).join(' ');
  for (const [name, line] of Object.entries({ beatnote, ...commands }))
    chmodSync(tempFile(name, `#!/bin/sh\nexec ${line} "$@"\n`, cwd), 0o755);
  const env = { ...process.env, PATH: `${cwd}:${process.env.PATH}` };
  const tidied = `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${script}`;
  const { code, stdout, stderr } = await launch('bash', ['-ec', tidied], { cwd, env }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

it('builds the portable device with no warning, and it passes the check', async (context) => {
  for (const program of ['bash', 'cc', 'socat']) needsProgram(context, program);
  const printed = await printedBy(FIRMWARE.replace('cc ', 'cc -std=c99 -pedantic -Wall -Wextra -Werror '));
  expect(printed.match(/^skip +\S+/gm)).toEqual(['skip  pll-while-running']);
  expect(printed).toMatch(/^pass +clock/m);
});

it('scores the Python solver', async (context) => {
  needsProgram(context, 'bash');
  const python3 = ['/usr/bin/python3', 'python3'].find((one) => spawnSync(one, ['-c', 'import numpy']).status === 0);
  context.skip(!python3, 'Python with numpy is not installed');
  expect(await printedBy(PYTHON, python3 === 'python3' ? {} : { python3 })).toMatch(
    /GOSPA 0\.0\d+ m, 0% missed, 0% false/,
  );
});

it('finds a faint target that was added to a room', async (context) => {
  needsProgram(context, 'bash');
  expect(await printedBy(ROOM)).toMatch(/RMS error of the matched rows: 0\.0\d+ m/);
});
