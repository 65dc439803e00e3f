import { basename } from 'node:path';
import { flagOf } from '../../config/option-table.js';
import type { SourceOptions } from '../../config/options.js';
import { usageError } from '../../model/errors.js';
import { encodingOf } from '../../model/text.js';
import { isKld7Capture, readKld7Capture } from '../devices/kld7/capture.js';
import { openUradLog } from '../devices/urad/log.js';
import { isUradLog } from '../devices/urad/log-line.js';
import { betterWordsFor, JUDGED_BYTES } from '../plausible/words.js';
import type { SampleStream } from '../sample-stream.js';
import type { SourceContext, SweepSource } from '../source.js';
import { arrayFileOf } from './arrays/array-file.js';
import { arrayStreamOf } from './arrays/array-stream.js';
import type { ArrayFile } from './arrays/stored-array.js';
import { Input } from './input.js';
import { refuseMangled } from './mangled.js';
import { readTable } from './table/table-stream.js';
import { textArraysOf } from './text/text-arrays.js';
import { isNamedKind, readWav } from './wav.js';

/** Text is known by so many bytes, and a uRAD log by a few lines of up to 5,000 characters. */
const [HEAD_BYTES, LOG_HEAD_BYTES] = [512, 2 ** 15];
const AUDIO = /^(RIFF|RIFX|RF64|ID3|fLaC|OggS|FORM)/;
const ARRAY_KEYS = ['array', 'axes', 'antenna'] as const;

/** Opens a file or a pipe as whatever its content shows it to be: arrays, JSON, a table of text, a uRAD log or a WAV. */
export async function openByContent(path: string, context: SourceContext): Promise<SweepSource | SampleStream> {
  const { options } = context;
  const input = await Input.open(path, context.signal);
  let arrays: ArrayFile | undefined;
  try {
    const head = await input.peek(HEAD_BYTES);
    if (head.length === HEAD_BYTES && !textOf(head)) await refuseMangled(input, false);
    if (isKld7Capture(head)) return await readKld7Capture(input, context);
    const isText = !!textOf(head);
    arrays = (await arrayFileOf(input, path)) ?? (isText ? await textArraysOf(input, context) : undefined);
    // Text has taken its shape from the sizes already.
    const axes =
      isText && arrays?.arrays[0]?.axes && options.axes?.includes('=') ? arrays.arrays[0].axes : options.axes;
    if (arrays) return await arrayStreamOf(arrays, { ...context, options: { ...options, axes } });
    if (head.length > 0) refuseArrayOptions(input.name, options);
    if (!isText) return await readBinary(input, head, context);
    if (!isUradLog(textOf(await input.peek(LOG_HEAD_BYTES)) ?? '')) return await readTable(input, context);
    if (path === '-' || !/^[IQ]/i.test(basename(path))) {
      const advice = 'add --device urad if it is one, or --device lines if each line is a burst of one channel';
      throw usageError(`${input.name} has lines of counts that end in a time, as a uRAD log does; ${advice}`);
    }
    input.close();
    return await openUradLog(path, context);
  } catch (error) {
    arrays?.close();
    input.close();
    throw error;
  }
}

/** What is no WAV is refused, with the options that would read it if its bytes show them. */
async function readBinary(input: Input, head: Buffer, { notify }: SourceContext): Promise<SampleStream> {
  const better = isNamedKind(head.toString('latin1', 0, 12))
    ? undefined
    : betterWordsFor(await input.peek(JUDGED_BYTES), input.leftBytes);
  if (better)
    throw usageError(`${input.name} has no header, and ${better.why}; add ${better.flags}, and give --sample-rate`);
  return readWav(input, notify);
}

/** Text has no control characters but those that part lines and cells. */
function textOf(head: Buffer): string | undefined {
  const text = new TextDecoder(encodingOf(head)).decode(head);
  return AUDIO.test(text) || /[^\P{Cc}\t\r\n]/u.test(text) ? undefined : text;
}

export function refuseArrayOptions(name: string, options: SourceOptions): void {
  const given = ARRAY_KEYS.filter((key) => options[key] !== undefined).map(flagOf);
  if (given.length > 0)
    throw usageError(
      `${name} holds no arrays; leave out ${given.join(' and ')}, or for samples with no header add --raw`,
    );
}
