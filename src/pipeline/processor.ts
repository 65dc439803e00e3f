import type { CalibrationGuard } from '../calibration/guard.js';
import type { AdjustedCapture, SearchOptions } from '../config/options.js';
import { DopplerSolver } from '../detect/cw/doppler-solver.js';
import { sought } from '../detect/detector.js';
import { likeTriangle, measurementsOf } from '../detect/reported.js';
import { RunWarnings } from '../diagnostics/run-warnings.js';
import type { Detection, Measurement } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import { shapeOf } from '../model/frame.js';
import { type Notify, warning } from '../model/notice.js';
import type { Capture, CwBlock, TargetReport } from '../model/sweep.js';
import { hasSameSettings, type Sweep, waveformOf } from '../model/sweep.js';
import { TrackIds } from '../track/ids.js';
import { isOfKind } from '../track/kind.js';
import { SpeedTracker } from '../track/speed-tracker.js';
import { Tracker } from '../track/tracker.js';
import { type BackgroundState, Ranger } from './ranger.js';
import { Scanner } from './scanner.js';

type Solved = Pick<Frame, 'tracks' | 'detections' | 'waveform' | 'profile' | 'speedProfile'>;

/** Sweeps in, frames out, with no I/O and no clock: the same sweeps always give the same frames. */
export class Processor {
  readonly #notify: Notify;
  readonly #ranger: Ranger;
  readonly #warnings: RunWarnings;
  readonly #ids = new TrackIds();
  #tracker: Tracker;
  #speedTracker = new SpeedTracker(this.#ids);
  #scanner = new Scanner(this.#ids);
  #search: SearchOptions;
  #doppler?: DopplerSolver;

  constructor(search: SearchOptions, notify: Notify, guard?: CalibrationGuard) {
    this.#search = search;
    this.#notify = notify;
    this.#ranger = new Ranger(notify, guard);
    this.#warnings = new RunWarnings(notify);
    this.#tracker = new Tracker(search.targets, this.#ids);
  }

  get backgroundState(): BackgroundState {
    return this.#ranger.backgroundState;
  }

  process(capture: AdjustedCapture): Frame {
    const { timeS, unixTimeS, gapS, adjustment } = capture;
    if (gapS) this.#forgetTracks();
    if (adjustment?.search) {
      this.#search = adjustment.search;
      this.#tracker.kind = adjustment.search.targets ?? 'all';
      this.#doppler = undefined;
    }
    if (adjustment?.background) this.#ranger.setBackground(adjustment.background);
    const sweep = capture.kind === 'report' ? undefined : capture;
    const { tracks, detections, waveform, profile, speedProfile } = this.#solve(capture);
    const shape = shapeOf(capture);
    const clipped = sweep?.clipped ?? false;
    return { timeS, unixTimeS, gapS, waveform, tracks, detections, shape, clipped, profile, speedProfile };
  }

  #solve(capture: Capture): Solved {
    if (capture.kind === 'report') return this.#follow(capture);
    return capture.kind === 'cw' ? this.#listen(capture) : this.#range(capture);
  }

  /** A prediction across an outage would be a guess. */
  #forgetTracks(): void {
    this.#tracker = new Tracker(this.#search.targets, this.#ids);
    this.#speedTracker = new SpeedTracker(this.#ids);
    this.#scanner = new Scanner(this.#ids);
    this.#doppler = undefined;
  }

  #range(raw: Sweep): Solved {
    if (this.#search.angleRad)
      this.#notify(warning('angle', '--angle applies only in CW, and is ignored; leave it out'));
    const { sweep, solve } = this.#ranger.prepare(raw, this.#search);
    const [{ timeS }, waveform] = [sweep, waveformOf(sweep)];
    if (this.#scanner.isTurning(sweep)) {
      const { measurements, mirrored, profile } = solve([], true);
      const { merged, tracks } = this.#scanner.update(measurements, sweep, this.#search.targets);
      this.#warnings.review(sweep, mirrored, []);
      return { waveform, tracks, detections: merged.map(detectionOf), profile };
    }
    if (sweep.afterGap) this.#tracker.doubtTime();
    const { measurements, mirrored, profile } = solve(this.#tracker.predict(timeS, waveform));
    const { tracks, scales } = this.#tracker.update(measurements, timeS, waveform);
    this.#warnings.review(sweep, mirrored, scales);
    return { waveform, tracks, detections: this.#detectionsOf(measurements), profile };
  }

  #follow(report: TargetReport): Solved {
    const triangle = likeTriangle(report);
    const measurements = sought(measurementsOf(report), this.#search, 0);
    this.#tracker.predict(report.timeS, triangle);
    const { tracks } = this.#tracker.update(measurements, report.timeS, triangle);
    return { tracks, detections: this.#detectionsOf(measurements) };
  }

  #listen(sweep: CwBlock): Solved {
    if (!this.#doppler || !hasSameSettings(this.#doppler.first, sweep))
      this.#doppler = new DopplerSolver(sweep, this.#search);
    const { speeds, cellMps, profile } = this.#doppler.solve(sweep);
    this.#warnings.review(sweep, false, []);
    return {
      waveform: waveformOf(sweep),
      tracks: this.#speedTracker.update(speeds, sweep.timeS, cellMps),
      detections: speeds.map(({ velocityMps, snrDb, hz }) => ({ velocityMps, snrDb, upHz: hz })),
      speedProfile: profile,
    };
  }

  #detectionsOf(measurements: readonly Measurement[]): Detection[] {
    return measurements.filter((one) => isOfKind(one, this.#search.targets)).map(detectionOf);
  }
}

function detectionOf({ rangeM, velocityMps, snrDb, upHz, downHz, azimuthDeg, rangeOnly }: Measurement): Detection {
  return { rangeM, velocityMps: rangeOnly ? undefined : velocityMps, snrDb, upHz, downHz, azimuthDeg };
}
