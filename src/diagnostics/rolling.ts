import type { Notice } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { hasSameSettings } from '../model/sweep.js';
import { Inspector } from './inspector.js';

const STRETCH_S = 2;

/** What `inspect` would say of the last whole stretch of a running source. */
export class RollingInspection {
  findings: readonly Notice[] = [];
  #stretch?: { readonly first: Capture; readonly inspector: Inspector };

  add(capture: Capture): void {
    const first = this.#stretch?.first;
    if (!this.#stretch || (first && !hasSameSettings(first, capture))) {
      this.#stretch = { first: capture, inspector: new Inspector() };
    }
    this.#stretch.inspector.add(capture);
    if (capture.timeS - this.#stretch.first.timeS < STRETCH_S) return;
    // The count of sweeps says nothing of so short a stretch.
    this.findings = this.#stretch.inspector.conclude(0).findings.filter(({ code }) => code !== 'sweeps');
    this.#stretch = undefined;
  }
}
