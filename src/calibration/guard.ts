import type { SourceOptions } from '../config/options.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Capture, FmcwSweep } from '../model/sweep.js';
import { isFmcw } from '../model/sweep.js';
import { type Calibration, mismatchOf, type Setup } from './calibration.js';

export function setupOf({ waveform, up, kind }: FmcwSweep, { swapIq = false, upWhen }: SourceOptions): Setup {
  const iq = up.q !== undefined;
  return { ...waveform, sawtooth: kind === 'sawtooth', iq, swapIq: iq && swapIq, upWhenHigh: upWhen !== 'low' };
}

/** Refuses what has no ramps to correct. */
export function calibratable(capture: Capture): FmcwSweep {
  if (isFmcw(capture)) return capture;
  throw usageError('this source gives no ramps to calibrate; leave the calibration out');
}

/** A ramp that wanders about the limit must not switch the calibration at every sweep. */
const PATIENCE_SWEEPS = 10;

/** Keeps a calibration from being used on settings that it was not made with. */
export class CalibrationGuard {
  readonly #path: string;
  readonly #calibration: Calibration;
  readonly #options: SourceOptions;
  readonly #notify: Notify;
  #active = true;
  #contrarySweeps = 0;

  constructor(path: string, calibration: Calibration, options: SourceOptions, notify: Notify) {
    this.#path = path;
    this.#calibration = calibration;
    this.#options = options;
    this.#notify = notify;
  }

  /** Refuses a run that does not start with the calibration's settings. */
  check(first: FmcwSweep): void {
    const mismatch = this.#mismatch(first);
    if (!mismatch) return;
    throw new BeatnoteError(
      'setting',
      `${this.#path} was made with ${mismatch}; use its settings, or calibrate into a new file`,
    );
  }

  /** The calibration, unless it is suspended. `retuned` says that the settings have just been changed. */
  calibrationFor(sweep: FmcwSweep, retuned: boolean): Calibration | undefined {
    const mismatch = this.#mismatch(sweep);
    this.#contrarySweeps = this.#active === !mismatch ? 0 : this.#contrarySweeps + 1;
    if (this.#contrarySweeps >= (retuned ? 1 : PATIENCE_SWEEPS)) {
      this.#active = !mismatch;
      this.#notify(
        mismatch
          ? warning('calibration', `${this.#path} is suspended: it was made with ${mismatch}; go back to its settings`)
          : note('calibration', `${this.#path} applies again`),
      );
    }
    return this.#active ? this.#calibration : undefined;
  }

  #mismatch(sweep: FmcwSweep): string | undefined {
    return mismatchOf(this.#calibration.setup, setupOf(sweep, this.#options));
  }
}
