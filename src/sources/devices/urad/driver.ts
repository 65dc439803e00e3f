import type { Controls, SweepRequest } from '../../../config/options.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { type Sweep, untilMiddleS } from '../../../model/sweep.js';
import type { Waveform } from '../../../model/waveform.js';
import { permit } from '../../band.js';
import { checkMode } from '../../modes.js';
import type { SourceContext } from '../../source.js';
import type { Link } from '../links/link.js';
import { announce, type Module } from '../module.js';
import { Port } from '../port.js';
import {
  ACK,
  Command,
  type Config,
  encodeConfig,
  segmentBytes,
  segmentsOf,
  type UradMode,
  unpackReply,
} from './protocol.js';
import { planConfig, waveformOfConfig } from './settings.js';
import { uradSweep } from './sweep.js';

const MODES: readonly UradMode[] = ['fmcw', 'dual-slope', 'sawtooth', 'cw'];
const ANSWER_MS = 250;
/** The shield takes 2 s to boot, and a module left in mid-packet swallows up to eight bytes. */
const FIRST_ATTEMPTS = 14;
const ATTEMPTS = 3;
const REPLY_MS = 800;
const QUIET_MS = 30;
/** A byte too many would follow the rest at once. */
const SURPLUS_MS = 2;
/** On its UART pins the module needs a pause between exchanges. */
const UART_PAUSE_MS = 5;
const USB_BAUD_RATE = 1_000_000;

/** An Anteral uRAD, polled for raw I and Q. Its replies have no framing, so only their length shows damage. */
export class Urad implements Module {
  readonly port: Port<Buffer>;
  readonly #context: SourceContext;
  #mode: UradMode = 'fmcw';
  #request: Partial<Waveform> = {};
  #config?: Config;
  #mayBeOn = false;
  #silentPolls = 0;

  constructor(link: Link, context: SourceContext) {
    this.port = new Port(link, 'urad', (chunk) => [chunk]);
    this.#context = context;
  }

  async start(): Promise<void> {
    const { options } = this.#context;
    if (options.channels) throw usageError('a uRAD always gives I and Q; leave out --channels');
    const config = this.#plan(options);
    this.#mayBeOn = true;
    await this.#command('RF on', [Command.on], FIRST_ATTEMPTS);
    this.port.recognised = true;
    await this.#send(config);
  }

  get controls(): Controls {
    const adjustable =
      this.#mode === 'cw' ? (['carrierHz'] as const) : (['carrierHz', 'bandwidthHz', 'rampS'] as const);
    return { mode: this.#mode, modes: MODES, adjustable };
  }

  configure(request: SweepRequest): Promise<Waveform> {
    return this.#send(this.#plan(request));
  }

  async read(): Promise<Sweep[] | string> {
    const config = this.#config as Config;
    const segments = segmentsOf(config);
    const expected = 2 * segments.reduce((sum, samples) => sum + segmentBytes(samples), 0);
    const startS = this.port.nowS;
    this.port.write(Uint8Array.of(Command.measure));
    let reply = Buffer.alloc(0);
    while (reply.length < expected) {
      const arrival = await this.port.next(reply.length === 0 ? REPLY_MS : ANSWER_MS);
      if (!arrival) break;
      reply = Buffer.concat([reply, arrival.item]);
    }
    this.#silentPolls = reply.length === 0 ? this.#silentPolls + 1 : 0;
    if (this.#silentPolls > 1) throw this.port.unanswered('measure');

    const isUart = (this.#context.options.baudRate ?? USB_BAUD_RATE) < USB_BAUD_RATE;
    const after = await this.port.drain(isUart ? UART_PAUSE_MS : SURPLUS_MS, 0);
    if (reply.length !== expected || after !== 'clean') {
      await this.port.drain(QUIET_MS, REPLY_MS);
      return `was not ${expected} bytes long`;
    }
    const sweep = uradSweep(unpackReply(reply, segments), waveformOfConfig(config), startS);
    return [{ ...sweep, timeS: startS + untilMiddleS(sweep) }];
  }

  async stop(): Promise<void> {
    if (!this.#mayBeOn) return;
    // Sent even to what never answered, in case only its answers are lost.
    if (this.port.recognised) await this.#command('RF off', [Command.off], ATTEMPTS);
    else {
      this.port.write(Uint8Array.of(Command.off));
      await this.port.drain(QUIET_MS, 0);
    }
  }

  #plan({ carrierHz, bandwidthHz, rampS, sampleRateHz, mode: asked = this.#mode }: SweepRequest): Config {
    const mode = checkMode('a uRAD', { mode: asked }, MODES);
    // A CW capture is far longer than any ramp.
    const was = (mode === 'cw') === (this.#mode === 'cw') ? this.#request : { ...this.#request, rampS: undefined };
    const request = {
      carrierHz: carrierHz ?? was.carrierHz,
      bandwidthHz: bandwidthHz ?? was.bandwidthHz,
      rampS: rampS ?? was.rampS,
      sampleRateHz,
    };
    const config = planConfig(mode, request);
    permit(waveformOfConfig(config), this.#context);
    this.#request = request;
    this.#mode = mode;
    return config;
  }

  async #send(config: Config): Promise<Waveform> {
    await this.#command('configure', [Command.configure, ...encodeConfig(config)], ATTEMPTS);
    this.#config = config;
    return announce(
      'uRAD',
      waveformOfConfig(config),
      `${this.#mode}, ${config.samples} samples of I and Q`,
      this.#context,
    );
  }

  /** The answer is a byte that is common in samples, so it counts only between two silences. */
  async #command(name: string, bytes: number[], attempts: number): Promise<void> {
    let refused = false;
    for (let attempt = 0; attempt < attempts; attempt++) {
      await this.port.drain(QUIET_MS, ANSWER_MS);
      this.port.write(Uint8Array.from(bytes));
      const answer = (await this.port.next(ANSWER_MS))?.item;
      const isAlone = answer?.length === 1 && (await this.port.drain(QUIET_MS, 0)) === 'clean';
      if (isAlone && answer[0] === ACK) return;
      refused = isAlone && this.port.recognised;
    }
    if (refused) throw new BeatnoteError('device', `${this.port.name} refused "${name}"; unplug it and try again`);
    throw this.port.unanswered(name);
  }
}
