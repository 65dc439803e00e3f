import { DEFAULT_MIN_SCR_DB } from '../detect/fmcw/scene/clutter.js';
import { stillSceneOf } from '../measure/still-echoes.js';
import type { SweepBlocks } from '../measure/sweep-blocks.js';
import type { Notify } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import { subtract } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { signalsOf, withSignals } from '../model/sweep.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration } from './calibration.js';
import { backgroundOf } from './calibration.js';
import { Corrector } from './corrector.js';

const MOST_NAMED = 5;

/**
 * A calibration with a new background. It says which echoes that will hide, and checks it against itself: what the first
 * half of the capture leaves of the whole would be left in every later reading too.
 */
export function withBackground(base: Calibration, capture: SweepBlocks, notify: Notify): Calibration {
  const whole = capture.mean;
  const scale = new Corrector({ ...base, background: undefined }, whole.sweep);
  const placesOf = (correct: (sweep: FmcwSweep) => FmcwSweep, leastSnr: number): string[] =>
    stillSceneOf(capture, {
      correct: (sweep) => scale.apply(correct(sweep)),
      offsetM: scale.offsetM,
      minScrDb: DEFAULT_MIN_SCR_DB,
    })
      .echoes.filter(
        ({ rangeM, snr, inClutter }) => !inClutter && rangeM > rangeResolutionM(base.setup) / 2 && snr > leastSnr,
      )
      .map(({ rangeM }) => `${rangeM.toFixed(1)} m`);

  const hidden = placesOf((sweep) => sweep, 0);
  if (hidden.length > 0) {
    const list = `${hidden.slice(0, MOST_NAMED).join(', ')}${hidden.length > MOST_NAMED ? ` and ${hidden.length - MOST_NAMED} more` : ''}`;
    notify(note('background', `the background holds echoes at ${list}, which will no longer be shown`));
  }
  const early = signalsOf(capture.joined(capture.blocks.slice(0, capture.blocks.length >> 1)).sweep);
  // Only what would stand out of the noise of one sweep is worth a warning.
  const [changed] = placesOf(
    (sweep) =>
      withSignals(
        sweep,
        signalsOf(sweep).map((signal, ramp) => subtract(signal, early[ramp])),
      ),
    1,
  );
  if (changed) {
    const advice = 'let the radar warm up, keep the scene still, and repeat this step';
    notify(
      warning(
        'unsteady',
        `the echo at ${changed} changed during the background, so a part of it will stay in readings; ${advice}`,
      ),
    );
  }
  return { ...base, background: backgroundOf(whole) };
}
