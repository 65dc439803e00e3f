import { BeatnoteError } from '../model/errors.js';
import type { Frame } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import { type Adjustment, type Controls, type SearchOptions, type SweepRequest, searchOf } from '../config/options.js';
import { printable } from '../model/text.js';
import type { Waveform } from '../model/waveform.js';
import { CalibrationGuard, calibratable } from '../calibration/guard.js';
import { checkOptions, type RadarOptions, resolveOptions } from '../config/resolve.js';
import { Processor } from './processor.js';
import type { BackgroundState } from './ranger.js';
import { SweepReader } from './sweep-reader.js';

/** A source joined to a solver and a tracker. The library shows a part of it as `Radar`; the live page uses all. */
export class Instrument implements AsyncIterable<Frame> {
  readonly options: RadarOptions;
  /** The calibration in use, as its file held it. */
  readonly calibration?: Uint8Array;
  /** As the next sweep will be searched. */
  search: SearchOptions;
  readonly #reader: SweepReader;
  readonly #processor: Processor;
  readonly #frames = this.#solveAll();
  #pending?: Adjustment;

  private constructor(reader: SweepReader, processor: Processor, calibration?: Uint8Array) {
    this.options = reader.options;
    this.calibration = calibration;
    this.search = searchOf(reader.options);
    this.#reader = reader;
    this.#processor = processor;
  }

  static async open(source: string, given: RadarOptions): Promise<Instrument> {
    const options = await resolveOptions(given);
    const notify = options.onNotice ?? warnOnce();
    const path = options.calibration;
    let loaded = path ? await (await calibrations()).readCalibration(path) : undefined;
    const reader = await SweepReader.open(source, options, notify);
    try {
      const recorded = reader.source.recorded?.calibration;
      if (recorded && path === undefined)
        loaded = (await calibrations()).parseCalibration(recorded, `the calibration in ${source}`);
      const guard = loaded && new CalibrationGuard(loaded.name, loaded.calibration, reader.options, notify);
      // Only a sweep shows the true settings, and a refusal should come before anything is logged.
      const first = guard && (await reader.peek());
      if (first) guard.check(calibratable(first));
      return new Instrument(reader, new Processor(reader.options, notify, guard), loaded?.bytes);
    } catch (error) {
      await reader.close();
      throw error;
    }
  }

  get live(): boolean {
    return this.#reader.live;
  }

  get connected(): boolean {
    return this.#reader.source.connected ?? true;
  }

  get lostSweeps(): number {
    return this.#reader.source.lostSweeps;
  }

  get progress(): number | undefined {
    return this.#reader.source.progress;
  }

  get controls(): Controls | undefined {
    return this.#reader.source.controls;
  }

  get backgroundState(): BackgroundState {
    const asked = this.#pending?.background;
    return asked ? (asked === 'take' ? 'taking' : 'none') : this.#processor.backgroundState;
  }

  [Symbol.asyncIterator](): AsyncIterator<Frame> {
    return this.#frames;
  }

  async configure({ carrierHz, bandwidthHz, rampS, sampleRateHz, mode }: SweepRequest): Promise<Waveform> {
    const request = { carrierHz, bandwidthHz, rampS, sampleRateHz, mode };
    checkOptions(request);
    const { source } = this.#reader;
    if (source.configure) return source.configure(request);
    throw new BeatnoteError(
      'setting',
      'only a device can be configured while it runs; open this source again with other options',
    );
  }

  /** Takes effect with the next sweep, and travels with it, so that a recording replays it. */
  adjust(adjustment: Adjustment): void {
    checkOptions(adjustment.search ?? {});
    this.search = adjustment.search ?? this.search;
    this.#pending = { ...this.#pending, ...adjustment };
  }

  close(): Promise<void> {
    return this.#reader.close();
  }

  async *#solveAll(): AsyncGenerator<Frame> {
    for await (const capture of this.#reader) {
      const adjustment = this.#pending;
      this.#pending = undefined;
      yield this.#processor.process(adjustment ? { ...capture, adjustment } : capture);
    }
  }
}

/** Loaded on demand, since its schema library would slow every other start. */
const calibrations = (): Promise<typeof import('../calibration/file.js')> => import('../calibration/file.js');

function warnOnce(): Notify {
  const seen = new Set<string>();
  return ({ level, code, message }) => {
    if (level !== 'warning' || seen.has(code)) return;
    seen.add(code);
    process.emitWarning(printable(message), 'BeatnoteWarning');
  };
}
