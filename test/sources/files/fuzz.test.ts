import { readFileSync } from 'node:fs';
import { Duplex, PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeMessage, encodeMessage } from '../../../firmware-protocol/codec.js';
import { FrameDecoder } from '../../../firmware-protocol/framing.js';
import { makeMock } from '../../../mocks/devices.js';
import { loadHex } from '../../../mocks/firmware/hex.js';
import { loadScene } from '../../../mocks/index.js';
import { parseCalibration } from '../../../src/calibration/file.js';
import { loadProfile } from '../../../src/config/profile.js';
import { BeatnoteError } from '../../../src/index.js';
import { parseQuantity } from '../../../src/model/units.js';
import { decodeFrame, MessageCutter } from '../../../src/sources/devices/distance2go/protocol.js';
import { decodeLd2410, packetCutter } from '../../../src/sources/devices/ld24xx/protocol.js';
import { lineCutter } from '../../../src/sources/devices/line-cutter.js';
import { SYSTEM_CLOCK } from '../../../src/sources/devices/links/clock.js';
import { parseReply } from '../../../src/sources/devices/ops24x/replies.js';
import { parseLogLine } from '../../../src/sources/devices/urad/log-line.js';
import { Input } from '../../../src/sources/files/input.js';
import { linesOf } from '../../../src/sources/files/lines.js';
import { decodeCapture } from '../../../src/sources/files/recording/schema.js';
import { cellsOf } from '../../../src/sources/files/table/cells.js';
import { IiodClient } from '../../../src/sources/sdr/iio/client.js';
import { parseSigmfMeta } from '../../../src/sources/sdr/sigmf-meta.js';
import { mat4Of, mat5Of, npyOf, zipOf } from '../../support/arrays.js';
import { HEX } from '../../support/firmware.js';
import { fixture, tempFile, tempFolder } from '../../support/folder.js';
import { hex } from '../../support/hex.js';
import { slow, some } from '../../support/quick.js';
import { readAll, sceneOf } from '../../support/scenes.js';
import { BAND, listen, wavOf } from '../../support/wav.js';

const bytesOf = (name: string) => readFileSync(fixture(name));
const text = (value: string) => Buffer.from(value);

/** A valid sample with bytes changed, inserted, removed or repeated, or with its end cut off. */
function mutationsOf(sample: Buffer, reach = sample.length) {
  const inserted = fc.oneof(
    fc.uint8Array({ maxLength: 6 }),
    fc
      .constantFrom('-1', '1e999', '99999999999', '0', 'null', '"', '\n', ',', '[', '9'.repeat(5000), 'a'.repeat(5000))
      .map(text),
  );
  const edit = fc.tuple(fc.nat(reach), fc.oneof(fc.nat(4), fc.nat(sample.length)), inserted);
  return fc
    .array(edit, { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, cut, more]) => Buffer.concat([bytes.subarray(0, at), more, bytes.subarray(at + cut)]),
        sample,
      ),
    );
}

async function askIiod(answer: Buffer) {
  const stream = Duplex.from({ readable: Readable.from([answer]), writable: new PassThrough().resume() });
  const client = new IiodClient({ name: 'iiod', stream, clock: SYSTEM_CLOCK, close: async () => undefined });
  await client.describe('adf4159');
  await client.readNumber('a b');
  await client.readBuffer('a', 8, 0);
}

const META = {
  global: { 'core:datatype': 'ci16_le', 'core:sample_rate': 1e6, 'core:extensions': [{ name: 'a', optional: true }] },
  captures: [0, 5].map((at) => ({
    'core:sample_start': at,
    'core:global_index': 2 * at,
    'core:datetime': '2026-01-01T00:00:00Z',
  })),
};
const CAPTURE = {
  timeS: 1,
  waveform: { ...BAND, rampS: 0.002, sampleRateHz: 16_000 },
  clipped: false,
  packing: 'int16',
  iq: false,
  samples: 32,
};
const CHIRPS = { shape: [2, 32], real: Array.from({ length: 64 }, (_, n) => n % 4) };
const ARRAY = { ...BAND, mode: 'sawtooth', sampleRateHz: 1e4 };
const TABLE = `Time;A;B\n(ms);(V);(mV)\n${Array.from({ length: 150 }, (_, n) => `${n},5;${Math.abs((n % 80) - 40)};${n % 7}\n`).join('')}`;
const URAD_LINE = `${'2048 '.repeat(200)}2024-05-22 19:57:02.796\n`;
const FRAMES = Buffer.concat(makeMock(sceneOf({})).receive(encodeMessage({ type: 'identify' }, 0)));

type Parser = [
  name: string,
  sample: Buffer,
  parse: (bytes: Buffer, file: (name: string) => string) => unknown,
  reach?: number,
];

