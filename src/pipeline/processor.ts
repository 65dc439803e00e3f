import type { Frame } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { SearchOptions } from '../model/options.js';
import type { Sweep } from '../model/sweep.js';
import { TriangleSolver } from '../solve/triangle-solver.js';
import { isOfKind } from '../track/kind.js';
import { Tracker } from '../track/tracker.js';
import { Advisor } from './advisor.js';

/** A measured ramp time wanders by less than this. */
const SAME_RAMP_SHARE = 0.05;

/** Sweeps in, frames out, with no I/O and no clock: the same sweeps always give the same frames. */
export class Processor {
  readonly #options: SearchOptions;
  readonly #advisor: Advisor;
  readonly #tracker: Tracker;
  #current?: { readonly first: Sweep; readonly solver: TriangleSolver };

  constructor(options: SearchOptions, notify: Notify) {
    this.#options = options;
    this.#advisor = new Advisor(notify);
    this.#tracker = new Tracker(options.targets);
  }

  process(sweep: Sweep): Frame {
    const { timeS, unixTimeS, waveform, clipped } = sweep;
    // What a solver has learned holds for one shape of sweep. Tracks outlive it.
    if (!this.#current || !isSameShape(this.#current.first, sweep)) {
      this.#current = { first: sweep, solver: new TriangleSolver(sweep, this.#options) };
    }
    const expectations = this.#tracker.predict(timeS, waveform);
    const { measurements, mirrored, profile } = this.#current.solver.solve(sweep, expectations);
    const { tracks, scales } = this.#tracker.update(measurements, timeS, waveform);
    this.#advisor.review(sweep, mirrored, scales);
    return {
      timeS,
      unixTimeS,
      waveform,
      clipped,
      tracks,
      detections: measurements
        .filter((measurement) => isOfKind(measurement, this.#options.targets))
        .map(({ rangeM, velocityMps, snrDb, upHz, downHz }) => ({
          rangeM,
          velocityMps,
          snrDb,
          upHz,
          downHz,
        })),
      profile,
    };
  }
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
