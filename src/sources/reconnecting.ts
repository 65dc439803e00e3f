import { type Controls, overlaid, type SourceOptions, type SweepRequest } from '../config/options.js';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { waveformOf } from '../model/sweep.js';
import { count } from '../model/text.js';
import type { Waveform } from '../model/waveform.js';
import { type Clock, sleep } from './devices/links/clock.js';
import type { SourceContext, SweepSource } from './source.js';

const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [250, 5000];
/** Of a period. Times that are whole periods apart may fall short by rounding. */
const SLACK = 1e-6;

/** Opens the same device again, with these options over those that it was first opened with. */
export type Reopen = (settings: SourceOptions, notify: Notify, signal: AbortSignal) => Promise<SweepSource>;

/** A device that is opened again whenever it is lost. Its time and its count of lost sweeps run on. */
export class Reconnecting implements SweepSource {
  readonly sweeps: AsyncIterable<Capture> = this.#captures();
  readonly configure?: SweepSource['configure'];
  connected = true;
  #source: SweepSource;
  readonly #reopen: Reopen;
  readonly #context: SourceContext;
  readonly #clock: Clock;
  readonly #closing = new AbortController();
  #opening?: Promise<unknown>;
  #asked: SweepRequest;
  #waveform?: Waveform;
  /** As it was given, with the count so far. */
  #last?: Capture & { readonly lostSweeps: number };
  #periodS = Infinity;
  /** It lasts until a sweep comes, through any openings that give none. */
  #outage = { untilS: Infinity, waitMs: FIRST_WAIT_MS };
  /** What the present connection's times and count lack. */
  #earlier = { timeS: 0, lostSweeps: 0 };

  constructor(source: SweepSource, reopen: Reopen, context: SourceContext, clock: Clock) {
    this.#clock = clock;
    this.#source = source;
    this.#reopen = reopen;
    this.#context = context;
    this.#asked = context.options;
    this.configure = source.configure && ((request): Promise<Waveform> => this.#configure(request));
  }

  get lostSweeps(): number {
    return this.connected ? this.#earlier.lostSweeps + this.#source.lostSweeps : (this.#last?.lostSweeps ?? 0);
  }

  get controls(): Controls | undefined {
    return this.#source.controls;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#opening?.catch(() => undefined);
    await this.#source.close();
  }

  async #configure(request: SweepRequest): Promise<Waveform> {
    if (!this.connected) throw new BeatnoteError('link', 'the device is away; try again when it is back');
    const isSameMode = (request.mode ?? this.controls?.mode) === this.controls?.mode;
    this.#waveform = await (this.#source.configure?.(request) as Promise<Waveform>);
    this.#asked = overlaid(isSameMode ? this.#asked : {}, request);
    return this.#waveform;
  }

  async *#captures(): AsyncGenerator<Capture> {
    for (;;) {
      try {
        for await (const capture of this.#source.sweeps) yield this.#continued(capture);
        return;
      } catch (error) {
        // What never worked is more likely set up wrongly than unplugged.
        if (!(error instanceof BeatnoteError) || !this.#last) throw error;
        if (!(await this.#seek(error))) return;
      }
    }
  }

  #continued(capture: Capture): Capture {
    const ownLost = capture.lostSweeps ?? this.#source.lostSweeps;
    const last = this.#last;
    const gapS = last && !this.connected ? this.#bridge(last, capture, ownLost) : capture.gapS;
    const timeS = this.#earlier.timeS + capture.timeS;
    const lostSweeps = this.#earlier.lostSweeps + ownLost;
    if (last && !gapS && lostSweeps === last.lostSweeps) this.#periodS = timeS - last.timeS;
    if (capture.kind !== 'report') this.#waveform ??= waveformOf(capture);
    this.#last = Object.assign({}, capture, { timeS, gapS, lostSweeps });
    return this.#last;
  }

  /** Joins a new connection's first capture to the last one, by the clock, and gives the time between them. */
  #bridge(last: Capture & { readonly lostSweeps: number }, first: Capture, ownLost: number): number {
    const periodS = Number.isFinite(this.#periodS) ? this.#periodS : 2 * last.timeS || SLACK;
    const gapS = Math.max(periodS, (first.unixTimeS ?? 0) - (last.unixTimeS ?? 0));
    const missed = Math.floor(gapS / periodS + SLACK) - 1;
    this.#earlier = { timeS: last.timeS + gapS - first.timeS, lostSweeps: last.lostSweeps + missed - ownLost };
    this.connected = true;
    this.#context.notify(note('reconnected', `back after ${gapS.toFixed(1)} s, with ${count(missed, 'sweep')} lost`));
    return gapS;
  }

  /** Resolves to false if it is closed first. */
  async #seek(loss: BeatnoteError): Promise<boolean> {
    const { notify, options } = this.#context;
    const { signal } = this.#closing;
    const lastS = this.#last?.timeS ?? 0;
    if (this.connected) {
      const cause = loss.message.split(';')[0];
      notify(warning('disconnected', `at ${lastS.toFixed(1)} s, ${cause}; trying again until it is back`));
      const leftS = (options.durationS ?? Infinity) - lastS;
      this.#outage = { untilS: this.#clock.nowS() + leftS, waitMs: FIRST_WAIT_MS };
    }
    this.connected = false;
    const settings = this.#settings();
    await this.#source.close();

    let failure: unknown = loss;
    while (this.#clock.nowS() < this.#outage.untilS) {
      const { waitMs } = this.#outage;
      this.#outage.waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS);
      try {
        await sleep(this.#clock, waitMs, signal);
        // What it says while opening, it has said before.
        const relay: Notify = (notice) => this.connected && notify(notice);
        this.#opening = this.#reopen(settings, relay, signal).then((source) => {
          this.#source = source;
        });
        await this.#opening;
        return !signal.aborted;
      } catch (error) {
        if (signal.aborted) return false;
        if (!(error instanceof BeatnoteError)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  /** Those in force, which a device that has reset no longer has. Their band was permitted when they were set. */
  #settings(): SourceOptions {
    const { controls } = this;
    if (!controls || !this.#waveform) return {};
    const { carrierHz, bandwidthHz, rampS } = overlaid<SweepRequest>(this.#waveform, this.#asked);
    const held = { carrierHz, bandwidthHz, rampS };
    const kept = Object.entries(held).map(([key, value]) => [
      key,
      controls.adjustable.some((own) => own === key) ? value : undefined,
    ]);
    return {
      ...Object.fromEntries(kept),
      mode: controls.mode,
      sampleRateHz: this.#asked.sampleRateHz,
      allowOutOfBand: true,
    };
  }
}
