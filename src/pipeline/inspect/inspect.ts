import { BeatnoteError } from '../../model/errors.js';
import { type Notice, type Notify, note, warning } from '../../model/notice.js';
import type { ChannelRole } from '../../model/options.js';
import { isReport } from '../../model/report.js';
import { channelsOf, type Sweep, swapped } from '../../model/sweep.js';
import { count } from '../../model/text.js';
import { Survey } from '../../solve/survey.js';
import { type FramedStream, frameStream } from '../../sources/framing/frame-stream.js';
import type { SampleStream } from '../../sources/framing/sample-stream.js';
import type { SourceContext, SweepSource } from '../../sources/source.js';
import { wiringFaultOf } from '../../sources/wiring.js';
import { impliedOptions, kindOf, openSource } from '../open-source.js';
import { type RadarOptions, resolveOptions } from '../options.js';
import { type ChannelReport, ChannelWatch } from './channels.js';
import { HumWatch } from './hum.js';
import { sweepFindings } from './sweeps.js';

const LIVE_DURATION_S = 3;
/** Cutting sweeps asks for a band, and nothing that is reported here depends on it. */
const ANY_BAND = { carrierHz: 24.125e9, bandwidthHz: 240e6 };

export interface Inspection {
  readonly sampleRateHz: number;
  readonly frames: number;
  readonly channels: readonly ChannelReport[];
  readonly rampS?: number;
  readonly sweeps: number;
  readonly lostSweeps: number;
  readonly findings: readonly Notice[];
}

/** Reads a file, or a few seconds of a live source, and says what is in it and what is wrong with it. */
export async function inspect(name: string, given: RadarOptions): Promise<Inspection> {
  const resolved = await resolveOptions(given);
  const stated = { ...(await impliedOptions(name, resolved)), ...resolved };
  const kind = await kindOf(name);
  const takesBand =
    kind === 'file' || stated.device === 'lines' || (kind === 'audio' && stated.rampGenerator === undefined);
  const lacksBand = takesBand && !(stated.carrierHz && stated.bandwidthHz);
  const durationS = stated.durationS ?? (kind === 'file' ? Infinity : LIVE_DURATION_S);
  const options = { ...stated, ...(lacksBand && ANY_BAND), durationS };

  const notices = new Map<string, Notice>();
  const notify: Notify = (notice) => {
    if (!notices.has(notice.code) && !(lacksBand && notice.code === 'settings')) notices.set(notice.code, notice);
  };
  const source = await openSource(name, options, notify);
  const inspector = new Inspector({ options, notify });
  const stop = (): void => void source.close();
  options.signal?.addEventListener('abort', stop);
  try {
    await ('sweeps' in source ? inspector.readSweeps(source) : inspector.readSamples(source));
  } finally {
    options.signal?.removeEventListener('abort', stop);
    await source.close();
  }
  options.signal?.throwIfAborted();
  return inspector.conclude([...notices.values()]);
}

class Inspector {
  readonly #context: SourceContext;
  readonly #survey = new Survey();
  readonly #hum = new HumWatch();
  #watch = new ChannelWatch(0, 0);
  #roles?: readonly ChannelRole[];
  #unframed?: Notice;
  /** The most at once, from a module that gives only targets. */
  #reportedTargets?: number;
  #shape: Sweep['shape'];
  #sweeps = 0;
  #lostSweeps = 0;
  #rampSumS = 0;

  constructor(context: SourceContext) {
    this.#context = context;
  }

  readSweeps(source: SweepSource): Promise<void> {
    return this.#read(source, ({ up, down, shape, waveform: { sampleRateHz } }) => {
      if (!this.#roles) this.#watch = new ChannelWatch(channelsOf(up).length, sampleRateHz);
      this.#roles = up.q ? ['i', 'q'] : ['beat'];
      this.#watch.add(channelsOf(up));
      if (!shape) this.#watch.add(channelsOf(down));
    });
  }

  /** Every sample is measured, whether or not sweeps can be cut from them. */
  async readSamples(stream: SampleStream): Promise<void> {
    const { durationS = Infinity } = this.#context.options;
    const watch = new ChannelWatch(stream.channelCount, stream.sampleRateHz);
    this.#watch = watch;
    async function* watched(): AsyncGenerator<Float64Array[]> {
      for await (const block of stream.blocks) {
        watch.add(block);
        yield block;
        if (watch.durationS >= durationS) return;
      }
    }
    const blocks = watched();
    let framed: FramedStream | undefined;
    try {
      framed = await frameStream({ ...stream, blocks }, this.#context);
    } catch (error) {
      if (!(error instanceof BeatnoteError && ['signal', 'usage'].includes(error.code))) throw error;
      this.#unframed = warning('no-sync', error.message);
    }
    this.#roles = framed?.roles;
    if (framed) await this.#read(framed);
    for await (const _ of blocks);
  }

  conclude(notices: readonly Notice[]): Inspection {
    const watch = this.#watch;
    const rampS = this.#rampSumS > 0 ? this.#rampSumS / this.#sweeps : undefined;
    const [sweeps, lostSweeps] = [this.#sweeps, this.#lostSweeps];
    const fault =
      this.#reportedTargets === undefined
        ? wiringFaultOf(watch.meter, this.#unframed ? 'unframed' : 'framed')
        : note(
            'targets',
            `the module gives no samples; it reported up to ${count(this.#reportedTargets, 'target')} at once`,
          );
    const found = fault
      ? [fault]
      : [
          ...(this.#unframed ? [this.#unframed] : sweepFindings(this.#survey, sweeps, lostSweeps, this.#shape)),
          ...watch.findings(this.#roles),
          ...this.#hum.findings(rampS),
        ];
    return {
      sampleRateHz: watch.sampleRateHz,
      frames: watch.meter.frames,
      channels: watch.reports(this.#roles),
      rampS,
      sweeps,
      lostSweeps,
      findings: [...notices.filter(({ code }) => code !== fault?.code), ...found].sort((a, b) =>
        b.level.localeCompare(a.level),
      ),
    };
  }

  async #read(source: SweepSource, onSweep?: (sweep: Sweep) => void): Promise<void> {
    const { durationS = Infinity, swapIq } = this.#context.options;
    for await (const sweep of source.sweeps) {
      if (sweep.timeS > durationS) break;
      this.#sweeps++;
      if (isReport(sweep)) {
        this.#reportedTargets = Math.max(this.#reportedTargets ?? 0, sweep.targets.length);
        continue;
      }
      onSweep?.(sweep);
      this.#hum.add(sweep);
      this.#survey.add(swapIq ? swapped(sweep) : sweep);
      this.#shape = sweep.shape;
      this.#rampSumS += sweep.waveform.rampS;
    }
    this.#lostSweeps = source.lostSweeps;
  }
}
