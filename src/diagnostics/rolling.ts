import type { Detection } from '../model/detection.js';
import type { Processed } from '../model/frame.js';
import type { Notice } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { hasSameSettings, isFmcw } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { Inspector } from './inspector.js';
import type { Seen } from './peak-statistics.js';
import { NO_ECHO } from './sweeps.js';

const STRETCH_S = 2;

/** What the run's own detector made of a capture. */
interface Found extends Partial<Omit<Seen, 'reflectors'>> {
  readonly detections: readonly (Detection & { readonly motion: string })[];
}

/** What `inspect` would say of the last whole stretch of a running source. */
export class RollingInspection {
  findings: readonly Notice[] = [];
  #stretch?: { readonly first: Capture; readonly inspector: Inspector };

  #hasWorked = false;

  /** A radar that has once tracked a target works, so from then on silence means only that nothing is there. */
  add({ frame, capture: raw }: Processed, found: Found | undefined, offsetM = 0): void {
    this.#hasWorked ||= frame.tracks.length > 0;
    // The frame has the bandwidth as a calibration corrects it.
    const capture = isFmcw(raw) && frame.waveform ? { ...raw, waveform: frame.waveform } : raw;
    const first = this.#stretch?.first;
    if (!this.#stretch || (first && !hasSameSettings(first, capture))) {
      this.#stretch = { first: capture, inspector: new Inspector() };
    }
    const reflectors = (found?.detections ?? [])
      .filter(({ motion }) => motion === 'still')
      .map(({ rangeM = 0, snrDb = 0 }) => ({ rangeM: rangeM + offsetM, snrDb, power: fromDb(snrDb) }));
    this.#stretch.inspector.add(
      capture,
      found?.tones && { tones: found.tones, imbalance: found.imbalance, reflectors },
    );
    if (capture.timeS - this.#stretch.first.timeS < STRETCH_S) return;
    // The count of sweeps says nothing of so short a stretch.
    const { findings } = this.#stretch.inspector.conclude(0, [], { offsetM });
    this.findings = findings.filter((one) => one.code !== 'sweeps' && !(this.#hasWorked && one === NO_ECHO));
    this.#stretch = undefined;
  }
}
