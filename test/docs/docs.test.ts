import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { parseScene } from '../../mocks/index.js';
import { loadProfile } from '../../src/config/profile.js';
import { DETECTIONS, PASSES, TRACKS } from '../../src/sinks/logs/tables.js';
import { beatnote, launch } from '../support/cli.js';
import { blocksIn, commandsIn, PAGES, pageText, runCommands } from '../support/docs.js';
import { ROOT, tempFile, tempFolder } from '../support/folder.js';
import { runInProcess } from '../support/in-process.js';
import { needsProgram } from '../support/needs.js';

const COMMANDS = [
  '',
  'run',
  'measure',
  'report',
  'inspect',
  'calibrate',
  'export',
  'list',
  'calc',
  'calc rcs',
  'chirp',
  'mock',
  'simulate',
  'score',
  'check',
];
const helpOf = async (command: string) => (await beatnote(...command.split(' ').filter(Boolean), '--help')).stdout;

it.for(PAGES.filter((page) => commandsIn(pageText(page)).length > 0))(
  'runs the commands of %s',
  async (page, context) => {
    if (pageText(page).includes('--pty')) needsProgram(context, 'socat');
    await runCommands(commandsIn(pageText(page)));
  },
);

it.each(PAGES.filter((page) => blocksIn(pageText(page), 'console').length > 0))(
  'shows the real output in %s',
  async (page) => {
    const cwd = tempFolder();
    const undated = (text: string) => text.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, '');
    for (const block of blocksIn(pageText(page), 'console')) {
      const [command, ...shown] = undated(block).trim().split('\n');
      const { stdout, stderr } = await runInProcess([...command.split(' ').slice(2), '--speed', 'max'], { cwd });
      expect(undated(`${stdout}${stderr}`).split('\n')).toEqual(expect.arrayContaining(shown));
    }
  },
);

it.for(COMMANDS)('"beatnote %s --help" ends with examples that run', async (command, context) => {
  if (command === 'mock') needsProgram(context, 'socat');
  const [, examples] = /\nExamples:\n((?: {2}beatnote .*\n)+)$/.exec(await helpOf(command));
  await runCommands(commandsIn(examples));
});

it.each(PAGES.flatMap((page) => blocksIn(pageText(page), 'ts').map((code) => [page, code])))(
  'runs an example of %s',
  async (_, code) => {
    const folder = tempFolder();
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules', 'beatnote'), 'junction');
    const script = tempFile('example.mjs', code.replace(/'\/dev\/tty\w+'/, "'mock'"), folder);
    const { stdout, stderr, code: exitCode } = await launch(process.execPath, [script]).ended;
    expect([exitCode, stderr, stdout]).toEqual([0, '', expect.stringMatching(/\d\.\d{4}/)]);
  },
);

it('reads the scene and the profile that are shown', () => {
  expect(parseScene(blocksIn(pageText('docs/mock.md'), 'toml')[0]).targets).toHaveLength(1);
  expect(loadProfile(tempFile('a.toml', blocksIn(pageText('docs/profiles.md'), 'toml')[0])).tuning.kind).toBe('dac');
});

it('has every flag and column in the reference', async () => {
  const helps = await Promise.all(
    [
      'run',
      'measure',
      'report',
      'inspect',
      'calibrate range',
      'calibrate rcs',
      'export',
      'chirp',
      'mock',
      'simulate',
      'score',
      'check',
    ].map(helpOf),
  );
  const flags = new Set(helps.join('').match(/--[a-z-]+/g));
  const reference = pageText('docs/reference.md');
  expect(
    [...flags, ...TRACKS.columns, ...PASSES.columns, ...DETECTIONS.columns].filter(
      (name) => !new RegExp(`${name}[ \`]`).test(reference),
    ),
  ).toEqual([]);
});

it.each(PAGES)('has no broken link in %s', (page) => {
  const anchorsOf = (text: string) =>
    Array.from(text.matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const [link, file, anchor] of pageText(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const target = file ? join(dirname(page), file) : page;
    expect
      .soft(existsSync(join(ROOT, target)) && (!anchor || anchorsOf(pageText(target)).includes(anchor)), link)
      .toBe(true);
  }
});
