import type { Detection, Measurement } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import { type Notify, note } from '../model/notice.js';
import type { SearchOptions } from '../model/options.js';
import { type Capture, isReport, type Report } from '../model/report.js';
import type { Sweep } from '../model/sweep.js';
import { DopplerFinder } from '../solve/doppler-finder.js';
import { likeTriangle, measurementsOf } from '../solve/reported.js';
import { sought } from '../solve/solver.js';
import { isOfKind } from '../track/kind.js';
import { Tracker } from '../track/tracker.js';
import { Advisor } from './advisor.js';
import type { CalibrationGuard } from './calibration-guard.js';
import { type BackgroundState, Ranger } from './ranger.js';

type Solved = Omit<Frame, 'capture'>;

/** Sweeps in, frames out, with no I/O and no clock: the same sweeps always give the same frames. */
export class Processor {
  #options: SearchOptions;
  readonly #notify: Notify;
  readonly #ranger: Ranger;
  readonly #advisor: Advisor;
  readonly #tracker: Tracker;
  #doppler?: DopplerFinder;

  constructor(options: SearchOptions, notify: Notify, guard?: CalibrationGuard) {
    this.#options = options;
    this.#notify = notify;
    this.#ranger = new Ranger(notify, guard);
    this.#advisor = new Advisor(notify);
    this.#tracker = new Tracker(options.targets);
  }

  get backgroundState(): BackgroundState {
    return this.#ranger.backgroundState;
  }

  process(capture: Capture): Frame {
    const { search, background } = capture.adjustment ?? {};
    if (search) {
      this.#options = search;
      this.#tracker.kind = search.targets ?? 'all';
      this.#doppler = undefined;
    }
    if (background) this.#ranger.setBackground(background);
    if (isReport(capture)) return { ...this.#follow(capture), capture };
    return { ...(capture.shape === 'cw' ? this.#listen(capture) : this.#solve(capture)), capture };
  }

  #solve(raw: Sweep): Solved {
    const { sweep, solver } = this.#ranger.prepare(raw, this.#options);
    const { timeS, unixTimeS, waveform, clipped } = sweep;
    if (sweep.afterGap) this.#tracker.doubtTime();
    const { measurements, mirrored, profile } = solver.solve(sweep, this.#tracker.predict(timeS, waveform));
    const { tracks, scales } = this.#tracker.update(measurements, timeS, waveform);
    this.#advisor.review(sweep, mirrored, scales);
    return { timeS, unixTimeS, waveform, clipped, tracks, detections: this.#detectionsOf(measurements), profile };
  }

  #follow(report: Report): Solved {
    const { timeS, unixTimeS } = report;
    const [triangle, measurements] = [likeTriangle(report), sought(measurementsOf(report), this.#options, 0)];
    this.#tracker.predict(timeS, triangle);
    const { tracks } = this.#tracker.update(measurements, timeS, triangle);
    return { timeS, unixTimeS, clipped: false, tracks, detections: this.#detectionsOf(measurements) };
  }

  #listen(sweep: Sweep): Solved {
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
}
