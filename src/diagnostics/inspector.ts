import { type Notice, note } from '../model/notice.js';
import type { ChannelRole } from '../config/options.js';
import { type Capture, isReport } from '../model/report.js';
import { channelsOf, type Sweep } from '../model/sweep.js';
import { count } from '../model/text.js';
import { Survey } from './peak-statistics.js';
import { wiringFaultOf } from './wiring.js';
import { type ChannelReport, ChannelWatch } from './channels.js';
import { HumWatch } from './hum.js';
import { sweepFindings } from './sweeps.js';

export interface Inspection {
  readonly sampleRateHz: number;
  readonly frames: number;
  readonly channels: readonly ChannelReport[];
  readonly rampS?: number;
  readonly sweeps: number;
  readonly lostSweeps: number;
  readonly findings: readonly Notice[];
}

/** The stream that sweeps were cut from, which the caller measures, and why none could be cut if so. */
export interface Uncut {
  readonly watch: ChannelWatch;
  readonly roles?: readonly ChannelRole[];
  readonly fault?: Notice;
}

/** Examines captures for what would keep them from being solved. */
export class Inspector {
  readonly #uncut?: Uncut;
  readonly #survey = new Survey();
  readonly #hum = new HumWatch();
  #watch?: ChannelWatch;
  /** The most at once, from a module that gives only targets. */
  #reportedTargets?: number;
  #last?: Sweep;
  #sweeps = 0;
  #rampSumS = 0;

  constructor(uncut?: Uncut) {
    this.#uncut = uncut;
  }

  add(capture: Capture): void {
    this.#sweeps++;
    if (isReport(capture)) {
      this.#reportedTargets = Math.max(this.#reportedTargets ?? 0, capture.targets.length);
      return;
    }
    const { up, down, shape, waveform } = capture;
    if (!this.#uncut) {
      this.#watch ??= new ChannelWatch(channelsOf(up).length, waveform.sampleRateHz);
      for (const ramp of shape ? [up] : [up, down]) this.#watch.add(channelsOf(ramp));
    }
    if (shape !== 'pulsed') this.#hum.add(capture);
    if (shape !== 'pulsed' && shape !== 'cw') this.#survey.add(capture);
    this.#last = capture;
    this.#rampSumS += waveform.rampS;
  }

  /** Warnings come first. */
  conclude(lostSweeps: number, notices: readonly Notice[] = []): Inspection {
    const [sweeps, last] = [this.#sweeps, this.#last];
    const ownRoles = last && (last.up.q ? (['i', 'q'] as const) : (['beat'] as const));
    const own: Uncut = { watch: this.#watch ?? new ChannelWatch(0, 0), roles: ownRoles };
    const { watch, roles, fault: unframed } = this.#uncut ?? own;
    const rampS = last && this.#rampSumS / sweeps;
    const targets = this.#reportedTargets;
    const fault =
      targets === undefined
        ? wiringFaultOf(watch.meter, unframed ? 'unframed' : 'framed')
        : note('targets', `the module gives no samples; it reported up to ${count(targets, 'target')} at once`);
    const found = fault
      ? [fault]
      : [
          ...(unframed ? [unframed] : sweepFindings(this.#survey, sweeps, lostSweeps, last?.shape)),
          ...watch.findings(roles),
          ...this.#hum.findings(rampS),
        ];
    const findings = [...notices.filter(({ code }) => code !== fault?.code), ...found];
    return {
      sampleRateHz: watch.sampleRateHz,
      frames: watch.meter.frames,
      channels: watch.reports(roles),
      rampS,
      sweeps,
      lostSweeps,
      findings: findings.sort((a, b) => b.level.localeCompare(a.level)),
    };
  }
}
