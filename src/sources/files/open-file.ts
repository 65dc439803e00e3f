import { basename } from 'node:path';
import { parseAxes } from '../../config/axes.js';
import { flagOf } from '../../config/option-table.js';
import type { SourceOptions } from '../../config/options.js';
import { usageError } from '../../model/errors.js';
import type { RawName } from '../../model/sample-type.js';
import { RAW_TYPES } from '../../model/sample-type.js';
import { encodingOf } from '../../model/text.js';
import { openUradLog } from '../devices/urad/log.js';
import { isUradLog } from '../devices/urad/log-line.js';
import type { SourceContext, SweepSource } from '../source.js';
import type { SampleStream } from '../sync/sample-stream.js';
import { arrayFileOf } from './arrays/array-file.js';
import { arrayStreamOf } from './arrays/array-stream.js';
import { numbersIn } from './arrays/npy.js';
import type { ArrayFile } from './arrays/stored-array.js';
import { Input } from './input.js';
import { readTable } from './table/table-stream.js';
import { readWav } from './wav.js';

/** Text is known by so many bytes, and a uRAD log by a few lines of up to 5,000 characters. */
const [HEAD_BYTES, LOG_HEAD_BYTES] = [512, 2 ** 15];
const ARRAY_KEYS = ['array', 'axes', 'antenna'] as const;

/** Opens a file or a pipe as whatever its content shows it to be: arrays, a table of text, a uRAD log or a WAV. */
export async function openByContent(path: string, context: SourceContext): Promise<SweepSource | SampleStream> {
  const input = await Input.open(path, context.signal);
  let arrays: ArrayFile | undefined;
  try {
    arrays = await arrayFileOf(input, path);
    if (arrays) return arrayStreamOf(arrays, context);
    refuseArrayOptions(input.name, context.options);
    const text = textOf(await input.peek(HEAD_BYTES));
    if (!text) return await readWav(input, context.notify);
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

/** Text has no control characters but those that part lines and cells. */
function textOf(head: Buffer): string | undefined {
  const text = new TextDecoder(encodingOf(head)).decode(head);
  return /^(RIFF|RIFX|RF64|ID3|fLaC|OggS|FORM)|[^\P{Cc}\t\r\n]/u.test(text) ? undefined : text;
}

export function refuseArrayOptions(name: string, options: SourceOptions): void {
  const given = ARRAY_KEYS.filter((key) => options[key] !== undefined).map(flagOf);
  if (given.length > 0)
    throw usageError(
      `${name} holds no arrays; leave out ${given.join(' and ')}, or for samples with no header add --raw`,
    );
}

/** Samples with no header, whose axes and their sizes the user states. The file holds any number of such frames. */
export async function openRawArray(path: string, raw: RawName, context: SourceContext): Promise<SampleStream> {
  const { options, signal } = context;
  const stated = parseAxes(options.axes ?? '');
  const [first, ...inner] = stated;
  if (inner.some(({ size }) => !size) || (!first.size && first.name === 'sample' && inner.length === 0))
    throw usageError(`${raw} samples have no header, so --axes must give the sizes, as in --axes chirp=16,sample=240`);
  const input = await Input.open(path, signal);
  const isFramed = first.size !== undefined && first.name !== 'frame';
  const shape = [...(isFramed ? [Infinity] : []), ...stated.map(({ size }) => size ?? Infinity)];
  const header = { shape, complex: true, columnMajor: false, type: RAW_TYPES[raw] };
  const file = {
    name: input.name,
    others: [],
    close: (): void => input.close(),
    arrays: [{ ...header, name: raw, numbers: (): AsyncIterable<Float64Array> => numbersIn(input, header) }],
  };
  try {
    return arrayStreamOf(file, {
      ...context,
      options: { ...options, axes: `${isFramed ? 'frame,' : ''}${options.axes}` },
    });
  } catch (error) {
    input.close();
    throw error;
  }
}
