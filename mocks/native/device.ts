import { decodeMessage, encodeMessage } from '../../firmware-protocol/codec.js';
import { FrameDecoder, type WireFrame } from '../../firmware-protocol/framing.js';
import {
  type Limits,
  type Message,
  Refusal,
  type Reply,
  type Settings,
  StopReason,
} from '../../firmware-protocol/messages.js';
import { BeatnoteError } from '../../src/model/errors.js';
import { describeWaveform } from '../../src/model/waveform.js';
import type { Scene } from '../scene/scene.js';
import { Simulator } from '../scene/simulator.js';
import type { WireDevice } from '../wire-device.js';
import { defaultSettings, limitsOf, refusalOf } from './limits.js';
import { Sampler } from './sampler.js';

/** A radar that speaks firmware-protocol/README.md byte for byte. Its scene begins anew at each start. */
export class NativeMock implements WireDevice {
  readonly #scene: Scene;
  readonly #limits: Limits;
  readonly #decoder = new FrameDecoder();
  #settings: Settings;
  #run?: { readonly simulator: Simulator; sampler: Sampler; timeS: number };
  #sequence = 0;
  #hostSilentS = 0;

  constructor(scene: Scene) {
    this.#scene = scene;
    this.#limits = limitsOf(scene);
    this.#settings = defaultSettings(scene);
    const { minFrequencyKhz, maxFrequencyKhz } = this.#limits;
    const fitsWire = minFrequencyKhz > 0 && Math.max(maxFrequencyKhz, this.#settings.bandwidthHz) < 2 ** 32;
    if (!fitsWire || refusalOf(this.#settings, this.#limits)) {
      const needs = '32 to 8192 samples a ramp at 1 to 200 kS/s, and a bandwidth under the carrier and 4 GHz';
      const sweep = describeWaveform(scene.waveform);
      throw new BeatnoteError(
        'setting',
        `the mock cannot sweep ${sweep}: it needs ${needs}; change the scene's [radar]`,
      );
    }
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    return this.#decoder.push(bytes).flatMap((frame) => {
      this.#hostSilentS = 0;
      const reply = frame.type < 0x80 ? this.#obey(frame) : undefined;
      return reply ? [this.#encode(reply)] : [];
    });
  }

  advance(signalS: number, hostS: number): Uint8Array[] {
    if (!this.#run) return [];
    this.#hostSilentS += hostS;
    if (this.#hostSilentS * 1000 >= this.#settings.watchdogMs) {
      this.#run = undefined;
      return [this.#encode({ type: 'stopped', reason: StopReason.hostSilent })];
    }
    this.#run.timeS += signalS;
    return Array.from(this.#run.sampler.blocksUntil(this.#run.timeS), (block) => this.#encode(block));
  }

  #obey(frame: WireFrame): Reply | undefined {
    const request = frame.sequence;
    const command = decodeMessage(frame);
    switch (command.type) {
      case 'unreadable':
        return { type: 'refused', request, reason: command.reason };
      case 'identify':
        return { type: 'identity', request, limits: this.#limits, settings: this.#settings, name: 'mock radar' };
      case 'configure':
        return this.#configure(request, command.settings);
      case 'start':
        return this.#start(request);
      case 'stop':
        this.#run = undefined;
        return { type: 'done', request };
      case 'writePll':
        return { type: 'refused', request, reason: Refusal.unsupported };
      default:
        return undefined;
    }
  }

  #configure(request: number, settings: Settings): Reply {
    const reason = settings.generation === 0 ? Refusal.outOfRange : refusalOf(settings, this.#limits);
    if (reason) return { type: 'refused', request, reason };
    const run = this.#run;
    if (settings.generation !== this.#settings.generation) {
      this.#settings = settings;
      if (run) run.sampler = new Sampler(run.simulator, settings, this.#limits.clockHz, run.sampler);
    }
    const firstSample = run?.sampler.firstSample ?? 0;
    return { type: 'configured', request, firstSample, qDelayTicks: 0, settings: this.#settings };
  }

  #start(request: number): Reply {
    if (this.#settings.generation === 0) return { type: 'refused', request, reason: Refusal.state };
    if (!this.#run) {
      const [simulator, timeS] = [new Simulator(this.#scene), this.#scene.resumeS?.() ?? 0];
      this.#run = { simulator, sampler: new Sampler(simulator, this.#settings, this.#limits.clockHz, timeS), timeS };
    }
    return { type: 'done', request };
  }

  #encode(message: Message): Uint8Array {
    const sequence = this.#sequence;
    this.#sequence = (sequence + 1) % 256;
    return encodeMessage(message, sequence);
  }
}
