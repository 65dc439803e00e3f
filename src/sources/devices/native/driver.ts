import {
  type Block,
  type Command,
  type Identity,
  type Message,
  type Settings,
  StopReason,
  Tuning,
} from '../../../../firmware-protocol/messages.js';
import type { Controls, SourceOptions } from '../../../config/options.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { warning } from '../../../model/notice.js';
import type { Capture } from '../../../model/sweep.js';
import { count } from '../../../model/text.js';
import type { Waveform } from '../../../model/waveform.js';
import { AsyncQueue } from '../../async-queue.js';
import { Mutex } from '../../mutex.js';
import type { RampGenerator, SourceContext, SweepSource } from '../../source.js';
import { ConsecutiveLosses } from '../consecutive-losses.js';
import { every } from '../links/clock.js';
import type { Link } from '../links/link.js';
import { SweepAssembler } from './assembler.js';
import { RETRY_MS, Session } from './session.js';
import { controlsOf, isSameTiming, isSolvable, type Plan, planSettings, waveformOfSettings } from './settings.js';
import { SettingsGuard } from './settings-guard.js';

/** Outlasts a board that takes 3 s to reboot when its port is opened. */
const HANDSHAKE_ATTEMPTS = 4000 / RETRY_MS;
const COMMAND_ATTEMPTS = 2000 / RETRY_MS;
/** Short, since the device's watchdog stops it anyway. */
const FAREWELL_ATTEMPTS = 2;
const HEARTBEAT_MS = 250;
const SILENCE_S = 1.5;
const LOSS_ADVICE =
  "try a shorter cable or a lower --sample-rate; a genuine Uno's USB bridge needs 10kHz, or 5kHz with I and Q";
const BACKLOG_ADVICE = 'they are taken more slowly than they come, so speed up what reads them, or lengthen --ramp';
/** Beyond this, the link is left unread; what the device then has to drop is counted as lost. */
const MAX_WAITING_SWEEPS = 64;
/** With I and Q they take 13 kB, which any link can hold unread. */
const MOST_GATHERED_SAMPLES = 3000;

export function connectNative(link: Link, context: SourceContext): Promise<SweepSource> {
  return started(new NativeDriver(link, context, false));
}

export function generateNative(link: Link, context: SourceContext): Promise<RampGenerator> {
  return started(new NativeDriver(link, context, true));
}

async function started(driver: NativeDriver): Promise<NativeDriver> {
  try {
    await driver.start();
    return driver;
  } catch (error) {
    await driver.close();
    throw error;
  }
}

/** Runs a device that speaks firmware-protocol/README.md. */
class NativeDriver implements RampGenerator {
  waveform!: Waveform;
  readonly sweeps: AsyncQueue<Capture>;
  readonly #link: Link;
  readonly #context: SourceContext;
  readonly #session: Session;
  readonly #rampOnly: boolean;
  #device?: { identity: Identity; readonly assembler: SweepAssembler };
  readonly #changes = new Mutex();
  #stopHeartbeat?: () => void;
  /** Counted in beats, not read off a clock, so that a pause of this process is not blamed on the device. */
  #silentBeats = 0;
  /** The beats since the last whole sweep in which blocks came, and how many frames had been missed by that sweep. */
  #idle = { beats: 0, missingFrames: 0 };
  readonly #losses: ConsecutiveLosses;
  /** Whether the link has been left unread since the last loss, which then explains the next. */
  #wasBacklogged = false;
  #isGathering = false;
  #wasRestarted = false;
  #last = { timeS: 0, lostSweeps: 0 };
  /** What to go back to after CW. */
  #sweptHz?: number;
  #startUnixS = 0;
  #closed = false;

