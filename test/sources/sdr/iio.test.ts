import { spawn } from 'node:child_process';
import { expect, it, onTestFinished } from 'vitest';
import { serveMock } from '../../../mocks/index.js';
import { openTcpLink } from '../../../src/sources/devices/links/tcp.js';
import { IiodClient } from '../../../src/sources/sdr/iio/client.js';
import { serve } from '../../support/bench-device.js';
import { launch, startBeatnote } from '../../support/cli.js';
import { judge } from '../../support/judge.js';
import { needsProgram } from '../../support/needs.js';
import { slow } from '../../support/quick.js';
import { readAll, sceneOf } from '../../support/scenes.js';

const RAMP = 'adf4159 OUTPUT altvoltage0';
const TARGETS = [
  { name: 'wall', range: 14, rcs: 10 },
  { name: 'cart', range: 8, velocity: -0.6, rcs: 1 },
];

async function servePhaser() {
  const scene = sceneOf({ target: TARGETS });
  const { source, close } = await serveMock(scene, { kind: 'tcp', port: 0 }, { device: 'phaser' });
  const client = new IiodClient(await openTcpLink(source));
  onTestFinished(async () => {
    await client.close();
    await close();
  });
  const isSending = async () =>
    (await client.read(`${RAMP} ramp_mode`)) !== 'disabled' ||
    (await client.readNumber('cf-ad9361-dds-core-lpc OUTPUT altvoltage4 scale')) > 0;
  return { scene, source, client, isSending, uri: source.replace('iio://', 'ip:') };
}

async function expectTruth(phaser: Awaited<ReturnType<typeof servePhaser>>, source: string) {
  const options = { rampGenerator: source, allowOutOfBand: true, durationS: 5 };
  const { frames, warned } = await readAll(source, options);
  const { ghosts, targets } = judge({ scene: phaser.scene, frames });
  expect([ghosts, warned]).toEqual([0, ['band']]);
  for (const { seenShare, rangeRmsM, velocityRmsMps } of targets) {
    expect(seenShare).toBeGreaterThan(0.7);
    // The mock and the driver each time a buffer by their own clock.
    expect(rangeRmsM).toBeLessThan(0.1);
    expect(velocityRmsMps).toBeLessThan(0.1);
  }
  expect(frames[0].waveform.bandwidthHz).toBe(4 * 124_996_000);
  expect(await phaser.isSending()).toBe(false);
}

slow("gives the scene's truth with the sweep that was read back, and stops the ramp", async () => {
  const phaser = await servePhaser();
  await expectTruth(phaser, phaser.source);
});

slow('does the same through the real iiod', async (context) => {
  needsProgram(context, 'iiod');
  const phaser = await servePhaser();
  // With -i it serves its standard input, and listens nowhere.
  const bridge = await serve((socket) => {
    const iiod = spawn('iiod', ['-i', '-u', phaser.uri], { stdio: ['pipe', 'pipe', 'ignore'] });
    onTestFinished(() => void iiod.kill('SIGKILL'));
    socket
      .setNoDelay()
      .pipe(iiod.stdin)
      .on('error', () => undefined);
    iiod.stdout.pipe(socket);
  });
  await expectTruth(phaser, bridge.replace('tcp', 'iio'));
});

slow("answers libiio's own tools, and rounds as the PLL's driver does", async (context) => {
  needsProgram(context, 'iio_attr');
  const { uri, client } = await servePhaser();
  const attribute = (...args: string[]) =>
    launch('iio_attr', ['-u', uri, '-c', 'adf4159', 'altvoltage0', ...args]).ended;
  const asked = { range: 125e6, step: 125_000, time: 1400 };
  for (const [key, value] of Object.entries(asked)) await attribute(`frequency_deviation_${key}`, String(value));
  expect(await attribute('frequency_deviation_time')).toEqual({ stdout: '1000\n', stderr: '', code: 0 });
  expect(await client.readNumber(`${RAMP} frequency_deviation_step`)).toBe(124_996);

  const reader = launch('iio_readdev', [
    '-u',
    uri,
    '-b',
    '1024',
    '-s',
    '3072',
    'cf-ad9361-lpc',
    'voltage0',
    'voltage1',
  ]);
  const { stdout, code } = await reader.ended;
  expect([stdout.length, code]).toEqual([3072 * 4, 0]);
});

slow('stops the ramp on Ctrl-C', async () => {
  const { source, isSending } = await servePhaser();
  const run = startBeatnote('run', source, '--ramp-generator', source, '--allow-out-of-band');
  await run.printed(/measured/);
  expect(await isSending()).toBe(true);
  run.child.kill('SIGINT');
  expect((await run.ended).code).toBe(0);
  expect(await isSending()).toBe(false);
});

it.each([
  [{ rampGenerator: undefined }, /add --ramp-generator iio:\/\/HOST/],
  [{ rampGenerator: 'iio://' }, /write iio:\/\/HOST/],
  [{ allowOutOfBand: false }, /lies outside the band .* --allow-out-of-band/],
  [{ sampleRateHz: 1e6 }, /refused ".* sampling_frequency = 1000000": it does not take that value/],
  [{ rampS: 1e-5 }, /25 samples a ramp.*change --ramp/],
])('refuses %j, and sends nothing', async (change, message) => {
  const { source, isSending } = await servePhaser();
  await expect(readAll(source, { rampGenerator: source, allowOutOfBand: true, ...change })).rejects.toThrow(message);
  expect(await isSending()).toBe(false);
});

it('says so when the server is no iiod', async () => {
  const source = (await serve((socket) => socket.write('HTTP/1.1 400 Bad Request\n'))).replace('tcp', 'iio');
  await expect(readAll(source, { rampGenerator: source, allowOutOfBand: true })).rejects.toThrow(
    /which iiod would not/,
  );
});
