import type { Frame } from '../model/frame.js';
import { type Notify, warning } from '../model/notice.js';
import type { SearchOptions } from '../model/options.js';
import type { Sweep } from '../model/sweep.js';
import { TriangleSolver } from '../solve/triangle-solver.js';
import { isOfKind } from '../track/kind.js';
import { Tracker } from '../track/tracker.js';

/** A measured ramp time wanders by less than this. */
const SAME_RAMP_SHARE = 0.05;

/** Sweeps in, frames out, with no I/O and no clock: the same sweeps always give the same frames. */
export class Processor {
  readonly #options: SearchOptions;
  readonly #notify: Notify;
  readonly #tracker: Tracker;
  #current?: { readonly first: Sweep; readonly solver: TriangleSolver };

  constructor(options: SearchOptions, notify: Notify) {
    this.#options = options;
    this.#notify = notify;
    this.#tracker = new Tracker(options.targets);
  }

  process(sweep: Sweep): Frame {
    const { timeS, unixTimeS, waveform, clipped } = sweep;
    // What a solver has learned holds for one shape of sweep. Tracks outlive it.
    if (!this.#current || !isSameShape(this.#current.first, sweep)) {
      this.#current = { first: sweep, solver: new TriangleSolver(sweep, this.#options) };
    }
    if (clipped) {
      const advice = 'fainter targets are hidden meanwhile; lower the gain, or move the strongest reflector away';
      this.#notify(warning('clipping', `the signal clips at ${timeS.toFixed(2)} s, and ${advice}`));
    }
    const { measurements, profile } = this.#current.solver.solve(sweep, this.#tracker.predict(timeS, waveform));
    return {
      timeS,
      unixTimeS,
      waveform,
      clipped,
      tracks: this.#tracker.update(measurements, timeS, waveform),
      detections: measurements.filter((measurement) => isOfKind(measurement, this.#options.targets)).map(({ rangeM, velocityMps, snrDb, upHz, downHz }) => ({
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
