import { type Block, type Identity, type Message, StopReason } from '../../../../firmware-protocol/messages.js';
import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import type { SourceOptions } from '../../../model/options.js';
import type { Sweep } from '../../../model/sweep.js';
import { count, printable } from '../../../model/text.js';
import { describeWaveform, type Waveform } from '../../../model/waveform.js';
import type { Link } from '../../links/link.js';
import type { SourceContext, SweepSource } from '../../source.js';
import { Mailbox } from '../mailbox.js';
import { SweepAssembler } from './assembler.js';
import { RETRY_MS, Session } from './session.js';
import { isSolvable, planSettings, waveformOf } from './settings.js';

/** Outlasts a board that takes 3 s to reboot when its port is opened. */
const HANDSHAKE_ATTEMPTS = 4000 / RETRY_MS;
const COMMAND_ATTEMPTS = 2000 / RETRY_MS;
/** Short, since the device's watchdog stops it anyway. */
const FAREWELL_ATTEMPTS = 2;
const HEARTBEAT_MS = 250;
const SILENCE_S = 2;
/** Beyond this, the link is left unread; what the device then has to drop is counted as lost. */
const MAX_WAITING_SWEEPS = 64;

export async function connectNative(link: Link, context: SourceContext): Promise<SweepSource> {
  const driver = new NativeDriver(link, context);
  try {
    await driver.start();
    return driver;
  } catch (error) {
    await driver.close();
    throw error;
  }
}

/** Runs a device that speaks firmware-protocol/README.md. */
class NativeDriver implements SweepSource {
  readonly sweeps: Mailbox<Sweep>;
  readonly #link: Link;
  readonly #context: SourceContext;
  readonly #session: Session;
  #device?: { identity: Identity; readonly assembler: SweepAssembler };
  #configuring: Promise<unknown> = Promise.resolve();
  #heartbeat?: NodeJS.Timeout;
  /** Counted in beats, not read off a clock, so that a pause of this process is not blamed on the device. */
  #silentBeats = 0;
  #startUnixS = 0;
  #closed = false;

  constructor(link: Link, context: SourceContext) {
    this.#link = link;
    this.#context = context;
    this.sweeps = new Mailbox(() => link.stream.resume());
    this.#session = new Session(link, {
      onMessage: (message: Message): void => this.#receive(message),
      onFailure: (error: Error): void => this.sweeps.end(error),
    });
  }

  get lostSweeps(): number {
    return this.#device?.assembler.lostSweeps ?? 0;
  }

  async start(): Promise<void> {
    const { options, signal } = this.#context;
    const identity = await this.#session.request({ type: 'identify' }, 'identity', HANDSHAKE_ATTEMPTS, signal);
    await this.#session.request({ type: 'stop' }, 'done', COMMAND_ATTEMPTS, signal);
    this.#device = { identity, assembler: new SweepAssembler(identity.limits) };
    await this.configure(options);
    this.#startUnixS = Date.now() / 1000;
    this.#heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
    await this.#session.request({ type: 'start' }, 'done', COMMAND_ATTEMPTS, signal);
  }

  configure(request: SourceOptions): Promise<Waveform> {
    // Each plan builds on the settings that the one before it left.
    const result = this.#configuring.then(() => this.#apply(request));
    this.#configuring = result.catch(() => undefined);
    return result;
  }

  async close(): Promise<void> {
    this.sweeps.end();
    clearInterval(this.#heartbeat);
    this.#closed = true;
    if (this.#device) await this.#session.request({ type: 'stop' }, 'done', FAREWELL_ATTEMPTS).catch(() => undefined);
    await this.#link.close();
  }

  async #apply(request: SourceOptions): Promise<Waveform> {
    if (!this.#device || this.#closed) throw new BeatnoteError('usage', `${this.#link.name} is closed; open it again`);
    const { identity } = this.#device;
    const command = { type: 'configure', settings: planSettings(identity, request) } as const;
    const { settings } = await this.#session.request(command, 'configured', COMMAND_ATTEMPTS);
    const waveform = waveformOf(settings, identity.limits);
    const summary = `${describeWaveform(waveform)}, ${settings.channels === 2 ? 'I/Q' : 'one real channel'}`;
    if (!isSolvable(settings, identity.limits)) {
      throw new BeatnoteError(
        'device',
        `${this.#link.name} set a sweep that cannot be solved (${summary}); check its firmware`,
      );
    }
    this.#context.notify(note('settings', `${printable(identity.name)}: ${summary}`));
    return waveform;
  }

  #receive(message: Message): void {
    const device = this.#device;
    if (!device || this.#closed) return;
    if (message.type === 'block') {
      this.#take(device.assembler, message);
    } else if (message.type === 'configured' && isSolvable(message.settings, device.identity.limits)) {
      // Here and not after the await, since blocks of the new settings may follow in the same chunk.
      device.assembler.begin(message);
      device.identity = { ...device.identity, settings: message.settings };
    } else if (message.type === 'stopped') {
      this.#recover(device.assembler, message.reason);
    }
  }

  #take(assembler: SweepAssembler, block: Block): void {
    this.#silentBeats = 0;
    const lostBefore = assembler.lostSweeps;
    const sweep = assembler.push(block);
    if (assembler.lostSweeps > lostBefore) {
      const lost = count(assembler.lostSweeps - lostBefore, 'sweep');
      const cause = `${count(this.#session.missingFrames, 'frame')} damaged or dropped so far`;
      const advice = 'try a shorter cable or a lower --sample-rate';
      this.#context.notify(warning('loss', `lost ${lost} from ${this.#link.name} (${cause}); ${advice}`));
    }
    if (sweep) this.sweeps.put({ ...sweep, unixTimeS: this.#startUnixS + sweep.timeS });
    if (this.sweeps.size >= MAX_WAITING_SWEEPS && !this.#session.busy) this.#link.stream.pause();
  }

  #recover(assembler: SweepAssembler, reason: number): void {
    const { name } = this.#link;
    if (reason !== StopReason.hostSilent) {
      this.sweeps.end(new BeatnoteError('device', `${name} stopped with a hardware fault; check its wiring`));
      return;
    }
    const advice = 'keep this computer awake, and check the transmit wire';
    this.#context.notify(
      warning('watchdog', `${name} stopped when it heard nothing from us, and was restarted; ${advice}`),
    );
    this.#silentBeats = 0;
    assembler.restart(Date.now() / 1000 - this.#startUnixS);
    this.#session.request({ type: 'start' }, 'done', COMMAND_ATTEMPTS).catch((error) => this.sweeps.end(error));
  }

  #beat(): void {
    this.#session.send({ type: 'keepAlive' });
    if (this.#link.stream.isPaused() || ++this.#silentBeats * HEARTBEAT_MS <= SILENCE_S * 1000) return;
    const message = `${this.#link.name} sent no samples for ${SILENCE_S} s; it may have reset, so check its power and cable`;
    this.sweeps.end(new BeatnoteError('device', message));
  }
}
