import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BeatnoteError } from '../../../src/index.js';
import { Input } from '../../../src/sources/files/input.js';
import { readWav } from '../../../src/sources/files/wav.js';
import { rms } from '../../support/judge.js';
import { needsShared } from '../../support/needs.js';
import { slow } from '../../support/quick.js';
import { chunk, formatChunk, riff, wavOf } from '../../support/wav.js';

async function decode(bytes: Buffer, pieceBytes = 65_536) {
  const pieces = Array.from({ length: Math.ceil(bytes.length / pieceBytes) }, (_, k) =>
    bytes.subarray(k * pieceBytes, (k + 1) * pieceBytes),
  );
  const warnings: string[] = [];
  const wav = await readWav(new Input('a.wav', Readable.from(pieces)), ({ message }) => warnings.push(message));
  const channels: number[][] = Array.from({ length: wav.channelCount }, () => []);
  for await (const block of wav.blocks) for (const [k, samples] of block.entries()) channels[k].push(...samples);
  return { channels, warnings };
}

const mono = (format: object, data: Uint8Array, size?: number) =>
  riff(formatChunk({ channels: 1, ...format }), chunk('data', data, size));

it('gives the same samples however the bytes arrive', () => {
  const instants = fc.array(fc.tuple(fc.integer({ min: -99, max: 99 }), fc.nat(99)), { minLength: 1 });
  return fc.assert(
    fc.asyncProperty(instants, fc.integer({ min: 1, max: 9 }), async (percents, pieceBytes) => {
      const { channels } = await decode(wavOf(percents.map((pair) => pair.map((value) => value / 100))), pieceBytes);
      expect(channels).toEqual([0, 1].map((k) => percents.map((pair) => expect.closeTo(pair[k] / 100, 3))));
    }),
  );
});

it.each([
  ['8-bit', { sampleBytes: 1 }, [0x40]],
  ['24-bit', { sampleBytes: 3 }, [0, 0, 0xc0]],
  ['32-bit', { sampleBytes: 4 }, [0, 0, 0, 0xc0]],
  ['float', { tag: 3, sampleBytes: 4 }, [0, 0, 0, 0xbf]],
  ['double', { tag: 3, sampleBytes: 8 }, [0, 0, 0, 0, 0, 0, 0xe0, 0xbf]],
])('reads %s samples', async (_, format, bytes) => {
  expect((await decode(mono(format, Uint8Array.from(bytes)))).channels).toEqual([[-0.5]]);
});

it.each([
  ['A-law', 6, [0xd5, 0x2a], [8, -32_256]],
  ['µ-law', 7, [0xfe, 0x00], [8, -32_124]],
])('reads %s', async (_, tag, bytes, codes) => {
  const { channels } = await decode(mono({ tag, sampleBytes: 1 }, Uint8Array.from(bytes)));
  expect(channels).toEqual([codes.map((code) => code / 32_768)]);
});

it('takes the length of RF64 from its ds64 chunk', async () => {
  const ds64 = chunk('ds64', Buffer.alloc(28).fill(2, 8, 9));
  const wav = riff(ds64, formatChunk({ channels: 1 }), chunk('data', Uint8Array.of(0, 0x40, 9, 9), 0xffffffff));
  wav.write('RF64');
  expect(await decode(wav)).toEqual({ channels: [[0.5]], warnings: [] });
});

it('skips other chunks, with their padding, before and after the samples', async () => {
  const notes = chunk('LIST', Buffer.from('odd'));
  const wav = riff(notes, formatChunk({ channels: 1 }), notes, chunk('data', Uint8Array.of(0, 0x40)), notes);
  expect(await decode(wav)).toEqual({ channels: [[0.5]], warnings: [] });
});

it.each([0, 0xffffffff])('reads to the end when the length was left at %d', async (size) => {
  expect(await decode(mono({}, new Uint8Array(4), size))).toEqual({ channels: [[0, 0]], warnings: [] });
});

it('gives what a cut file has, with a warning', async () => {
  const { channels, warnings } = await decode(mono({}, new Uint8Array(4), 96_004));
  expect([channels, warnings]).toEqual([[[0, 0]], [expect.stringMatching(/ends 1.00 s before its header says/)]]);
});

it.each([
  [Buffer.alloc(0), /is empty/],
  [Buffer.from('fLaC and so on'), /is a FLAC file, not a WAV; convert it with `ffmpeg/],
  [Buffer.from('ID3 and so on'), /is an MP3 file/],
  [Buffer.from('....ftypM4A '), /is an MP4 file/],
  [mono({ channels: 65 }, new Uint8Array(2)), /claims 65 channels/],
  [Buffer.from('2048 2050 2047'), /not a WAV file, a table of text, or an array/],
  [mono({ tag: 17, sampleBytes: 1 }, new Uint8Array(2)), /holds ADPCM; convert it/],
])('names what it cannot read (%#)', async (bytes, advice) => {
  await expect(decode(bytes)).rejects.toThrow(advice);
});

it('decodes or refuses a header with any bytes changed', () => {
  const changes = fc.array(fc.tuple(fc.nat(43), fc.nat(255)), { minLength: 1, maxLength: 4 });
  return fc.assert(
    fc.asyncProperty(changes, (changed) => {
      const bytes = wavOf(new Array(20).fill([0.1, 0.2]));
      for (const [at, byte] of changed) bytes[at] = byte;
      return decode(bytes).then(
        ({ channels }) => channels[0].length <= 80,
        (error) => error instanceof BeatnoteError,
      );
    }),
  );
});

slow('decodes public files with unusual headers as sox does', async (context) => {
  const folder = needsShared(context, 'wav');
  const expected = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  for (const [name, { frames, rms: level }] of Object.entries<{ frames: number; rms: number | null }>(expected)) {
    const { channels } = await decode(readFileSync(join(folder, name)));
    expect.soft(channels[0].length, name).toBe(frames);
    // Two of this file's three channels step from −1 to 1, which is 0.577; sox reads its 64-bit words wrongly.
    if (name.endsWith('5S-64bit.wav')) expect.soft(rms(channels.flat())).toBeCloseTo(Math.sqrt(1 / 3), 3);
    else if (level !== null) expect.soft(rms(channels.flat()), name).toBeCloseTo(level, 3);
  }
});
