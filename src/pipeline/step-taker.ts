import type { Calibration } from '../calibration/calibration.js';
import { calibratable, setupOf } from '../calibration/guard.js';
import { type Averaged, type CalibrationStep, withStep } from '../calibration/steps.js';
import type { RadarOptions } from '../config/options.js';
import { SweepBlocks } from '../measure/sweep-blocks.js';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, warning } from '../model/notice.js';
import { type Capture, hasSameSettings } from '../model/sweep.js';
import { count } from '../model/text.js';
import { Processor } from './processor.js';

/** How much of a live source a step takes, unless it is told otherwise. */
export const STEP_S = 3;
const LEAST_SWEEPS = 8;

/** Averages the sweeps of one calibration step, and warns if the scene does not stay still meanwhile. */
export class StepTaker {
  readonly #options: RadarOptions;
  readonly #notify: Notify;
  readonly #processor: Processor;
  #averaged?: Averaged;

  constructor(options: RadarOptions, notify: Notify) {
    this.#options = options;
    this.#notify = notify;
    this.#processor = new Processor({ targets: 'moving', rangeOffsetM: options.rangeOffsetM }, (notice) => {
      // Its notes are about tracks, which a calibration does not show.
      if (notice.level === 'warning') notify(notice);
    });
  }

  add(capture: Capture): void {
    // A change of search that travels with a sweep is meant for the run, and not for this look for movers.
    const sweep = { ...calibratable(capture), adjustment: undefined };
    if (this.#averaged && !hasSameSettings(this.#averaged.last, sweep))
      throw new BeatnoteError('signal', 'the sweep changed during this step; repeat it with one setting');
    this.#averaged = { blocks: this.#averaged?.blocks ?? new SweepBlocks(sweep), last: sweep };
    this.#averaged.blocks.add(sweep);
    const [mover] = this.#processor.process(sweep).tracks;
    const advice = 'keep the scene still, and repeat this step';
    if (mover) this.#notify(warning('movement', `something moves at ${mover.rangeM?.toFixed(1)} m; ${advice}`));
  }

  /** The earlier calibration, or a new one, with this step in it. */
  conclude(source: string, step: CalibrationStep, earlier?: Calibration): Calibration {
    const averaged = this.#averaged;
    if (!averaged || averaged.blocks.sweeps < LEAST_SWEEPS) {
      const found = `${source} gave ${count(averaged?.blocks.sweeps ?? 0, 'sweep')}`;
      throw new BeatnoteError('signal', `${found}, and a calibration needs ${LEAST_SWEEPS}; capture for longer`);
    }
    const saved = earlier ?? { setup: setupOf(averaged.blocks.mean.sweep, this.#options), points: [] };
    const statedOffsetM = this.#options.rangeOffsetM ?? earlier?.statedOffsetM;
    return withStep({ ...saved, statedOffsetM }, step, averaged, this.#notify);
  }
}
