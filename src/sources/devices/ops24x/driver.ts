import type { Controls, SweepRequest } from '../../../config/options.js';
import { phaseRateOf } from '../../../dsp/phase-rate.js';
import { mean } from '../../../dsp/statistics.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import type { Iq, Signal } from '../../../model/signal.js';
import { fromCodes } from '../../../model/signal.js';
import type { Sweep } from '../../../model/sweep.js';
import { sawtoothOrCw } from '../../../model/sweep.js';
import { printable } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';
import { LIGHT_MPS } from '../../../physics/fmcw.js';
import { permit } from '../../band.js';
import { checkMode } from '../../modes.js';
import type { SourceContext } from '../../source.js';
import { lineCutter } from '../line-cutter.js';
import type { Link } from '../links/link.js';
import { announce, type Module } from '../module.js';
import { Port } from '../port.js';
import { countsOf, modelOf, NO_REPLY, type OpsModel, type OpsReply, parseReply } from './replies.js';
import { BUFFER_SAMPLES, COMBO_START_HZ, PADDING, planDoppler, planRanging } from './settings.js';

const ADC_BITS = 12;
const ANSWER_MS = 1000;
const REPLY_MS = 250;
const QUIET_MS = 100;
const BUFFER_MS = 1800;
const SAME_BAND_SHARE = 0.01;
const MODES = { 'OPS241-B': ['sawtooth'], 'OPS243-C': ['sawtooth', 'cw'], 'OPS243-A': ['cw'] } as const;

const isRaw = (reply: OpsReply): boolean => 'I' in reply || 'Q' in reply;

/** An OmniPreSense sensor, set to print raw I and Q. Nothing here writes its flash. */
export class Ops24x implements Module {
  readonly port: Port<OpsReply>;
  readonly itemsPerSweep = 2;
  readonly #context: SourceContext;
  #model: OpsModel = 'OPS243-C';
  #isCw = false;
  #waveform?: Waveform;
  #isSigned = false;
  /** Which way echoes turn is not documented, so it is learned. */
  #phaseRateSum = 0;

  constructor(link: Link, context: SourceContext) {
    const cut = lineCutter();
    this.port = new Port(link, 'ops24x', (chunk) => cut(chunk).map(parseReply));
    this.#context = context;
  }

