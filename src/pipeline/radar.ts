import { BeatnoteError } from '../model/errors.js';
import type { Frame } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { Waveform } from '../model/waveform.js';
import { CalibrationGuard, calibratable } from './calibration-guard.js';
import { checkOptions, type RadarOptions, resolveOptions } from './options.js';
import { Processor } from './processor.js';
import { SweepReader } from './sweep-reader.js';

/** An open source. Loop over it once for its frames; leaving the loop in any way closes it. */
export interface Radar extends AsyncIterable<Frame> {
  /** Sweeps that were taken, but arrived damaged or not at all. */
  readonly lostSweeps: number;
  /** The share of a file that has been read, from 0 to 1. */
  readonly progress: number | undefined;
  /** Changes a running device's sweep, and resolves to what was really set. Tracks carry on. */
  configure(request: Partial<Waveform>): Promise<Waveform>;
  /** Stops the device and releases it. Safe to call again. */
  close(): Promise<void>;
}

/**
 * Opens `mock`, `mock:SCENE`, a serial port, `tcp://HOST:PORT`, `audio`, `audio:NAME`, a file, or `-` for standard input.
 * Failures that a user can mend are `BeatnoteError`s.
 */
export async function openRadar(source: string, given: RadarOptions = {}): Promise<Radar> {
  const options = await resolveOptions(given);
  const notify = options.onNotice ?? warnOnce();
  const guard = options.calibration === undefined ? undefined : await loadGuard(options.calibration, options, notify);
  const reader = await SweepReader.open(source, options, notify);
  try {
    // Only a sweep shows the true settings, and a refusal should come before anything is logged.
    const first = guard && (await reader.peek());
    if (first) guard.check(calibratable(first));
  } catch (error) {
    await reader.close();
    throw error;
  }
  return radarOf(reader, new Processor(options, notify, guard));
}

async function loadGuard(path: string, options: RadarOptions, notify: Notify): Promise<CalibrationGuard> {
  // Loaded on demand, since its schema library would slow every other start.
  const { readCalibration } = await import('./calibration-file.js');
  return new CalibrationGuard(path, await readCalibration(path), options, notify);
}

function warnOnce(): Notify {
  const seen = new Set<string>();
  return ({ level, code, message }) => {
    if (level !== 'warning' || seen.has(code)) return;
    seen.add(code);
    process.emitWarning(message, 'BeatnoteWarning');
  };
}

function radarOf(reader: SweepReader, processor: Processor): Radar {
  const { source } = reader;
  async function* solveAll(): AsyncGenerator<Frame> {
    for await (const sweep of reader) yield processor.process(sweep);
  }
  const frames = solveAll();
  return {
    [Symbol.asyncIterator]: (): AsyncIterator<Frame> => frames,
    get lostSweeps(): number {
      return source.lostSweeps;
    },
    get progress(): number | undefined {
      return source.progress;
    },
    async configure({ carrierHz, bandwidthHz, rampS, sampleRateHz }: Partial<Waveform>): Promise<Waveform> {
      const request = { carrierHz, bandwidthHz, rampS, sampleRateHz };
      checkOptions(request);
      if (source.configure) return source.configure(request);
      throw new BeatnoteError(
        'setting',
        'only a device can be configured while it runs; open this source again with other options',
      );
    },
    close: (): Promise<void> => reader.close(),
  };
}
