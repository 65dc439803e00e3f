import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseScene } from '../../../mocks/index.js';
import { loadScene } from '../../../mocks/scene/load.js';
import { readCalibration } from '../../../src/calibration/file.js';
import { loadProfile } from '../../../src/config/profile.js';
import { fixture, tempFile } from '../../support/folder.js';
import { needsShared } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';
import { readAll } from '../../support/scenes.js';
import { BAND, chunk, formatChunk, listen, riff } from '../../support/wav.js';

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');
const SAVED: Record<string, (text: string) => string | Buffer> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': utf16,
  'big-endian UTF-16': (text) => utf16(text).swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n \n')}`,
  'a title': (text) => `Bench 2, Tuesday\n${text}`,
};
const textOf = (name: string) => readFileSync(fixture(name), 'utf8');

const TOML = {
  ...SAVED,
  capitals: (text: string) => text.replace(/^\[*\w+/gm, (key) => key.toUpperCase()).replace('true', 'True'),
  tabs: (text: string) => text.replaceAll(' = ', '\t=\t'),
  semicolons: (text: string) => text.replace(/= .*/g, '$&;'),
  'decimal commas': (text: string) => text.replace(/(= "?-?\d+)\.(\d\d?\D)/g, '$1,$2'),
};

it.each(Object.entries(TOML))('reads a scene and a profile with %s', (_, save) => {
  expect(loadScene(tempFile('a.toml', save(textOf('scene-v1.toml'))))).toEqual(loadScene(fixture('scene-v1.toml')));
  const profile = { ...loadProfile(tempFile('a.toml', save(textOf('profile-v1.toml')))), calibration: '' };
  expect(profile).toEqual({ ...loadProfile(fixture('profile-v1.toml')), calibration: '' });
});

it.each(
  Object.entries({
    ...SAVED,
    capitals: (text: string) => text.replace(/"(\w+":|iq|real|high)/g, (key) => key.toUpperCase()),
  }),
)('reads a calibration with %s', async (_, save) => {
  const { calibration } = await readCalibration(tempFile('a.json', save(textOf('calibration-v2.json'))));
  expect(calibration).toEqual((await readCalibration(fixture('calibration-v2.json'))).calibration);
});

it.each([
  ['[[target]]\nrange = 1\n\n[[target]]\nrange = "1,250m"', /line 5, target 2 range: .* decimals or thousands/],
  ['[[target]]\nrange = 1,250', /line 2: the comma in 1,250/],
  ['[radar]\n\nbandwith = 1e6', /line 3, radar bandwith: unknown key; did you mean "bandwidth"/],
  ['seed = 1\nSEED = 2', /given twice/],
  ['seed 5\n[radar]', /line 1/],
  ['[[target]]\nrange = 1\n'.repeat(65), /at most 64/],
])('names the line and the cause in %j', (toml, message) => {
  expect(() => parseScene(toml)).toThrow(message);
});

it.each([
  [(text: string) => text.replace('"ramp_s"', '"ramp_z"'), /ramp_z: unknown key; did you mean "ramp_s"/],
  [(text: string) => text.replace(/("ramp_s": 0)\./, '$1,'), /line \d+ \(a number needs a decimal point/],
  [(text: string) => text.padEnd(17 * 2 ** 20), /is over 16 MiB/],
])('refuses a spoiled calibration (%#)', async (spoil, message) => {
  await expect(readCalibration(tempFile('a.json', spoil(textOf('calibration-v2.json'))))).rejects.toThrow(message);
});

it('refuses an endless settings file at once', () => {
  expect(() => loadProfile(tempFile('a.toml', '#\n'.repeat(200_000)))).toThrow(/over 256 KiB/);
});

const heard = listen({ radar: { sample_rate: '16kHz' }, target: [{ range: 6, velocity: 1, rcs: 20 }] }, 0.8);
const rowsOf = (join: string, point = '.', quote = '') =>
  heard
    .map(({ sync, i }) => [sync, i].map((x) => quote + x.toFixed(5).replace('.', point) + quote).join(join))
    .join('\n');
const solveText = (text: string | Buffer) =>
  readAll(tempFile('a.csv', text), { ...BAND, device: 'lines', sampleRateHz: 16_000 });
const tracksIn = async (text: string | Buffer) => (await solveText(text)).frames.flatMap(({ tracks }) => tracks);

it.each(
  some(
    Object.entries({
      ...SAVED,
      'a header row': (text: string) => `SYNC,Beat (V)\n${text}`,
      'a column of times': (text: string) =>
        `t,sync,beat\n${text
          .split('\n')
          .map((row, n) => `${n / 16_000},${row}`)
          .join('\n')}`,
      tabs: () => rowsOf('\t'),
      'semicolons and decimal commas': () => rowsOf(';', ','),
      'spaces and decimal commas': () => rowsOf(' ', ','),
      'quoted decimal commas': () => rowsOf(',', ',', '"'),
    }),
  ),
)('reads samples as text with %s', async (_, save) => {
  const plain = await tracksIn(rowsOf(','));
  expect(plain.at(-1).velocityMps).toBeCloseTo(1, 1);
  expect(await tracksIn(save(rowsOf(',')))).toEqual(plain);
});

it.each(some(['0.6,NaN', '0.6,-inf', '0.6,1e300', '0.6,#DIV/0!']))('loses one sweep to the line %s', async (line) => {
  const { frames, lostSweeps, warnings } = await solveText(rowsOf(',').split('\n').with(6000, line).join('\n'));
  expect([lostSweeps, frames.at(-1).tracks.map(({ id }) => id)]).toEqual([1, [1]]);
  if (line.includes('#')) expect(warnings[0].message).toMatch(/line 6001 is not 2 numbers/);
});

slow.each(
  some([
    [`${'1,'.repeat(140_000)}\n`.repeat(3), /has 70000 samples a ramp, outside 32 to 65535/],
    ['1'.repeat(1_100_000), /line 1 is longer than 1000000/],
  ]),
)('refuses text beyond the limits (%#)', async (text, message) => {
  await expect(solveText(text)).rejects.toThrow(message);
});

it('loses one sweep to each NaN or infinity in a WAV', async () => {
  const samples = Float32Array.from(heard.flatMap(({ sync, i }) => [sync, i]));
  [samples[9001], samples[15_001], samples[20_000]] = [Number.NaN, Infinity, Number.NaN];
  const wav = riff(
    formatChunk({ tag: 3, sampleBytes: 4, rateHz: 16_000 }),
    chunk('data', new Uint8Array(samples.buffer)),
  );
  const { frames, lostSweeps } = await readAll(tempFile('a.wav', wav), BAND);
  expect(lostSweeps).toBeOneOf([2, 3]);
  expect(frames.at(-1).tracks).toMatchObject([{ id: 1, velocityMps: expect.closeTo(1, 1) }]);
});

slow.for([
  ['no-sync.wav', /no sync found .* hold the same signal/],
  ['really-mp4.wav', /is an MP4 file, not a WAV; convert it with `ffmpeg/],
] as const)('refuses %s in its own words', async ([name, message], context) => {
  await expect(readAll(needsShared(context, `recordings/refuse/${name}`), BAND)).rejects.toThrow(message);
});
