import type { RadarOptions } from '../config/options.js';
import type { Frame } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { Pass } from '../model/pass.js';
import { RECORDING } from '../model/recording.js';
import type { Source } from '../model/source.js';
import type { Waveform } from '../model/waveform.js';
import { inputsOf } from '../pipeline/inputs.js';
import { Instrument, warnOnce } from '../pipeline/instrument.js';
import type { Radar } from '../pipeline/radar.js';
import { nameOf } from '../pipeline/source-name.js';
import { checkNewFile, isFolder } from '../sinks/new-file.js';
import { RunRecording } from './run-recording.js';

export interface RecordOptions extends RadarOptions {
  /** Replaces a file that exists. By default it is refused. */
  readonly force?: boolean;
}

/**
 * As `openRadar`, and each sweep that the loop takes also goes into a recording, which is finished when the radar is closed.
 * `target` is a name that ends in .mcap, or a folder that gets a time-stamped file.
 */
export async function record(
  source: Source,
  target: string,
  { force, ...options }: RecordOptions = {},
): Promise<Radar> {
  const name = nameOf(source);
  if (!isFolder(target)) checkNewFile(target, { force, inputs: await inputsOf(name, options) }, [RECORDING.ending]);
  const tell = options.onNotice ?? warnOnce();
  const onNotice: Notify = (notice) => {
    tell(notice);
    recording.hear(notice);
  };
  const recording = new RunRecording(name, 0, tell);
  const radar = await Instrument.open(source, { ...options, onNotice });
  recording.radar = radar;
  const close = (): Promise<void> => radar.close().finally(() => recording.stop());
  await recording.start(target).catch(async (error) => {
    await close();
    throw error;
  });

  async function* recorded(): AsyncGenerator<Frame> {
    try {
      for await (const { capture, frame } of radar.processed) {
        await recording.add(capture, frame);
        yield frame;
      }
    } finally {
      await close();
    }
  }
  const frames = recorded();
  return {
    [Symbol.asyncIterator]: (): AsyncIterator<Frame> => frames,
    get lostSweeps(): number {
      return radar.lostSweeps;
    },
    get progress(): number | undefined {
      return radar.progress;
    },
    openPasses: (): Pass[] => radar.openPasses(),
    configure: (request): Promise<Waveform> => radar.configure(request),
    close,
  };
}
