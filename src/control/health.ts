import { RollingInspection } from '../diagnostics/rolling.js';
import type { Processed } from '../model/frame.js';
import type { Notice } from '../model/notice.js';
import type { Instrument } from '../pipeline/instrument.js';

const RECENT_MS = 30_000;
/** Notes that a view shows beside the warnings, since they say what became of something that the user asked for. */
const SHOWN_NOTES = ['reconnected', 'recording', 'background'];

/** What is wrong with a run now: its recent warnings, and what `inspect` would find. */
export class Health {
  #inspection = new RollingInspection();
  readonly #latest = new Map<string, { readonly notice: Notice; readonly atMs: number }>();

  add({ frame, capture }: Processed, { seen, setup, options }: Instrument): void {
    if (frame.gapS) this.#inspection = new RollingInspection();
    this.#inspection.add({ frame, capture }, seen, setup.corrector?.offsetM ?? options.rangeOffsetM);
  }

  hear(notice: Notice): void {
    if (notice.code === 'reconnected') this.#latest.delete('disconnected');
    if (notice.level === 'warning' || SHOWN_NOTES.includes(notice.code))
      this.#latest.set(notice.code, { notice, atMs: performance.now() });
  }

  /** Of the signal. What was said about the run stays. */
  forget(): void {
    this.#inspection = new RollingInspection();
  }

  /** While the device is away, that is all there is to say. */
  notices(isConnected: boolean): Notice[] {
    if (!isConnected) return [this.#latest.get('disconnected')].flatMap((one) => one?.notice ?? []);
    const { findings } = this.#inspection;
    const sinceMs = performance.now() - RECENT_MS;
    const recent = [...this.#latest.values()].filter(
      ({ notice, atMs }) => atMs > sinceMs && !findings.some(({ code }) => code === notice.code),
    );
    return [...recent.map(({ notice }) => notice), ...findings];
  }
}
