import { bestMatches } from '../dsp/assignment.js';
import type { Expectation, Measurement } from '../model/detection.js';
import type { TargetKind } from '../model/options.js';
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
    for (const target of this.#targets) target.predict(timeS, triangle);
    return this.#targets.flatMap((target) => target.expectation ?? []);
  }

  update(measurements: readonly Measurement[], timeS: number, triangle: Triangle): Tracking {
    // Confirmed tracks choose first.
    let free = measurements;
    for (const confirmed of [true, false]) {
      const targets = this.#targets.filter((target) => target.confirmed === confirmed);
      free = assign(targets, free, triangle);
    }
    const living = this.#targets.filter((target) => !target.ended).map((target) => target.unswapped(triangle));
    for (const target of living) target.confirmed ||= target.established;
    const born = free
      .filter(({ doubtful }) => !doubtful)
      .map((measurement) => new Target(measurement, timeS, triangle));
    this.#targets = [...mergeParts(living, cellOf(triangle)), ...born];

    const shown = this.#targets.filter((target) => this.#isShown(target));
    const tracks = shown.map((target) => {
      target.id ??= this.#ids.next();
      return target.report(target.id);
    });
    return { tracks: tracks.sort((a, b) => a.id - b.id), scales: shown.flatMap(({ scale }) => scale ?? []) };
  }

  #isShown(target: Target): boolean {
    if (!target.confirmed || (target.refuted && target.lost) || target.motion.estimate.rangeM < 0) return false;
    if (target.id === undefined && target.undecided) return false;
    return this.kind === 'all' || target.moving === (this.kind === 'moving');
  }
}

/** Gives each target its measurement or a miss, and returns the measurements left over. */
function assign(targets: readonly Target[], measurements: readonly Measurement[], triangle: Triangle): Measurement[] {
  const matches = new Map(bestMatches(targets.map((target) => measurements.map((one) => target.affinity(one)))));
  targets.forEach((target, row) => {
    const column = matches.get(row);
    if (column === undefined) target.miss();
    else target.hit(measurements[column], triangle);
  });
  const taken = new Set(matches.values());
  return measurements.filter((_, column) => !taken.has(column));
}
