import type { Notice } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { hasSameSettings } from '../model/sweep.js';
import { Inspector } from './inspector.js';

import { NO_ECHO } from './sweeps.js';

const STRETCH_S = 2;

/** What `inspect` would say of the last whole stretch of a running source. */
export class RollingInspection {
  findings: readonly Notice[] = [];
  #stretch?: { readonly first: Capture; readonly inspector: Inspector };

  #hasWorked = false;

  /** A radar that has once tracked a target works, so from then on silence means only that nothing is there. */
  add(capture: Capture, hasTracks: boolean, offsetM = 0): void {
    this.#hasWorked ||= hasTracks;
    const first = this.#stretch?.first;
    if (!this.#stretch || (first && !hasSameSettings(first, capture))) {
      this.#stretch = { first: capture, inspector: new Inspector() };
    }
    this.#stretch.inspector.add(capture);
    if (capture.timeS - this.#stretch.first.timeS < STRETCH_S) return;
    // The count of sweeps says nothing of so short a stretch.
    const { findings } = this.#stretch.inspector.conclude(0, [], { offsetM });
    this.findings = findings.filter((one) => one.code !== 'sweeps' && !(this.#hasWorked && one === NO_ECHO));
    this.#stretch = undefined;
  }
}
