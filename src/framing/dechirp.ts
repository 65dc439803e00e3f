import type { ChannelRole } from '../config/options.js';
import { Chirp } from '../dsp/chirp.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Iq } from '../model/signal.js';
import { isClipped, mapSignal } from '../model/signal.js';
import type { Sweep } from '../model/sweep.js';
import { count } from '../model/text.js';
import { formatSi } from '../model/units.js';
import { statedBand } from '../sources/band.js';
import { checkMode } from '../sources/modes.js';
import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import { type BeatBand, beatBandOf } from '../sources/sdr/beat-band.js';
import { ChirpLock } from '../sources/sdr/chirp-lock.js';
import { DirectPathFinder } from '../sources/sdr/direct-path.js';
import type { SourceContext } from '../sources/source.js';
import { checkRoles } from './channel-roles.js';
import { type Cutter, signalIn } from './cutter.js';

/** A search costs as much as many triangles, so after each failure it skips further, up to so many. */
const MOST_SKIPPED_TRIANGLES = 32;
const PATIENCE_S = 2;
const ADVICE =
  'check that it is being sent, that --bandwidth and --ramp are its own, and that the receiver hears the transmitter';

/** Turns an SDR's received chirp into sweeps. */
export async function dechirpCutter(
  stream: SampleStream,
  window: SampleWindow,
  { options, notify }: SourceContext,
): Promise<Cutter> {
  const { name, sampleRateHz } = stream;
  const { rampS, channels: roles = ['i', 'q'], swapIq = false } = options;
  checkMode('--dechirp', options, ['fmcw']);
  const band = statedBand(name, options);
  if (!rampS) throw usageError('--dechirp needs the ramp time of the chirp; give --ramp (such as 2ms)');
  if (!roles.includes('q') || stream.channelCount < 2) {
    throw usageError(`--dechirp needs I and Q, and ${name} has none; check --channels`);
  }
  checkRoles(stream, roles, 'ramps');
  const chirp = new Chirp({ ...band, rampS, sampleRateHz });
  const beats = beatBandOf({ ...band, rampS: chirp.rampS, sampleRateHz }, options, notify);
  return new Dechirper(window, { name, sampleRateHz, roles, swapIq, chirp, beats }, notify);
}

interface Dechirping {
  readonly name: string;
  readonly sampleRateHz: number;
  readonly roles: readonly ChannelRole[];
  readonly swapIq: boolean;
  readonly chirp: Chirp;
  readonly beats: BeatBand;
}

class Dechirper implements Cutter {
  readonly roles: readonly ChannelRole[];
  lostSweeps = 0;
  readonly #window: SampleWindow;
  readonly #setup: Dechirping;
  readonly #notify: Notify;
  readonly #finder: DirectPathFinder;
  #lock?: ChirpLock;
  #searchFrom = 0;
  #failedSearches = 0;
  /** Samples lost late in a triangle hardly show in it, so each waits until the next is found in its place. */
  #held?: Sweep;
  #lastS?: number;
  #warnedS = 0;

  constructor(window: SampleWindow, setup: Dechirping, notify: Notify) {
    this.roles = setup.roles;
    this.#window = window;
    this.#setup = setup;
    this.#notify = notify;
    this.#finder = new DirectPathFinder(setup.chirp);
  }

  *cut(): Generator<Sweep> {
    const [window, periodSamples] = [this.#window, 2 * this.#setup.chirp.rampSamples];
    for (;;) {
      window.dropBefore(this.#lock?.at ?? this.#searchFrom);
      const until = this.#lock ? this.#lock.at + periodSamples + 1 : this.#searchFrom + this.#finder.span;
      if (until > window.start + window.length) return;
      if (!this.#lock) {
        this.#search();
        continue;
      }
      const [held, start] = [this.#held, this.#lock.at];
      this.#held = this.#sweep(this.#lock);
      if (!this.#held) [this.#lock, this.#searchFrom] = [undefined, Math.ceil(start + periodSamples / 2)];
      else if (held) yield this.#accounted(held);
    }
  }

  finish(): Sweep[] {
    if (this.#lastS === undefined) {
      throw new BeatnoteError('signal', `no chirp found in ${this.#setup.name}, which needs four triangles; ${ADVICE}`);
    }
    if (this.#held) return [this.#accounted(this.#held)];
    this.#loseUntil((this.#window.start + this.#window.length) / this.#setup.sampleRateHz - this.#setup.chirp.rampS);
    return [];
  }

  get #heard(): Iq {
    const { i, q } = signalIn(this.#window, this.roles) as Iq;
    return this.#setup.swapIq ? { i: q, q: i } : { i, q };
  }

  #search(): void {
    const { name, chirp, beats, sampleRateHz } = this.#setup;
    const stretch = mapSignal(this.#heard, (all) =>
      all.subarray(0, this.#finder.span).map((sample) => (Number.isFinite(sample) ? sample : 0)),
    );
    const found = this.#finder.find(stretch);
    if (found && found.at >= 0) {
      this.#lock = new ChirpLock(chirp, beats.decimator, { ...found, at: this.#searchFrom + found.at });
      this.#failedSearches = 0;
      const where = `${formatSi(this.#lock.at / sampleRateHz, 's')} into ${name}`;
      if (this.#lastS === undefined) this.#notify(note('direct-path', `range zero is the direct path, found ${where}`));
      return;
    }
    this.#searchFrom += 2 * chirp.rampSamples * Math.min(MOST_SKIPPED_TRIANGLES, ++this.#failedSearches);
    const nowS = this.#searchFrom / sampleRateHz;
    if (nowS < Math.max(this.#lastS ?? 0, this.#warnedS) + PATIENCE_S) return;
    this.#warnedS = nowS;
    this.#notify(warning('no-chirp', `no chirp in ${name} at ${nowS.toFixed(1)} s; ${ADVICE}`));
  }

  #sweep(lock: ChirpLock): Sweep | undefined {
    const { chirp, beats, sampleRateHz, swapIq } = this.#setup;
    const [heard, timeS] = [this.#heard, (lock.at + chirp.rampSamples) / sampleRateHz];
    const [up, down] = lock.next(heard, this.#window.start) ?? [];
    if (!up || !down) return undefined;
    const clipped = isClipped(mapSignal(heard, (samples) => samples.subarray(0, 2 * chirp.rampSamples)));
    const { waveform, reachM } = beats;
    return { kind: 'triangle', timeS, waveform, reachM, fixedSlope: true, up, down, clipped, iqSwapped: swapIq };
  }

  #accounted(sweep: Sweep): Sweep {
    const afterGap = this.#loseUntil(sweep.timeS) > 0;
    this.#lastS = sweep.timeS;
    return { ...sweep, afterGap, followsS: afterGap ? undefined : 2 * this.#setup.chirp.rampS };
  }

  /** Counts the triangles between the last that was given and one with its apex at this time. */
  #loseUntil(timeS: number): number {
    if (this.#lastS === undefined) return 0;
    const lost = Math.max(0, Math.round((timeS - this.#lastS) / (2 * this.#setup.chirp.rampS)) - 1);
    this.lostSweeps += lost;
    const what = `dropped ${count(lost, 'sweep')} at ${this.#lastS.toFixed(2)} s, where the direct path jumped or faded`;
    if (lost > 0) this.#notify(warning('loss', `${what}; if the radio loses samples, lower its rate`));
    return lost;
  }
}
