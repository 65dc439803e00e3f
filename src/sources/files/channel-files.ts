import { statSync } from 'node:fs';
import { usageError } from '../../model/errors.js';
import { warning } from '../../model/notice.js';
import { count } from '../../model/text.js';
import { formatSi } from '../../model/units.js';
import { type SampleStream, SampleWindow } from '../sample-stream.js';
import type { SourceContext, SweepSource } from '../source.js';

/** A rate that is measured from a column of times differs this little between the files of one capture. */
const SAME_RATE_SHARE = 1e-3;

const isFile = (path: string): boolean => {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
};

/** The files that a name such as `CH1.csv+CH2.csv` stands for. A plus sign may also be part of a file's name. */
export function filesIn(name: string): string[] {
  if (!name.includes('+') || isFile(name)) return [name];
  const files: string[] = [];
  let rest = '';
  for (const piece of name.split('+')) {
    rest += piece;
    if (isFile(rest)) files.push(rest);
    rest = isFile(rest) ? '' : `${rest}+`;
  }
  return rest ? [...files, rest.slice(0, -1)] : files;
}

/** One capture that was saved as a file for each channel. The first file gives the times. */
export async function openChannelFiles(
  paths: readonly string[],
  open: (path: string, context: SourceContext) => Promise<SweepSource | SampleStream>,
  context: SourceContext,
): Promise<SampleStream> {
  const streams: SampleStream[] = [];
  const close = async (): Promise<void> => void (await Promise.all(streams.map((stream) => stream.close())));
  try {
    for (const path of paths) {
      const opened = await open(path, { ...context, options: { ...context.options, channels: undefined } });
      if ('sweeps' in opened) {
        await opened.close();
        throw usageError(`${path} holds whole sweeps, and is not one channel of a capture; name it alone`);
      }
      streams.push(opened);
      if (Math.abs(opened.sampleRateHz / streams[0].sampleRateHz - 1) < SAME_RATE_SHARE) continue;
      const [first, own] = [streams[0], opened].map(
        ({ name, sampleRateHz }) => `${name} is at ${formatSi(sampleRateHz, 'S/s')}`,
      );
      throw usageError(`${first} and ${own}, so they are not one capture; name one file at a time`);
    }
  } catch (error) {
    await close();
    throw error;
  }

  async function* blocks(): AsyncGenerator<Float64Array[]> {
    const windows = streams.map(({ channelCount, sampleRateHz }) => new SampleWindow({ channelCount, sampleRateHz }));
    for (;;) {
      for (const [k, window] of windows.entries()) await window.fill(streams[k], 1);
      const length = Math.min(...windows.map((window) => window.length));
      if (length === 0) break;
      yield windows.flatMap(({ channels }) => channels.map((samples) => samples.subarray(0, length)));
      for (const window of windows) window.dropBefore(window.start + length);
    }
    if (windows.every(({ length }) => length === 0)) return;
    const short = streams[windows.findIndex(({ length }) => length === 0)].name;
    const fault = `${short} ends after ${count(windows[0].start, 'sample')}, and the rest of the other files is left out`;
    context.notify(warning('cut-file', `${fault}; check that they are of one capture`));
  }
  const [first] = streams;
  return {
    ...first,
    name: paths.join('+'),
    channelCount: streams.reduce((sum, { channelCount }) => sum + channelCount, 0),
    recorded: undefined,
    unbounded: streams.some(({ unbounded }) => unbounded),
    blocks: blocks(),
    get progress(): number | undefined {
      return first.progress;
    },
    close,
  };
}
