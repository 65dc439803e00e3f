import type { Background } from '../calibration/calibration.js';
import type { BackgroundState } from '../calibration/corrections.js';
import type { LoadedCalibration } from '../calibration/file.js';
import { CalibrationGuard, calibratable } from '../calibration/guard.js';
import { OPTION_KEYS, OPTIONS, searchOf } from '../config/option-table.js';
import type { Adjustment, Controls, RadarOptions, SearchOptions, SweepRequest } from '../config/options.js';
import { type AdjustedCapture, overlaid } from '../config/options.js';
import { checkOptions, inapplicableOptions, resolveOptions } from '../config/resolve.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import type { Frame, Processed } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { Pass } from '../model/pass.js';
import type { Source } from '../model/source.js';
import { printable } from '../model/text.js';
import type { Waveform } from '../model/waveform.js';
import { Processor } from './processor.js';
import { nameOf } from './source-name.js';
import { SweepReader } from './sweep-reader.js';
/** A source joined to a detector and a tracker. The library shows a part of it as `Radar`; the live page uses all. */
export class Instrument implements AsyncIterable<Frame> {
  readonly options: RadarOptions;
  /** The calibration in use. */
  calibration?: LoadedCalibration;
  /** As the next sweep will be searched. */
  search: SearchOptions;
  /** Each frame with its samples. Read either this or the instrument's own frames, once. */
  readonly processed: AsyncIterable<Processed> = this.#processAll();
  readonly #frames = this.#framesAlone();
  readonly #reader: SweepReader;
  readonly #processor: Processor;
  readonly #notify: Notify;
  #pending?: Adjustment;
  #hasOwnSearch = false;
  #timesS = [0, 0];

  private constructor(reader: SweepReader, processor: Processor, notify: Notify, calibration?: LoadedCalibration) {
    this.#notify = notify;
    this.options = reader.options;
    this.calibration = calibration;
    this.search = searchOf(reader.options);
    this.#reader = reader;
    this.#processor = processor;
  }

  static async open(source: Source, given: RadarOptions): Promise<Instrument> {
    const options = await resolveOptions(given);
    const notify = options.onNotice ?? warnOnce();
    const path = options.calibration;
    let loaded = path ? await (await calibrations()).readCalibration(path) : undefined;
    const reader = await SweepReader.open(source, options, notify);
    try {
      const recorded = reader.source.recorded?.calibration;
      if (recorded && path === undefined)
        loaded = (await calibrations()).parseCalibration(recorded, `the calibration in ${nameOf(source)}`);
      const guard = loaded && new CalibrationGuard(loaded.name, loaded.calibration, reader.options, notify);
      // Only a sweep shows the true settings, and a refusal should come before anything is logged.
      const mayNotApply = OPTION_KEYS.some((key) => OPTIONS[key].cannotApply && given[key] !== undefined);
      const first = guard || mayNotApply ? await reader.peek() : undefined;
      if (first) {
        guard?.check(calibratable(first));
        // A profile may serve several modes, so its options only draw a warning from the processor.
        const [refusal] = inapplicableOptions(given, first.kind);
        if (refusal) throw usageError(refusal);
      }
      return new Instrument(reader, new Processor(reader.options, notify, guard), notify, loaded);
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

  get startS(): number {
    return this.#reader.source.startS ?? 0;
  }

  /** How far the run had come before the latest sweep. */
  get solvedS(): number {
    return this.#timesS[0];
  }

  get controls(): Controls | undefined {
    return this.#reader.source.controls;
  }

  get backgroundState(): BackgroundState {
    const asked = this.#pending?.background;
    return asked ? (asked === 'take' ? 'taking' : 'none') : this.#processor.corrections.backgroundState;
  }

  /** How the latest sweep was corrected and gated. */
  get setup(): Processor['setup'] {
    return this.#processor.setup;
  }

  /** Why there has been no track so far. */
  get silence(): Processor['silence'] {
    return this.#processor.silence;
  }

  /** How many movers were too brief and faint to be passes, or went nowhere. */
  get leftOutOfPasses(): number {
    return this.#processor.passes.leftOut;
  }

  openPasses(): Pass[] {
    return this.#processor.passes.open();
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

  /**
   * Takes effect with the next sweep, and travels with it, so that a recording replays it. A search that is given here wins over
   * those that a recording holds. `shown` is the search to report meanwhile.
   */
  adjust({ search, background }: Adjustment, shown = search): void {
    checkOptions(shown ?? {});
    this.search = shown ?? this.search;
    this.#hasOwnSearch ||= search !== undefined;
    this.#pending = overlaid(this.#pending, { search, background });
  }

  /** Reads the rest of a file at full speed, with the search that it was opened with. */
  finishAsOpened(): void {
    if (this.#hasOwnSearch) this.#pending = { ...this.#pending, search: searchOf(this.options) };
    this.hurry(Infinity);
  }

  get isHurried(): boolean {
    return this.#reader.hurried.untilS === Infinity;
  }

  /** The one that was taken while it ran. */
  get background(): Background | undefined {
    return this.#processor.corrections.background;
  }

  set background(background: Background | undefined) {
    this.#processor.corrections.background = background;
  }

  /** What the detector made of the latest sweep. */
  get seen(): Processor['seen'] {
    return this.#processor.seen;
  }

  /** Applies a calibration file from the next sweep on. */
  async recalibrate(path: string): Promise<void> {
    this.calibration = await (await calibrations()).readCalibration(path);
    const guard = new CalibrationGuard(path, this.calibration.calibration, this.options, this.#notify);
    this.#processor.recalibrate(guard, this.#notify);
  }

  /** Reads a file at full speed up to a time, and at its own pace from there. What comes before `fromS` is not solved. */
  hurry(untilS: number, fromS = 0): void {
    this.#reader.hurried = { fromS, untilS };
  }

  close(): Promise<void> {
    return this.#reader.close();
  }

  async *#framesAlone(): AsyncGenerator<Frame> {
    for await (const { frame } of this.processed) yield frame;
  }

  async *#processAll(): AsyncGenerator<Processed> {
    for await (const taken of this.#reader) {
      this.#timesS = [this.#timesS[1], taken.timeS];
      const recorded = (taken as AdjustedCapture).adjustment;
      const search = this.#hasOwnSearch ? undefined : recorded?.search;
      const adjustment = (recorded || this.#pending) && overlaid({ ...recorded, search }, this.#pending ?? {});
      this.search = search ?? this.search;
      this.#pending = undefined;
      const capture = adjustment ? { ...taken, adjustment } : taken;
      yield { frame: this.#processor.process(capture), capture };
    }
  }
}

/** Loaded on demand, since its schema library would slow every other start. */
const calibrations = (): Promise<typeof import('../calibration/file.js')> => import('../calibration/file.js');

export function warnOnce(): Notify {
  const seen = new Set<string>();
  return ({ level, code, message }) => {
    if (level !== 'warning' || seen.has(code)) return;
    seen.add(code);
    process.emitWarning(printable(message), 'BeatnoteWarning');
  };
}
