import { toDb } from '../../src/model/units.js';
import { noiseW } from '../../src/physics/link-budget.js';
import {
  ACK,
  Command,
  type Config,
  decodeConfig,
  FAST_SHARE,
  MODE_CODES,
  NAK,
  packSegment,
  segmentsOf,
  Want,
} from '../../src/sources/devices/urad/protocol.js';
import { waveformOfConfig } from '../../src/sources/devices/urad/settings.js';
import type { Scene } from '../scene/scene.js';
import type { WireDevice } from '../wire-device.js';
import { MODULE_STEP_S, ModuleSampler } from './sampler.js';
import { sightingsAt } from './sightings.js';

const CYCLE_S = 0.009;
const RESULT_BYTES = 62;
const RESULTS = Want.distance | Want.velocity | Want.snr | Want.movement;
const MOVING_MPS = 0.2;

/** A uRAD. What the USB board does on a failure is not known: the shield answers CC, and `silent` does not answer. */
export class UradMock implements WireDevice {
  readonly stepS = MODULE_STEP_S;
  transmitting = false;
  readonly #sampler: ModuleSampler;
  readonly #failure: Uint8Array[];
  #config?: Config;
  #packet?: number[];
  readonly #replies: { dueS: number; bytes: Uint8Array }[] = [];

  constructor(scene: Scene, model: 'shield' | 'silent') {
    this.#sampler = new ModuleSampler(scene);
    this.#failure = model === 'shield' ? [Uint8Array.of(NAK)] : [];
  }

  get running(): boolean {
    return this.#replies.length > 0;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    return [...bytes].flatMap((byte) => (this.#packet ? this.#collect(this.#packet, byte) : this.#obey(byte)));
  }

  advance(signalS: number): Uint8Array[] {
    this.#sampler.nowS += signalS;
    const due = this.#replies.filter(({ dueS }) => dueS <= this.#sampler.nowS).length;
    return this.#replies.splice(0, due).map(({ bytes }) => bytes);
  }

  #obey(command: number): Uint8Array[] {
    if (command === Command.configure) this.#packet = [];
    if (command === Command.measure && this.transmitting && this.#config) {
      this.#replies.push({ dueS: this.#sampler.nowS + CYCLE_S, bytes: this.#measure(this.#config) });
    }
    if (command !== Command.on && command !== Command.off) return [];
    this.transmitting = command === Command.on;
    this.#config = undefined;
    this.#sampler.rewind();
    return [...this.#replies.splice(0).map(({ bytes }) => bytes), Uint8Array.of(ACK)];
  }

  #collect(packet: number[], byte: number): Uint8Array[] {
    if (packet.push(byte) < 8) return [];
    this.#packet = undefined;
    const config = decodeConfig(Buffer.from(packet));
    if (!config || !this.transmitting || !isLegal(config)) return this.#failure;
    this.#config = config;
    return [Uint8Array.of(ACK)];
  }

  #measure(config: Config): Uint8Array {
    const waveform = waveformOfConfig(config);
    let afterS = 0;
    const ramps = segmentsOf(config).map((samples, k) => {
      const rampS = waveform.rampS * (k < 2 ? 1 : FAST_SHARE);
      afterS += rampS;
      return this.#sampler.ramp({ ...waveform, rampS }, samples, k % 2 === 0, afterS - rampS);
    });
    return Buffer.concat([
      ...(config.wanted & RESULTS ? [this.#results(config)] : []),
      ...(config.wanted & Want.i ? ramps.map(({ i }) => packSegment(i)) : []),
      ...(config.wanted & Want.q ? ramps.map(({ q }) => packSegment(q)) : []),
    ]);
  }

  #results(config: Config): Buffer {
    const { scene, sceneS } = this.#sampler;
    const noiseDbm = toDb(1000 * noiseW(1 / waveformOfConfig(config).rampS, scene.frontEnd.noiseFactor));
    const seen = sightingsAt(scene, sceneS).filter(({ echoDbm }) => echoDbm - noiseDbm > config.marginDb);
    const block = Buffer.alloc(RESULT_BYTES);
    seen.slice(0, config.targets).forEach(({ rangeM, velocityMps, echoDbm }, k) => {
      block.writeFloatLE(config.mode === MODE_CODES.cw ? 0 : rangeM, 4 * k);
      block.writeFloatLE(config.mode === MODE_CODES.sawtooth ? 0 : velocityMps, 20 + 4 * k);
      block.writeFloatLE(echoDbm - noiseDbm, 40 + 4 * k);
    });
    block[60] = seen.some(({ velocityMps }) => Math.abs(velocityMps) >= MOVING_MPS) ? 0xff : 0;
    return block;
  }
}

function isLegal({ mode, startMhz, bandwidthMhz, samples, targets }: Config): boolean {
  const sweepFits = mode === MODE_CODES.cw ? startMhz <= 245 : bandwidthMhz >= 50 && startMhz + bandwidthMhz <= 245;
  return mode >= 1 && mode <= 4 && startMhz >= 5 && sweepFits && samples >= 50 && samples <= 200 && targets <= 5;
}
