import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { openSigmf } from '../../../src/sources/sdr/sigmf.js';
import { tempFile, tempFolder } from '../../support/folder.js';
import { hex } from '../../support/hex.js';
import { needsProgram } from '../../support/needs.js';
import { slow } from '../../support/quick.js';
import { readAll } from '../../support/scenes.js';
import { sigmfOf } from '../../support/sigmf.js';
import { BAND, listen } from '../../support/wav.js';

async function decode(path: string) {
  const warned: string[] = [];
  const stream = await openSigmf(path, { options: {}, notify: ({ code }) => warned.push(code) });
  const channels = Array.from({ length: stream.channelCount }, (): number[] => []);
  onTestFinished(stream.close);
  for await (const block of stream.blocks) for (const [k, samples] of block.entries()) channels[k].push(...samples);
  return { stream, channels, warned };
}

it.each([
  ['ci8', '40 80', [[0.5], [-1]]],
  ['cu8', 'ff 00', [[1], [-1]]],
  ['ci16_be', '4000 8000', [[0.5], [-1]]],
  ['ri32_le', '00000040', [[0.5]]],
  ['ru16_le', 'ffff', [[1]]],
  ['rf64_be', '3fe0000000000000', [[0.5]]],
])('decodes %s', async (datatype, bytes, expected) => {
  expect((await decode(sigmfOf(hex(bytes), { 'core:datatype': datatype }))).channels).toEqual(expected);
});

it('skips headers and trailers, and keeps the place of lost samples', async () => {
  const { channels, stream } = await decode(
    sigmfOf(hex('ee 40 20 eeee 10 ee'), { 'core:datatype': 'ri8', 'core:trailing_bytes': 1, 'core:offset': 100 }, [
      {
        'core:sample_start': 100,
        'core:global_index': 7,
        'core:header_bytes': 1,
        'core:datetime': '2026-01-01T00:00:00Z',
      },
      { 'core:sample_start': 102, 'core:global_index': 11, 'core:header_bytes': 2 },
    ]),
  );
  expect(channels).toEqual([[0.5, 0.25, Number.NaN, Number.NaN, 0.125]]);
  expect(stream.startUnixS).toBe(Date.UTC(2026, 0) / 1000);
});

it('warns of samples that do not match their digest', async () => {
  expect((await decode(sigmfOf(new Float32Array(2), { 'core:sha512': 'ab' }))).warned).toEqual(['checksum']);
});

it.each([
  [{ 'core:datatype': 'cs16' }, undefined, /core:datatype: must be a SigMF type/],
  [{ 'core:sample_rate': undefined }, undefined, /give --sample-rate/],
  [{ 'core:metadata_only': true }, undefined, /has no samples/],
  [{ 'core:dataset': '../a' }, undefined, /bare file name/],
  [{ 'core:extensions': [{ name: 'odd', version: '1', optional: false }] }, undefined, /needs the extension "odd"/],
  [{}, [1e9, 2e9].map((hz, k) => ({ 'core:sample_start': k, 'core:frequency': hz })), /retuned to 2 GHz/],
])('refuses %j', async (global, captures, message) => {
  await expect(decode(sigmfOf(new Float32Array(4), global, captures))).rejects.toThrow(message);
});

slow("reads tar's archives, with long names and the samples first", async (context) => {
  needsProgram(context, 'tar');
  const [folder, inner] = [tempFolder(), 'deep/'.repeat(30)];
  cpSync(dirname(sigmfOf(Float32Array.of(0.5, -0.25))), join(folder, inner), { recursive: true });
  execFileSync('tar', ['--format=pax', '-cf', 'b.sigmf', `${inner}a.sigmf-data`, `${inner}a.sigmf-meta`], {
    cwd: folder,
  });
  expect((await decode(join(folder, 'b.sigmf'))).channels).toEqual([[0.5], [-0.25]]);
  await expect(decode(tempFile('c.sigmf', 'text'.repeat(500)))).rejects.toThrow(/c.sigmf (is not|holds no)/);
});

it('solves a beat that lies around a tone', async () => {
  const samples = listen({ target: [{ range: 12, velocity: -1.5, rcs: 10 }] }, 1.2).flatMap(({ i, q, timeS }) => {
    const [cos, sin] = [Math.cos, Math.sin].map((part) => part(2 * Math.PI * 10e3 * timeS));
    return [i * cos - q * sin, i * sin + q * cos];
  });
  const path = sigmfOf(Float32Array.from(samples), { 'core:sample_rate': 48e3 });
  const { frames, notices } = await readAll(path, { ...BAND, toneHz: 10e3 });
  expect(frames.at(-1).tracks[0].rangeM).toBeCloseTo(12 - 1.5 * frames.at(-1).timeS, 1);
  expect(notices[0].message).toMatch(/tuned to 5.8 GHz; taking 24.125 GHz/);
});
