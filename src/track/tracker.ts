import type { TargetKind } from '../config/options.js';
import { bestMatches } from '../dsp/assignment.js';
import type { Expectation, Measurement } from '../model/detection.js';
import type { Track } from '../model/track.js';
import type { Triangle } from '../model/waveform.js';
import { cellOf } from '../physics/fmcw.js';
import { TrackIds } from './ids.js';
import type { Scale } from './odometer.js';
import { mergeParts } from './same-object.js';
import { Target } from './target.js';

export interface Tracking {
  /** In order of id. */
  readonly tracks: Track[];
  /** From the movers that completed a stretch in this sweep. */
  readonly scales: Scale[];
}

/** Turns measurements into tracks. Call `predict` and then `update` for each sweep. */
export class Tracker {
  /** Which targets are shown. All are followed. */
  kind: TargetKind;
  #targets: Target[] = [];
  readonly #ids: TrackIds;

  constructor(kind: TargetKind = 'all', ids = new TrackIds()) {
    this.#ids = ids;
    this.kind = kind;
  }

  /** The next sweep may be earlier or later than it says. */
  doubtTime(): void {
    for (const target of this.#targets) target.doubtTime();
  }

  predict(timeS: number, triangle: Triangle): Expectation[] {
    const expectations: Expectation[] = [];
    for (const target of this.#targets) {
      target.predict(timeS, triangle);
      const { expectation } = target;
      if (expectation) expectations.push(expectation);
    }
    return expectations;
  }

  update(measurements: readonly Measurement[], timeS: number, triangle: Triangle): Tracking {
    // Confirmed tracks choose first.
    const tentative = this.#targets.filter((target) => !target.confirmed);
    const confirmed = this.#targets.filter((target) => target.confirmed);
    const free = assign(tentative, assign(confirmed, measurements, triangle), triangle);

    const living = this.#targets.filter((target) => !target.ended).map((target) => target.unswapped(triangle));
    for (const target of living) target.confirmed ||= target.established;
    this.#targets = mergeParts(living, cellOf(triangle));
    for (const measurement of free)
      if (!measurement.doubtful) this.#targets.push(new Target(measurement, timeS, triangle));

    const tracking: Tracking = { tracks: [], scales: [] };
    for (const target of this.#targets) {
      if (!this.#isShown(target)) continue;
      target.id ??= this.#ids.next();
      tracking.tracks.push(target.report(target.id));
      if (target.scale) tracking.scales.push(target.scale);
    }
    if (tracking.tracks.length > 1) tracking.tracks.sort((a, b) => a.id - b.id);
    return tracking;
  }

  #isShown(target: Target): boolean {
    if (!target.confirmed || (target.refuted && target.lost) || target.motion.estimate.rangeM < 0) return false;
    if (target.id === undefined && target.undecided) return false;
    return this.kind === 'all' || target.moving === (this.kind === 'moving');
  }
}

/** Gives each target its measurement or a miss, and returns the measurements left over. */
function assign(
  targets: readonly Target[],
  measurements: readonly Measurement[],
  triangle: Triangle,
): readonly Measurement[] {
  if (targets.length === 0) return measurements;
  const matches = bestMatches(targets.map((target) => measurements.map((one) => target.affinity(one))));
  targets.forEach((target, row) => {
    const match = matches.find((pair) => pair[0] === row);
    if (match) target.hit(measurements[match[1]], triangle);
    else target.miss();
  });
  return measurements.filter((_, column) => !matches.some((pair) => pair[1] === column));
}