  async start(): Promise<void> {
    const { options } = this.#context;
    if (options.channels) throw usageError('an OPS24x always gives I and Q; leave out --channels');
    await this.#idle();
    const product = printable(String(await this.#ask('?P', 'Product')));
    this.port.recognised = true;
    const model = modelOf(product);
    if (!model) {
      throw new BeatnoteError('device', `${this.port.name} is an "${product}"; use an OPS241-B, OPS243-C or OPS243-A`);
    }
    this.#model = model;
    await this.#apply(options);
  }

  get controls(): Controls {
    const band = this.#model === 'OPS241-B' ? (['carrierHz', 'bandwidthHz'] as const) : [];
    const [mode, adjustable] = this.#isCw ? (['cw', []] as const) : (['sawtooth', [...band, 'rampS']] as const);
    return { mode, modes: MODES[this.#model], adjustable };
  }

  configure(request: SweepRequest): Promise<Waveform> {
    const { mode } = this.controls;
    if ((request.mode ?? mode) !== mode) return this.#apply(request);
    const { carrierHz, bandwidthHz, rampS, sampleRateHz } = this.#waveform as Waveform;
    if (this.#isCw) return this.#apply({ ...request, mode, sampleRateHz: request.sampleRateHz ?? sampleRateHz });
    return this.#apply({
      mode,
      carrierHz: request.carrierHz ?? carrierHz,
      bandwidthHz: request.bandwidthHz ?? bandwidthHz,
      rampS: request.rampS ?? (request.sampleRateHz ? undefined : rampS),
      sampleRateHz: request.sampleRateHz,
    });
  }

  async read(): Promise<Sweep[] | string> {
    const first = await this.port.next(BUFFER_MS, isRaw);
    if (!first) throw this.port.failure('no raw samples after "PA"');
    const second = 'I' in first.item ? await this.port.next(BUFFER_MS, isRaw) : undefined;
    const [i, q] = [first.item.I, second?.item.Q].map((value) => countsOf(value, BUFFER_SAMPLES));
    if (!i || !q) {
      // The next I has been taken, so its Q must go too.
      if (second && 'I' in second.item) await this.port.next(BUFFER_MS, isRaw);
      return 'lacked its I or its Q';
    }
    this.#isSigned ||= Math.min(...i, ...q) < 0;
    const scaled = (counts: number[]): Float64Array =>
      this.#isSigned ? Float64Array.from(counts, (count) => count / 2 ** ADC_BITS) : fromCodes(counts, ADC_BITS);
    const signal = this.#inIqOrder({ i: scaled(i), q: scaled(q) });
    return [sawtoothOrCw(signal, this.#waveform as Waveform, first.timeS)];
  }

  async stop(): Promise<void> {
    if (!this.port.recognised) return;
    for (const command of ['PI', 'Or', 'or']) await this.#tell(command);
  }

  async #apply(request: SweepRequest): Promise<Waveform> {
    const model = this.#model;
    const isCw = checkMode(`an ${model}`, request, MODES[model]) === 'cw';
    const isRanging = model === 'OPS241-B' || !isCw;
    const { commands, waveform: planned } = isRanging ? planRanging(model, request) : planDoppler(model, request);
    const isFixed = planned.carrierHz === 0;
    if (!isFixed) permit(planned, this.#context);
    const before = this.#waveform;
    if (isFixed && before && !this.#isCw) this.#checkFixed(before, request);

    if (before) await this.#idle();
    for (const command of commands) await this.#tell(command);
    const waveform = isRanging ? await this.#readBack(planned) : planned;
    if (isFixed) {
      this.#checkFixed(waveform, request);
      permit(waveform, this.#context);
    }
    this.#waveform = waveform;
    this.#isCw = isCw;
    await this.#ask('PA', 'PowerMode');
    return announce(model, waveform, this.#isCw ? 'I/Q' : 'sawtooth, I/Q', this.#context);
  }

  /** The bandwidth follows from the range resolution, which is the one thing whose reply is documented. */
  async #readBack(planned: Waveform): Promise<Waveform> {
    const bandwidthHz =
      1e6 * Math.round(LIGHT_MPS / (2e6 * PADDING * Number(await this.#ask('?z', 'RangeResolution'))));
    const isFixed = planned.carrierHz === 0;
    if (
      isFixed
        ? !(bandwidthHz > 0 && bandwidthHz < Infinity)
        : Math.abs(bandwidthHz / planned.bandwidthHz - 1) > SAME_BAND_SHARE
    ) {
      const fault = `${this.port.name} reports a bandwidth of ${bandwidthHz / 1e6} MHz, which it was not asked for`;
      throw new BeatnoteError('device', `${fault}; update its firmware`);
    }
    return isFixed ? { ...planned, carrierHz: COMBO_START_HZ + bandwidthHz / 2, bandwidthHz } : planned;
  }

  #checkFixed(own: Waveform, { carrierHz = own.carrierHz, bandwidthHz = own.bandwidthHz }: Partial<Waveform>): void {
    const offHz = Math.max(Math.abs(carrierHz - own.carrierHz), Math.abs(bandwidthHz - own.bandwidthHz));
    if (offHz < SAME_BAND_SHARE * own.bandwidthHz) return;
    const band = `${formatSi(own.bandwidthHz, 'Hz')} around ${formatSi(own.carrierHz, 'Hz')}`;
    throw new BeatnoteError('setting', `an ${this.#model} sweeps ${band} only; leave out --bandwidth and --carrier`);
  }

  /** The port may have opened in the middle of a long dump. */
  async #idle(): Promise<void> {
    this.port.write('\nPI\n');
    await this.port.drain(QUIET_MS, 2 * ANSWER_MS);
  }

  /** One command at a time, as the vendor's own software sends them. Not every command is known to have a reply. */
  async #tell(command: string): Promise<void> {
    this.port.write(`${command}\n`);
    await this.port.next(REPLY_MS, (reply) => reply !== NO_REPLY && !isRaw(reply));
  }

  async #ask(command: string, key: string): Promise<unknown> {
    for (let attempt = 0; attempt < 2; attempt++) {
      this.port.write(`${command}\n`);
      const answer = await this.port.next(ANSWER_MS, (reply) => key in reply);
      if (answer) return answer.item[key];
    }
    throw this.port.unanswered(command);
  }

  /** Ranges are positive, which shows the order of I and Q. Speeds may be either, and keep the order given. */
  #inIqOrder({ i, q }: Iq): Signal {
    if (this.#isCw) return { i, q };
    this.#phaseRateSum += mean(phaseRateOf(i, q));
    return this.#phaseRateSum >= 0 ? { i, q } : { i, q: q.map((value) => -value) };
  }
}