const PARSERS: Parser[] = [
  ['a quantity', text('24.125e0 GHz'), (bytes) => parseQuantity(String(bytes), 'frequency')],
  ['a scene', bytesOf('scene-v1.toml'), (_, file) => loadScene(file('a.toml'))],
  ['a profile', bytesOf('profile-pll-v1.toml'), (_, file) => loadProfile(file('a.toml'))],
  ['a calibration', bytesOf('calibration-v2.json'), (bytes) => parseCalibration(bytes, 'a'), 800],
  ['SigMF metadata', text(JSON.stringify(META)), (bytes) => parseSigmfMeta(bytes, 'a')],
  ['a recording', bytesOf('recording-v1.mcap').subarray(0, 4000), (_, file) => readAll(file('a.mcap'))],
  ['a recorded sweep', text(`${JSON.stringify(CAPTURE)}\n${'a'.repeat(128)}`), decodeCapture],
  ['a WAV', wavOf(listen({}, 0.1).map(({ sync, i }) => [sync, i])), (_, file) => readAll(file('a.wav'), BAND), 60],
  ['a uRAD log', text(URAD_LINE.repeat(3)), (_, file) => readAll(file('IQ.txt'), { ...BAND, device: 'urad' })],
  ['a uRAD line', text(URAD_LINE), (bytes) => parseLogLine(String(bytes))],
  ['a row of samples', text('sync: 1;"0,5";-2e-3'), (bytes) => cellsOf(String(bytes))],
  [
    'a file of samples',
    text('a,b\n1,0.5\n0,0.25\n'),
    (_, file) => readAll(file('a.csv'), { ...BAND, device: 'lines', sampleRateHz: 1e4 }),
  ],
  ['a table with times', text(TABLE), (_, file) => readAll(file('a.csv'), BAND), 200],
  ['a .npy', npyOf(CHIRPS), (_, file) => readAll(file('a.npy'), ARRAY), 100],
  ['an .npz', zipOf({ 'a.npy': npyOf(CHIRPS) }), (_, file) => readAll(file('a.npz'), ARRAY)],
  ['a MATLAB 4 file', mat4Of('a', CHIRPS), (_, file) => readAll(file('a.mat'), ARRAY), 30],
  [
    'a MATLAB 5 file',
    mat5Of({ s: { a: CHIRPS } }, { compressed: false }),
    (_, file) => readAll(file('a.mat'), ARRAY),
    330,
  ],
  ['a compressed MATLAB file', mat5Of({ a: CHIRPS }), (_, file) => readAll(file('a.mat'), ARRAY)],
  [
    'lines',
    Buffer.from('\ufeffa\r\nb\r', 'utf16le'),
    async (bytes) => {
      for await (const _ of linesOf(new Input('a', Readable.from([bytes]))));
    },
  ],
  ['an OPS24x reply', text('{"I":[1,2]}\r\n'), (bytes) => lineCutter()(bytes).map((line) => 'I' in parseReply(line))],
  ['native frames', FRAMES, (bytes) => new FrameDecoder().push(bytes).map(decodeMessage)],
  ['Distance2Go messages', hex('5a 01 0200 0000 dbe0 5b 01 0000'), (bytes) => new MessageCutter().push(bytes)],
  ['a Distance2Go frame', hex('00 01000000 01000000 01 02000000 01 00 0c 00 aabbcc'), decodeFrame],
  [
    'an LD2410 report',
    hex('f4f3f2f1 0d00 02aa 03 5100 00 0000 3b 0000 5500 f8f7f6f5'),
    (bytes) => packetCutter()(bytes).map(({ body }) => body && decodeLd2410(body, 0.75)),
  ],
  ["iiod's answers", text('24\n<device name="adf4159" >\n2\n5\0\n8\n00000003\n12345678'), askIiod],
  [
    "iiod's commands",
    text(
      'WRITE adf4159 OUTPUT altvoltage0 powerdown 2\r\n1\0OPEN cf-ad9361-lpc 4 00000003\r\nREADBUF cf-ad9361-lpc 16\r\n',
    ),
    (bytes) => makeMock(sceneOf({}), 'phaser').receive(bytes),
  ],
  [
    'Intel HEX',
    Buffer.concat([readFileSync(HEX).subarray(0, readFileSync(HEX).indexOf('\n') + 1), text(':00000001FF\n')]),
    (_, file) => loadHex(file('a.hex')),
  ],
];

it.each(some(PARSERS))('reads or clearly refuses any mutation of %s', async (_, sample, parse, reach) => {
  const folder = tempFolder();
  // Two of these samples are too short to solve, but each must get past its parser.
  const failure = await (async () => parse(sample, (name) => tempFile(name, sample, folder)))().then(() => '', String);
  expect(failure).toMatch(/^$|no sync found/);
  await fc.assert(
    fc.asyncProperty(mutationsOf(sample, reach), async (bytes) => {
      try {
        await parse(bytes, (name) => tempFile(name, bytes, folder));
      } catch (error) {
        if (!(error instanceof BeatnoteError)) throw error;
      }
    }),
  );
});

slow.each([
  [
    'native',
    () => {
      const decoder = new FrameDecoder();
      return (bytes: Buffer) => decoder.push(bytes);
    },
  ],
  [
    'Distance2Go',
    () => {
      const cutter = new MessageCutter();
      return (bytes: Buffer) => cutter.push(bytes);
    },
  ],
  ['LD24xx', packetCutter],
  ['line', lineCutter],
])('the %s cutter holds little of an endless stream that repeats any pattern', async (_, make) => {
  const heldBytes = () => {
    (gc as () => void)();
    return process.memoryUsage().arrayBuffers;
  };
  const starts = fc.constantFrom('', '5a01ffff', 'fdfcfbfaffff').map(hex);
  const before = heldBytes();
  const cutters = fc
    .sample(fc.tuple(starts, fc.uint8Array({ minLength: 1, maxLength: 4 })), 3)
    .map(([start, pattern]) => {
      const cut = make();
      cut(start);
      for (let sent = 0; sent < 64; sent++) cut(Buffer.alloc(16_384, pattern));
      return cut;
    });
  await expect.poll(() => heldBytes() - before, { timeout: 10_000 }).toBeLessThan(1.5 * 2 ** 20);
  for (const cut of cutters) cut(hex('00'));
});
