import { BeatnoteError } from '../../model/errors.js';
import { type Notify, warning } from '../../model/notice.js';
import type { SampleStream } from '../sample-stream.js';
import type { SourceContext } from '../source.js';
import { Input } from './input.js';
import { type Layout, MAX_CHANNELS, readFrames } from './interleaved.js';
import { aLaw, linearReader, muLaw, type SampleReader } from './sample-readers.js';

const FormatTag = { pcm: 1, float: 3, aLaw: 6, muLaw: 7 } as const;
const EXTENSIBLE_TAG = 0xfffe;
const FORMAT_BYTES = 28;
/** A writer that cannot seek back leaves a length of zero, or one near the largest that it can write. */
const UNKNOWN_LENGTH_FROM = 0x7fff0000;
const CONVERT = 'convert it with `ffmpeg -i INPUT -c:a pcm_s16le OUTPUT.wav`';

const OTHER_FILES: readonly [RegExp, string][] = [
  [/^.{4}ftyp/s, 'an MP4'],
  [/^fLaC/, 'a FLAC'],
  [/^OggS/, 'an Ogg'],
  [/^FORM/, 'an AIFF'],
  [/^(ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb])/, 'an MP3'],
];

const OTHER_ENCODINGS: Record<number, string> = { 2: 'ADPCM', 17: 'ADPCM', 49: 'GSM', 85: 'MP3' };

interface WavFormat extends Layout {
  readonly sampleRateHz: number;
}

export async function openWav(path: string, { notify, signal }: SourceContext): Promise<SampleStream> {
  const input = await Input.open(path, signal);
  return readWav(input, notify).catch((error) => {
    input.close();
    throw error;
  });
}

/** Reads the header, and leaves the samples to be streamed. */
export async function readWav(input: Input, notify: Notify): Promise<SampleStream> {
  const refuse = (why: string): BeatnoteError => new BeatnoteError('format', `${input.name} ${why}`);
  const magic = (await input.take(12)).toString('latin1');
  if (!/^(RIFF|RIFX|RF64).{4}WAVE/s.test(magic)) throw refuse(whatElse(magic));
  const bigEndian = magic.startsWith('RIFX');

  let format: WavFormat | undefined;
  let longDataBytes: number | undefined;
  for (;;) {
    const header = await input.take(8);
    if (header.length < 8) throw refuse('ends before its samples begin; record or copy it again');
    const id = header.toString('latin1', 0, 4);
    const size = bigEndian ? header.readUInt32BE(4) : header.readUInt32LE(4);
    if (id === 'data') {
      if (!format) throw refuse(`has no format chunk before its samples; ${CONVERT}`);
      const dataBytes = longDataBytes || (size > 0 && size < UNKNOWN_LENGTH_FROM ? size : Infinity);
      const { channelCount, sampleRateHz } = format;
      return {
        name: input.name,
        channelCount,
        sampleRateHz,
        blocks: blocksOf(input, format, dataBytes, notify),
        get progress(): number | undefined {
          return input.progress;
        },
        close: async (): Promise<void> => input.close(),
      };
    }
    const body = await input.peek(Math.min(size, FORMAT_BYTES));
    if (id === 'fmt ') format = parseFormat(body, bigEndian, refuse);
    if (id === 'ds64' && body.length >= 16) longDataBytes = Number(body.readBigUInt64LE(8));
    await input.skip(size + (size % 2));
  }
}

/** Whether some first bytes are those of a kind of file that has a name. */
export const isNamedKind = (magic: string): boolean =>
  /^(RIFF|RIFX|RF64|\x89MCAP)/.test(magic) || OTHER_FILES.some(([pattern]) => pattern.test(magic));

function whatElse(magic: string): string {
  if (magic === '') return 'is empty; record or copy it again';
  if (magic.startsWith('\x89MCAP')) return 'is a recording; give it as a file whose name ends in .mcap';
  const kind = OTHER_FILES.find(([pattern]) => pattern.test(magic))?.[1];
  if (kind) return `is ${kind} file, not a WAV; ${CONVERT}`;
  return 'is not a WAV file, a table of text, or an array of numpy or MATLAB; for samples with no header, add --raw';
}

function parseFormat(body: Buffer, bigEndian: boolean, refuse: (why: string) => Error): WavFormat {
  if (body.length < 14) throw refuse('has a format chunk that is cut short; record or copy it again');
  const field = (at: number, width: number): number =>
    bigEndian ? body.readUIntBE(at, width) : body.readUIntLE(at, width);
  const [channelCount, sampleRateHz, frameBytes] = [field(2, 2), field(4, 4), field(12, 2)];
  if (channelCount < 1 || channelCount > MAX_CHANNELS || sampleRateHz === 0) {
    throw refuse(`claims ${channelCount} channels at ${sampleRateHz} Hz; it needs 1 to ${MAX_CHANNELS} and a rate`);
  }
  const tag = field(0, 2) === EXTENSIBLE_TAG && body.length >= FORMAT_BYTES ? field(24, 4) : field(0, 2);
  const sampleBytes = frameBytes / channelCount;
  const read = Number.isInteger(sampleBytes) && sampleBytes > 0 && sampleReader(tag, sampleBytes, bigEndian);
  if (!read) throw refuse(`holds ${OTHER_ENCODINGS[tag] ?? `samples of an unknown kind (format ${tag})`}; ${CONVERT}`);
  return { channelCount, sampleRateHz, sampleBytes, read };
}

function sampleReader(tag: number, bytes: number, bigEndian: boolean): SampleReader | undefined {
  if (tag === FormatTag.float) return linearReader({ kind: 'float', bytes, bigEndian });
  if (bytes > 1) return tag === FormatTag.pcm ? linearReader({ kind: 'signed', bytes, bigEndian }) : undefined;
  if (tag === FormatTag.pcm) return (view, at) => view.getUint8(at) / 128 - 1;
  return tag === FormatTag.aLaw ? aLaw : tag === FormatTag.muLaw ? muLaw : undefined;
}

async function* blocksOf(
  input: Input,
  format: WavFormat,
  dataBytes: number,
  notify: Notify,
): AsyncGenerator<Float64Array[]> {
  const frames = Math.floor(dataBytes / (format.channelCount * format.sampleBytes));
  const missing = frames - (yield* readFrames(input, format, frames));
  if (missing > 0 && missing < Infinity && !input.closed) {
    const missingS = (missing / format.sampleRateHz).toPrecision(3);
    notify(warning('cut-file', `${input.name} ends ${missingS} s before its header says; copy it again for the rest`));
  }
}
