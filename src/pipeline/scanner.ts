import type { TargetKind } from '../config/options.js';
import { BeamMerger } from '../detect/plot-extractor.js';
import type { Measurement } from '../model/detection.js';
import type { Sweep } from '../model/sweep.js';
import { waveformOf } from '../model/sweep.js';
import type { Track } from '../model/track.js';
import { turnDeg } from '../model/units.js';
import { cellOf } from '../physics/fmcw.js';
import type { TrackIds } from '../track/ids.js';
import { MOVING_MPS } from '../track/kind.js';
import { ScanTracker } from '../track/scan-tracker.js';

/** An antenna that has not gone this far in this long stands still. */
const [LEAST_TURN_DEG, STILL_AFTER_S] = [1, 1];

/** The way from measurements to tracks while the antenna turns. */
export class Scanner {
  readonly #merger = new BeamMerger();
  readonly #tracker: ScanTracker;
  #mark?: { readonly azimuthDeg: number; readonly timeS: number };
  #lastDeg?: number;

  constructor(ids: TrackIds) {
    this.#tracker = new ScanTracker(ids);
  }

  isTurning({ azimuthDeg, timeS }: Sweep): boolean {
    if (azimuthDeg === undefined) return false;
    if (!this.#mark || Math.abs(turnDeg(this.#mark.azimuthDeg, azimuthDeg)) > LEAST_TURN_DEG)
      this.#mark = { azimuthDeg, timeS };
    return timeS - this.#mark.timeS < STILL_AFTER_S;
  }

  update(
    measurements: readonly Measurement[],
    sweep: Sweep,
    kind: TargetKind = 'all',
  ): { merged: Measurement[]; tracks: Track[] } {
    const { azimuthDeg = 0, timeS } = sweep;
    const cell = cellOf(waveformOf(sweep));
    // Everything changes as the beam goes by, so only Doppler tells what moves.
    const merged = this.#merger
      .add(measurements, azimuthDeg, timeS, cell)
      .filter(({ velocityMps }) => kind === 'all' || Math.abs(velocityMps) >= MOVING_MPS === (kind === 'moving'));
    const turnedDeg = turnDeg(this.#lastDeg ?? azimuthDeg, azimuthDeg);
    this.#lastDeg = azimuthDeg;
    return { merged, tracks: this.#tracker.update(merged, timeS, turnedDeg, cell) };
  }
}
