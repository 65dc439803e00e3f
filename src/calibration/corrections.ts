import { SweepMean } from '../measure/sweep-mean.js';
import type { Notify } from '../model/notice.js';
import { note } from '../model/notice.js';
import type { FmcwSweep } from '../model/sweep.js';
import { hasSameSettings } from '../model/sweep.js';
import type { Background, Calibration } from './calibration.js';
import { backgroundOf } from './calibration.js';
import { Corrector } from './corrector.js';
import type { CalibrationGuard } from './guard.js';
import { setupOf } from './guard.js';

const BACKGROUND_S = 2;

export type BackgroundState = 'none' | 'taking' | 'applied';

/** Keeps the corrections that suit each sweep of a run: those of its calibration, and a background taken meanwhile. */
export class Corrections {
  readonly #notify: Notify;
  readonly #guard?: CalibrationGuard;
  readonly #offsetM?: number;
  #current?: {
    readonly first: FmcwSweep;
    readonly calibration?: Calibration;
    readonly background?: Background;
    readonly corrector?: Corrector;
  };
  #taking?: { mean?: SweepMean; fromS?: number };
  /** The one that was taken during the run. */
  background?: Background;

  constructor(notify: Notify, guard?: CalibrationGuard, offsetM?: number) {
    this.#offsetM = offsetM;
    this.#notify = notify;
    this.#guard = guard;
  }

  get backgroundState(): BackgroundState {
    return this.#taking ? 'taking' : this.background ? 'applied' : 'none';
  }

  /** Whether the latest sweep had a calibration applied, which it has not while that is suspended. */
  get isCalibrated(): boolean {
    return this.#current?.calibration !== undefined;
  }

  /** A background that is taken here stands in for the calibration's, until the sweep changes. */
  setBackground(action: 'take' | 'drop'): void {
    this.#taking = action === 'take' ? {} : undefined;
    this.background = undefined;
  }

  /** It is the same object for as long as nothing changes, and absent if there is nothing to correct. */
  correctorFor(sweep: FmcwSweep): Corrector | undefined {
    const current = this.#current;
    const retuned = !current || !hasSameSettings(current.first, sweep);
    this.#learnBackground(sweep, retuned && !!current);
    const calibration = this.#guard?.calibrationFor(sweep, retuned);
    const background = this.background;
    if (!retuned && current.calibration === calibration && current.background === background) return current.corrector;
    const applied = background ? { setup: setupOf(sweep, {}), points: [], ...calibration, background } : calibration;
    this.#current = {
      first: sweep,
      calibration,
      background,
      corrector: applied && new Corrector(applied, sweep, this.#offsetM),
    };
    return this.#current.corrector;
  }

  #learnBackground(sweep: FmcwSweep, retuned: boolean): void {
    if (retuned && (this.background || this.#taking?.mean)) {
      this.setBackground('drop');
      this.#notify(note('background', 'the sweep changed, so the background was dropped; take it again'));
    }
    const taking = this.#taking;
    if (!taking) return;
    taking.fromS ??= sweep.timeS;
    taking.mean ??= new SweepMean(sweep);
    taking.mean.add(sweep);
    if (sweep.timeS - taking.fromS < BACKGROUND_S) return;
    this.background = backgroundOf(taking.mean);
    this.#taking = undefined;
    this.#notify(note('background', `subtracting a background of ${taking.mean.sweeps} sweeps`));
  }
}
