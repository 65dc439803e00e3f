import type { Detection, Measurement } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { SearchOptions } from '../model/options.js';
import type { Sweep } from '../model/sweep.js';
import type { Calibration } from '../solve/calibration/calibration.js';
import { Corrector } from '../solve/calibration/corrector.js';
import { TriangleSolver } from '../solve/triangle-solver.js';
import { isOfKind } from '../track/kind.js';
import { Tracker } from '../track/tracker.js';
import { Advisor } from './advisor.js';
import type { CalibrationGuard } from './calibration-guard.js';

/** A measured ramp time wanders by less than this. */
const SAME_RAMP_SHARE = 0.05;

/** All that holds for one shape of sweep and one calibration. Tracks outlive it. */
interface Stage {
  readonly first: Sweep;
  readonly calibration?: Calibration;
  readonly corrector?: Corrector;
  readonly solver: TriangleSolver;
}

/** Sweeps in, frames out, with no I/O and no clock: the same sweeps always give the same frames. */
export class Processor {
  readonly #options: SearchOptions;
  readonly #guard?: CalibrationGuard;
  readonly #advisor: Advisor;
  readonly #tracker: Tracker;
  #stage?: Stage;

  constructor(options: SearchOptions, notify: Notify, guard?: CalibrationGuard) {
    this.#options = options;
    this.#guard = guard;
    this.#advisor = new Advisor(notify);
    this.#tracker = new Tracker(options.targets);
  }

  process(raw: Sweep): Frame {
    const { corrector, solver } = this.#stageFor(raw);
    const sweep = corrector?.apply(raw) ?? raw;
    const { timeS, unixTimeS, waveform, clipped } = sweep;
    if (sweep.afterGap) this.#tracker.doubtTime();
    const { measurements, mirrored, profile } = solver.solve(sweep, this.#tracker.predict(timeS, waveform));
    const { tracks, scales } = this.#tracker.update(measurements, timeS, waveform);
    this.#advisor.review(sweep, mirrored, scales);
    const detections = measurements.filter((one) => isOfKind(one, this.#options.targets)).map(detectionOf);
    return { timeS, unixTimeS, waveform, clipped, tracks, detections, profile };
  }

  #stageFor(sweep: Sweep): Stage {
    const stage = this.#stage;
    const reshaped = !stage || !isSameShape(stage.first, sweep);
    const calibration = this.#guard?.calibrationFor(sweep, reshaped);
    if (!reshaped && calibration === stage.calibration) return stage;
    const corrector = calibration && new Corrector(calibration, sweep);
    const solver = new TriangleSolver(sweep, this.#options, corrector?.offsetM ?? 0);
    this.#stage = { first: sweep, calibration, corrector, solver };
    return this.#stage;
  }
}

function detectionOf({ rangeM, velocityMps, snrDb, upHz, downHz }: Measurement): Detection {
  return { rangeM, velocityMps, snrDb, upHz, downHz };
}

function isSameShape(a: Sweep, b: Sweep): boolean {
  return (
    a.up.i.length === b.up.i.length &&
    !a.up.q === !b.up.q &&
    a.waveform.carrierHz === b.waveform.carrierHz &&
    a.waveform.bandwidthHz === b.waveform.bandwidthHz &&
    Math.abs(a.waveform.rampS / b.waveform.rampS - 1) < SAME_RAMP_SHARE
  );
}
