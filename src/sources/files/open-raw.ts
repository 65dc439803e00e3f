import { parseAxes } from '../../config/axes.js';
import { usageError } from '../../model/errors.js';
import { warning } from '../../model/notice.js';
import { isComplexRaw, type RawName, type RealRawName, sampleTypeOf } from '../../model/sample-type.js';
import { betterWordsFor, JUDGED_BYTES } from '../plausible/words.js';
import type { SampleStream } from '../sample-stream.js';
import { iqStreamOf } from '../sdr/raw.js';
import type { SourceContext } from '../source.js';
import { arrayStreamOf } from './arrays/array-stream.js';
import { numbersIn } from './arrays/npy.js';
import { shapedAs } from './arrays/stated-shape.js';
import { Input } from './input.js';
import { refuseMangled } from './mangled.js';

/** Samples with no header, from a file or a pipe. With no `--axes`, the channels take turns. */
export async function openRaw(path: string, raw: RawName | RealRawName, context: SourceContext): Promise<SampleStream> {
  const { options, signal } = context;
  const { axes: stated, channels, headerBytes = 0, sampleRateHz } = options;
  if (stated === undefined && !sampleRateHz)
    throw usageError(`${raw} samples do not say their rate; give --sample-rate (such as 4MHz)`);
  const [type, complex] = [sampleTypeOf(raw), isComplexRaw(raw)];
  const channelCount = complex ? 2 : (channels?.length ?? 1);
  const input = await Input.open(path, signal);
  try {
    await refuseMangled(input, true);
    if (stated === undefined && !options.dechirp) await checkWords(input, channelCount, raw, context);
    await input.skip(headerBytes);
    if (complex && stated === undefined && sampleRateHz) return iqStreamOf(input, type, sampleRateHz);
    const numbers = (): AsyncIterable<Float64Array> => numbersIn(input, { type, dataBytes: Infinity });
    const array = await shapedAs(
      { name: raw, complex, type, numbers },
      parseAxes(stated ?? `sample,channel=${channelCount}`),
    );
    const file = {
      name: input.name,
      arrays: [array],
      others: [],
      progress: (): number | undefined => input.progress,
      close: (): void => input.close(),
    };
    return await arrayStreamOf(file, { ...context, options: { ...options, axes: array.axes } });
  } catch (error) {
    input.close();
    throw error;
  }
}

/** A pipe is not kept waiting for this. */
async function checkWords(
  input: Input,
  channels: number,
  raw: RawName | RealRawName,
  { options, notify }: SourceContext,
): Promise<void> {
  if (input.progress === undefined) return;
  const { headerBytes = 0 } = options;
  if (headerBytes > JUDGED_BYTES) return;
  const bytes = (await input.peek(headerBytes + JUDGED_BYTES)).subarray(headerBytes);
  const better = betterWordsFor(bytes, input.leftBytes, { type: sampleTypeOf(raw), channels });
  if (!better) return;
  const found = `${input.name} ${better.why}`;
  // A steady tone can pass for several pairs of channels, but not for an odd number of them.
  if (options.channels || better.channels % 2 === 0)
    notify(warning('layout', `${found}, and the results may mean nothing; try ${better.flags}`));
  else throw usageError(`${found}; use ${better.flags}, or insist with --channels ${channels === 2 ? 'i,q' : 'beat'}`);
}