  constructor(link: Link, context: SourceContext, rampOnly: boolean) {
    this.#rampOnly = rampOnly;
    this.#link = link;
    this.#losses = new ConsecutiveLosses(link.name);
    this.#context = context;
    this.sweeps = new AsyncQueue(() => this.#awaitMore());
    this.#session = new Session(link, {
      onMessage: (message: Message): void => this.#receive(message),
      onFailure: (error: Error): void => this.sweeps.end(error),
    });
  }

  get lostSweeps(): number {
    return this.#device?.assembler.lostSweeps ?? 0;
  }

  get controls(): Controls | undefined {
    return this.#device && controlsOf(this.#device.identity);
  }

  get fixedSlope(): boolean {
    return this.#device?.identity.settings.tuning === Tuning.pllRegisters;
  }

  async start(): Promise<void> {
    const { options, signal } = this.#context;
    const identity = await this.#session.request({ type: 'identify' }, 'identity', HANDSHAKE_ATTEMPTS, signal);
    await this.#command({ type: 'stop' }, signal);
    this.#device = { identity, assembler: new SweepAssembler(identity.limits) };
    await this.configure(options);
    this.#startUnixS = this.#link.clock.unixS();
    this.#idle.missingFrames = this.#session.missingFrames;
    this.#stopHeartbeat = every(this.#link.clock, HEARTBEAT_MS, () => this.#beat());
    await this.#command({ type: 'start' }, signal);
  }

  configure(request: SourceOptions): Promise<Waveform> {
    // Each plan builds on the settings that the one before it left.
    return this.#changes.run(() => this.#apply(request));
  }

  async close(): Promise<void> {
    this.sweeps.end();
    this.#stopHeartbeat?.();
    this.#closed = true;
    if (this.#device) await this.#session.request({ type: 'stop' }, 'done', FAREWELL_ATTEMPTS).catch(() => undefined);
    await this.#link.close();
  }

  async #apply(change: SourceOptions): Promise<Waveform> {
    if (!this.#device || this.#closed) throw usageError(`${this.#link.name} is closed; open it again`);
    const { identity, assembler } = this.#device;
    const isRunning = this.#stopHeartbeat !== undefined;
    const mode = change.mode ?? (isRunning ? controlsOf(identity).mode : undefined);
    const bandwidthHz = change.bandwidthHz ?? (identity.settings.bandwidthHz > 0 ? undefined : this.#sweptHz);
    const request = { ...change, bandwidthHz, tuning: this.#context.options.tuning, mode, rampOnly: this.#rampOnly };
    const plan = planSettings(identity, request);
    const guard = new SettingsGuard(identity, request, this.#context);
    guard.permit(plan.settings);

    // A PLL is written only while it is stopped.
    const paused = plan.pllWords && isRunning;
    if (paused) {
      await this.#command({ type: 'stop' });
      assembler.restart(this.#elapsedS);
    }
    let set = await this.#send(plan);
    if (plan.pllWords && !isSameTiming(set, plan.settings)) {
      // The device rounded its ramp, and the PLL's must be as long.
      const { rampS, sampleRateHz } = waveformOfSettings(set, identity.limits);
      set = await this.#send(planSettings({ ...identity, settings: set }, { ...request, rampS, sampleRateHz }));
    }
    this.waveform = guard.accept(set);
    this.#sweptHz = set.bandwidthHz || bandwidthHz || identity.settings.bandwidthHz || undefined;
    if (paused) await this.#command({ type: 'start' });
    return this.waveform;
  }

  async #send({ settings, pllWords }: Plan): Promise<Settings> {
    if (pllWords) await this.#command({ type: 'writePll', words: pllWords });
    return (await this.#session.request({ type: 'configure', settings }, 'configured', COMMAND_ATTEMPTS)).settings;
  }

  /** Waking for a few samples costs several times what solving them does, so where nobody waits they are left to gather. */
  #awaitMore(): void {
    const { stream, clock } = this.#link;
    const { batchS } = this.#context.options;
    const read = (): void => {
      this.#isGathering = false;
      stream.resume();
    };
    this.#isGathering = !!batchS && !this.#session.busy && !stream.isPaused();
    if (batchS && this.#isGathering) {
      stream.pause();
      clock.after(1000 * Math.min(batchS, MOST_GATHERED_SAMPLES / this.waveform.sampleRateHz), read);
    } else read();
  }

  get #elapsedS(): number {
    return this.#link.clock.unixS() - this.#startUnixS;
  }

  async #command(command: Command, signal?: AbortSignal): Promise<void> {
    await this.#session.request(command, 'done', COMMAND_ATTEMPTS, signal);
  }

  #receive(message: Message): void {
    const device = this.#device;
    if (!device || this.#closed) return;
    if (message.type === 'block') {
      this.#take(device.assembler, message);
    } else if (message.type === 'configured' && isSolvable(message.settings, device.identity.limits, this.#rampOnly)) {
      // Here and not after the await, since blocks of the new settings may follow in the same chunk.
      device.assembler.begin(message);
      device.identity = { ...device.identity, settings: message.settings };
    } else if (message.type === 'azimuth') {
      device.assembler.point(message);
    } else if (message.type === 'stopped') {
      this.#recover(device.assembler, message.reason);
    }
  }

  #take(assembler: SweepAssembler, block: Block): void {
    this.#silentBeats = 0;
    const lostBefore = assembler.lostSweeps;
    const sweep = assembler.push(block);
    if (sweep) {
      const { timeS } = sweep;
      const { lostSweeps } = assembler;
      const gapS = this.#wasRestarted ? timeS - this.#last.timeS : undefined;
      this.sweeps.put(Object.assign(sweep, { unixTimeS: this.#startUnixS + timeS, gapS, lostSweeps }));
      if (lostSweeps > this.#last.lostSweeps) this.#warnOfLoss(lostSweeps - this.#last.lostSweeps);
      assembler.fault = undefined;
      this.#idle = { beats: 0, missingFrames: this.#session.missingFrames };
      this.#last = { timeS, lostSweeps };
      this.#wasRestarted = false;
      this.#losses.reset();
    } else if (assembler.lostSweeps > lostBefore) {
      const failure = this.#losses.add(`lacks samples; ${this.#firmwareFault ?? LOSS_ADVICE}`);
      if (failure) this.sweeps.end(failure);
    }
    if (this.sweeps.size >= MAX_WAITING_SWEEPS && !this.#session.busy) {
      this.#link.stream.pause();
      this.#wasBacklogged = true;
    }
  }

  /** Where every frame has arrived whole, the cable is not to blame. */
  get #firmwareFault(): string | undefined {
    const fault = this.#session.missingFrames === this.#idle.missingFrames ? this.#device?.assembler.fault : undefined;
    return fault && `no frame was damaged, but a block has ${fault}; check its firmware against the protocol`;
  }

  #warnOfLoss(sweeps: number): void {
    const damage = `${count(this.#session.missingFrames, 'frame')} damaged or dropped so far; ${LOSS_ADVICE}`;
    const why = this.#wasBacklogged ? BACKLOG_ADVICE : (this.#firmwareFault ?? damage);
    this.#context.notify(warning('loss', `lost ${count(sweeps, 'sweep')} from ${this.#link.name}: ${why}`));
    this.#wasBacklogged = false;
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
    this.#wasRestarted = true;
    assembler.restart(this.#elapsedS);
    this.#command({ type: 'start' }).catch((error) => this.sweeps.end(error));
  }

  #beat(): void {
    this.#session.send({ type: 'keepAlive' });
    // With nothing to sample, a block comes only once a triangle.
    const patienceS = SILENCE_S + (this.#rampOnly ? this.waveform.rampS : 0);
    const isBacklogged = this.#link.stream.isPaused() && !this.#isGathering;
    const isIdle = !this.#rampOnly && !isBacklogged && this.#silentBeats === 0;
    const fault =
      isIdle && ++this.#idle.beats * HEARTBEAT_MS > 1000 * (SILENCE_S + 8 * this.waveform.rampS) && this.#firmwareFault;
    if (fault) this.sweeps.end(new BeatnoteError('device', `${this.#link.name} gives no whole sweep: ${fault}`));
    if (isBacklogged || ++this.#silentBeats * HEARTBEAT_MS <= patienceS * 1000) return;
    const message = `${this.#link.name} sent no samples for ${SILENCE_S} s; it may have reset, so check its power and cable`;
    this.sweeps.end(new BeatnoteError('device', message));
  }
}
