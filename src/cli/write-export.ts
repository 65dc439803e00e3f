import { BeatnoteError, usageError } from '../model/errors.js';
import { warning } from '../model/notice.js';
import { isRecording } from '../model/recording.js';
import { SIGMF_ENDING } from '../model/sample-type.js';
import { antennasIn, hasSameSettings } from '../model/sweep.js';
import { count } from '../model/text.js';
import { SweepReader } from '../pipeline/sweep-reader.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { checkNewFile, type FilePolicy } from '../sinks/new-file.js';
import { sigmfPaths } from '../sinks/samples/sigmf.js';
import { SweepFile } from '../sinks/samples/sweep-file.js';

/** Writes a recording's sweeps to `out`, and to a numbered file after each change of settings. */
export async function writeExport(
  source: string,
  out: string,
  { force }: FilePolicy,
  signal: AbortSignal,
): Promise<void> {
  if (!isRecording(source)) throw usageError(`${source} is no recording; make one with \`beatnote run --record\``);
  const checked = (path: string): string => {
    for (const part of sigmfPaths(path)) {
      checkNewFile(part, { inputs: [source], force }, ['.wav', '.sigmf', '.sigmf-meta', '.sigmf-data']);
    }
    return path;
  };
  checked(out);
  const messages = new Messages();
  let file: SweepFile | undefined;
  const finish = async (): Promise<void> => {
    const done = file;
    file = undefined;
    if (!done) return;
    await done.close();
    printMessage('note', done.summary);
    if (done.pauses === 0 || SIGMF_ENDING.test(out)) return;
    messages.print(
      warning(
        'pauses',
        `${done.path} leaves out ${count(done.pauses, 'pause')} between sweeps; SigMF keeps their times`,
      ),
    );
  };

  let files = 0;
  try {
    for await (const sweep of await SweepReader.open(source, { signal }, (notice) => messages.print(notice))) {
      if (sweep.kind === 'report')
        throw new BeatnoteError('format', `${source} holds targets and no samples; run it with --csv`);
      if (sweep.kind === 'fsk')
        throw new BeatnoteError(
          'format',
          `${source} holds FSK frames, which neither format can describe; run it with --csv`,
        );
      if (files === 0 && antennasIn(sweep) > 1)
        messages.print(warning('antennas', `${out} gets only the first antenna; keep the recording for the others`));
      if (file && !hasSameSettings(file.first, sweep)) await finish();
      file ??= new SweepFile(++files === 1 ? out : checked(out.replace(/\.[^.]+$/, `-${files}$&`)), sweep);
      await file.add(sweep);
    }
  } finally {
    await finish();
  }
  if (files === 0 && !signal.aborted) throw new BeatnoteError('format', `${source} holds no sweeps; record for longer`);
}
