import type { Detection, Measurement } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import { type Notify, note } from '../model/notice.js';
import type { SearchOptions } from '../model/options.js';
import { type Capture, isReport, type Report } from '../model/report.js';
import type { Sweep } from '../model/sweep.js';
import type { Calibration } from '../solve/calibration/calibration.js';
import { Corrector } from '../solve/calibration/corrector.js';
import { DopplerFinder } from '../solve/doppler-finder.js';
import { likeTriangle, measurementsOf } from '../solve/reported.js';
import { SawtoothSolver } from '../solve/sawtooth-solver.js';
import { type Solver, sought } from '../solve/solver.js';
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
  readonly solver: Solver;
}

/** Sweeps in, frames out, with no I/O and no clock: the same sweeps always give the same frames. */
export class Processor {
  readonly #options: SearchOptions;
  readonly #notify: Notify;
  readonly #guard?: CalibrationGuard;
  readonly #advisor: Advisor;
  readonly #tracker: Tracker;
  #stage?: Stage;
  #doppler?: DopplerFinder;

  constructor(options: SearchOptions, notify: Notify, guard?: CalibrationGuard) {
    this.#options = options;
    this.#notify = notify;
    this.#guard = guard;
    this.#advisor = new Advisor(notify);
    this.#tracker = new Tracker(options.targets);
  }

  process(capture: Capture): Frame {
    if (isReport(capture)) return this.#follow(capture);
    return capture.shape === 'cw' ? this.#listen(capture) : this.#solve(capture);
  }

  #solve(raw: Sweep): Frame {
    const { corrector, solver } = this.#stageFor(raw);
    const sweep = corrector?.apply(raw) ?? raw;
    const { timeS, unixTimeS, waveform, clipped } = sweep;
    if (sweep.afterGap) this.#tracker.doubtTime();
    const { measurements, mirrored, profile } = solver.solve(sweep, this.#tracker.predict(timeS, waveform));
    const { tracks, scales } = this.#tracker.update(measurements, timeS, waveform);
    this.#advisor.review(sweep, mirrored, scales);
    return { timeS, unixTimeS, waveform, clipped, tracks, detections: this.#detectionsOf(measurements), profile };
  }

  #follow(report: Report): Frame {
    const { timeS, unixTimeS } = report;
    const [triangle, measurements] = [likeTriangle(report), sought(measurementsOf(report), this.#options, 0)];
    this.#tracker.predict(timeS, triangle);
    const { tracks } = this.#tracker.update(measurements, timeS, triangle);
    return { timeS, unixTimeS, clipped: false, tracks, detections: this.#detectionsOf(measurements) };
  }

  #listen(sweep: Sweep): Frame {
    const { timeS, unixTimeS, waveform, clipped } = sweep;
    if (!this.#doppler) this.#notify(note('cw', 'CW gives speeds and no tracks; see them with --detections -'));
    this.#doppler ??= new DopplerFinder(this.#options);
    this.#advisor.review(sweep, false, []);
    return { timeS, unixTimeS, waveform, clipped, tracks: [], detections: this.#doppler.find(sweep) };
  }

  #detectionsOf(measurements: readonly Measurement[]): Detection[] {
    return measurements
      .filter((one) => isOfKind(one, this.#options.targets))
      .map(({ rangeM, velocityMps, snrDb, upHz, downHz, azimuthDeg, rangeOnly }) => ({
        rangeM,
        velocityMps: rangeOnly ? undefined : velocityMps,
        snrDb,
        upHz,
        downHz,
        azimuthDeg,
      }));
  }

  #stageFor(sweep: Sweep): Stage {
    const stage = this.#stage;
    const reshaped = !stage || !isSameShape(stage.first, sweep);
    const calibration = this.#guard?.calibrationFor(sweep, reshaped);
    if (!reshaped && calibration === stage.calibration) return stage;
    const corrector = calibration && new Corrector(calibration, sweep);
    const Kind = sweep.shape === 'sawtooth' ? SawtoothSolver : TriangleSolver;
    this.#stage = {
      first: sweep,
      calibration,
      corrector,
      solver: new Kind(sweep, this.#options, corrector?.offsetM ?? 0),
    };
    return this.#stage;
  }
}

function isSameShape(a: Sweep, b: Sweep): boolean {
  return (
    a.shape === b.shape &&
    a.up.i.length === b.up.i.length &&
    !a.up.q === !b.up.q &&
    a.waveform.carrierHz === b.waveform.carrierHz &&
    a.waveform.bandwidthHz === b.waveform.bandwidthHz &&
    Math.abs(a.waveform.rampS / b.waveform.rampS - 1) < SAME_RAMP_SHARE
  );
}
