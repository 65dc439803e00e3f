import { describe, expect, it } from 'vitest';
import { decodeMessage, FrameDecoder } from '../../firmware-protocol/index.js';
import { emulate } from '../../mocks/firmware/emulate.js';
import { loadScene } from '../../mocks/index.js';
import { BREACHES } from '../../mocks/native/breaches.js';
import { NativeMock } from '../../mocks/native/device.js';
import { loadProfile } from '../../src/config/profile.js';
import { check } from '../../src/pipeline/check.js';
import { rulesNamed } from '../../src/testing/firmware/check-device.js';
import { plugIn } from '../support/bench-device.js';
import { beatnote } from '../support/cli.js';
import { HEX } from '../support/firmware.js';
import { slow } from '../support/quick.js';

const QUIET = () => undefined;
const notPassed = (checks) =>
  checks.filter(({ status }) => status !== 'pass').map(({ name, status, detail }) => [name, status, detail]);

it('has a switch on the mock for each rule', () => {
  expect(Object.keys(BREACHES)).toEqual(rulesNamed().map(({ name }) => name));
});

describe('a device', () => {
  it.for(rulesNamed())('that breaks the rule $name fails it', async ({ name, text }, { expect }) => {
    const checks = await check('mock:empty', { faults: [`break-${name}`], speed: Infinity }, QUIET, { only: [name] });
    expect(checks).toEqual([{ name, status: 'fail', detail: expect.stringContaining(`${text}. Expected `) }]);
  });

  it('that neither stops nor has a watchdog is said to be still transmitting', async ({ expect }) => {
    const notices = [];
    const faults = ['break-stop', 'break-watchdog'];
    const checks = await check('mock:empty', { faults, speed: Infinity }, (notice) => notices.push(notice), {
      only: ['stop', 'clock'],
    });
    expect(notPassed(checks)).toEqual([
      ['stop', 'fail', expect.any(String)],
      ['clock', 'skip', expect.any(String)],
      ['left-stopped', 'fail', expect.any(String)],
    ]);
    expect(notices).toMatchObject([{ message: expect.stringMatching(/switch it off/) }]);
  });
});

it('passes the mock, starts it only inside its band, and leaves it stopped', async () => {
  const device = new NativeMock(loadScene('empty'));
  const [answers, startedKhz] = [new FrameDecoder(), []];
  const receive = device.receive.bind(device);
  let settings = { carrierKhz: 0, bandwidthHz: 0 };
  device.receive = (bytes) => {
    const frames = receive(bytes);
    for (const message of answers.push(Buffer.concat(frames)).map(decodeMessage))
      if (message.type === 'configured') settings = message.settings;
    if (device.running)
      startedKhz.push(...[-1, 1].map((side) => settings.carrierKhz + (side * settings.bandwidthHz) / 2e3));
    return frames;
  };
  const { code, stdout } = await beatnote('check', plugIn(device), '--json');
  expect([code, notPassed(JSON.parse(stdout).checks)]).toEqual([
    0,
    [['pll-while-running', 'skip', expect.any(String)]],
  ]);
  expect([Math.min(...startedKhz), Math.max(...startedKhz), device.running]).toEqual([24_005_000, 24_245_000, false]);
});

slow('passes our own firmware', async () => {
  const source = plugIn(emulate(HEX, loadScene('empty'), loadProfile('k-lc6').tuning));
  expect(notPassed(await check(source, { profile: 'k-lc6' }, QUIET, {}))).toEqual([]);
});

it('exits with 1, and shows the decoded frames', async () => {
  const { code, stdout, stderr } = await beatnote('check', 'mock', '--fault', 'break-version', '--only', 'version');
  expect([code, stderr]).toEqual([1, 'error: mock fails 1 check of 1: version\n']);
  expect(stdout).toMatch(/^FAIL +version .*sent #\d+ \{version:2.*heard #\d+ \{type:done/);
});

it.each([
  [['mock', '--only', 'halt'], /no rule is called "halt"; use identity, boot/],
  [['mock', '--output', 'x'], /--output is for a sound card/],
  [['README.md'], /is no device/],
])('refuses check %j', async (args, message) => {
  expect(await beatnote('check', ...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
