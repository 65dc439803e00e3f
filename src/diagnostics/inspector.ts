import type { ChannelRole } from '../config/options.js';
import { type Notice, note } from '../model/notice.js';
import { channelsOf } from '../model/signal.js';
import type { Capture, Sweep } from '../model/sweep.js';
import { isFmcw, signalsOf, waveformOf } from '../model/sweep.js';
import { count } from '../model/text.js';
import { ChannelMeter, type ChannelReport } from './channels.js';
import { HumMeter } from './hum.js';
import { PeakStatistics, type Seen } from './peak-statistics.js';
import { type RangeAxis, sweepFindings } from './sweeps.js';
import { wiringFaultOf } from './wiring.js';

export interface Inspection {
  readonly sampleRateHz: number;
  readonly frames: number;
  readonly channels: readonly ChannelReport[];
  readonly rampS?: number;
  readonly sweeps: number;
  readonly lostSweeps: number;
  readonly findings: readonly Notice[];
  /** Of a file of numpy or MATLAB. */
  readonly arrays?: readonly {
    readonly name: string;
    readonly shape: readonly number[];
    readonly complex: boolean;
    readonly rms: number;
  }[];
}

/** The stream that sweeps were cut from, which the caller measures, and why none could be cut if so. */
export interface RawStream {
  readonly channels: ChannelMeter;
  readonly roles?: readonly ChannelRole[];
  readonly fault?: Notice;
}

/** Examines captures for what would keep them from being solved. */
export class Inspector {
  readonly #stream?: RawStream;
  readonly #peaks = new PeakStatistics();
  readonly #hum = new HumMeter();
  #channels?: ChannelMeter;
  /** The most at once, from a module that gives only targets. */
  #reportedTargets?: number;
  #last?: Sweep;
  #sweeps = 0;
  #rampSumS = 0;

  constructor(stream?: RawStream) {
    this.#stream = stream;
  }

  add(capture: Capture, seen?: Seen): void {
    this.#sweeps++;
    if (capture.kind === 'report') {
      this.#reportedTargets = Math.max(this.#reportedTargets ?? 0, capture.targets.length);
      return;
    }
    const [signals, waveform] = [signalsOf(capture), waveformOf(capture)];
    if (!this.#stream) {
      this.#channels ??= new ChannelMeter(channelsOf(signals[0]).length, waveform.sampleRateHz);
      for (const ramp of signals) this.#channels.add(channelsOf(ramp));
    }
    if (capture.kind !== 'pulsed') this.#hum.add(capture);
    if (isFmcw(capture)) this.#peaks.add(capture, seen);
    this.#last = capture;
    this.#rampSumS += waveform.rampS;
  }

  /** Warnings come first. */
  conclude(lostSweeps: number, notices: readonly Notice[] = [], axis?: RangeAxis): Inspection {
    const [sweeps, last] = [this.#sweeps, this.#last];
    const ownRoles = last && (signalsOf(last)[0].q ? (['i', 'q'] as const) : (['beat'] as const));
    const own: RawStream = { channels: this.#channels ?? new ChannelMeter(0, 0), roles: ownRoles };
    const { channels, roles, fault: unframed } = this.#stream ?? own;
    const rampS = last && this.#rampSumS / sweeps;
    const targets = this.#reportedTargets;
    const fault =
      targets === undefined
        ? wiringFaultOf(channels.meter, unframed ? 'unframed' : 'framed')
        : note('targets', `the module gives no samples; it reported up to ${count(targets, 'target')} at once`);
    const found = fault
      ? [fault]
      : [
          ...(unframed ? [unframed] : sweepFindings(this.#peaks, { sweeps, lostSweeps }, last?.kind, axis)),
          ...channels.findings(roles),
          ...this.#hum.findings(rampS),
        ];
    const findings = [...notices.filter(({ code }) => code !== fault?.code), ...found];
    return {
      sampleRateHz: channels.sampleRateHz,
      frames: channels.meter.frames,
      channels: channels.reports(roles),
      rampS,
      sweeps,
      lostSweeps,
      findings: findings.sort((a, b) => b.level.localeCompare(a.level)),
    };
  }
}
