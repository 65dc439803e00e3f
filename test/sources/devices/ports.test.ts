import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { beatnote, launch, PATIENTLY, parseCsv, startBeatnote } from '../../support/cli.js';
import { tempFolder } from '../../support/folder.js';
import { needsProgram } from '../../support/needs.js';

async function startMock(...args: string[]) {
  const mock = startBeatnote('mock', '--scene', 'bench', ...args);
  const [, source] = await mock.printed(/^(.+)\n/);
  return { ...mock, source };
}

async function expectReflectorOn(source: string) {
  const { stdout, stderr, code } = await beatnote('run', source, '--duration', '1s');
  expect(stderr).toMatch(/63 sweeps in 1.0 s of signal, 0 lost, 1 track/);
  expect(parseCsv(stdout).at(-1)).toMatchObject({
    range_m: expect.closeTo(2.5, 2),
    velocity_mps: expect.closeTo(0, 2),
  });
  expect(code).toBe(0);
}

async function cable() {
  const folder = tempFolder();
  launch('socat', ['pty,rawer,link=a', 'pty,rawer,link=b'], { cwd: folder });
  const ends = ['a', 'b'].map((name) => join(folder, name));
  await vi.waitUntil(() => ends.every(existsSync), PATIENTLY);
  return ends;
}

it('measures over TCP, and the mock ends cleanly on Ctrl-C', async () => {
  const { source, child, ended } = await startMock('--listen', '0');
  expect(source).toMatch(/^tcp:\/\/127\.0\.0\.1:\d+$/);
  await expectReflectorOn(source);
  child.kill('SIGINT');
  expect((await ended).code).toBe(0);
});

it('measures through serialport over a pty, twice in a row', async (context) => {
  needsProgram(context, 'socat');
  const { source } = await startMock('--pty');
  await expectReflectorOn(source);
  await expectReflectorOn(source);
});

it('measures a mock that is on the other end of a serial cable', async (context) => {
  needsProgram(context, 'socat');
  const [near, far] = await cable();
  await startMock('--port', far);
  await expectReflectorOn(near);
});

it('names the port and the baud rate when nothing answers', async (context) => {
  needsProgram(context, 'socat');
  const [near] = await cable();
  const { stderr, code } = await beatnote('run', near, '--baud', '115200');
  expect(stderr).toContain(`${near} at 115200 baud in 4 s: 0 bytes seen; check the power`);
  expect(code).toBe(1);
});
