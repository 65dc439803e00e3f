import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import {
  CARRIERS_HZ,
  encodePacket,
  FRAME_SAMPLES,
  type Packet,
  PacketCutter,
  SETTINGS,
  type Settings,
  SPACING_M,
  settingsIn,
  TOP_RANGES_M,
  TOP_SPEEDS_MPS,
  Wanted,
} from '../../src/sources/devices/kld7/protocol.js';
import type { Scene } from '../scene/scene.js';
import type { WireDevice } from '../wire-device.js';
import { MODULE_STEP_S, ModuleSampler } from './sampler.js';

const FACTORY_BLOCK = Buffer.concat([
  Buffer.from('K-LD7_APP-MOCK-001\0'),
  Buffer.from('0101011e00020032a65a0064020a003200010201000004', 'hex'),
]);
const [OK, UNKNOWN, BAD_VALUE] = [0, 1, 2];
const respond = (code: number): Buffer => encodePacket('RESP', Uint8Array.of(code));

/** An RFbeam K-LD7. It has no detector, so its own lists of targets are empty. */
export class Kld7Mock implements WireDevice {
  readonly stepS = MODULE_STEP_S;
  readonly #sampler: ModuleSampler;
  readonly #cutter = new PacketCutter(
    (name, bytes) => /^[A-Z][A-Z\d]{3}$/.test(name) && [0, 4, FACTORY_BLOCK.length].includes(bytes),
  );
  readonly #block = Buffer.from(FACTORY_BLOCK);
  #due?: { readonly atS: number; readonly bytes: Buffer };

  constructor(scene: Scene) {
    this.#sampler = new ModuleSampler({ ...scene, frontEnd: { ...scene.frontEnd, antennaSpacingM: SPACING_M } });
  }

  get running(): boolean {
    return this.#due !== undefined;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    return this.#cutter.push(bytes).flatMap((packet) => this.#obey(packet));
  }

  advance(signalS: number): Uint8Array[] {
    this.#sampler.nowS += signalS;
    const due = this.#due;
    if (!due || due.atS > this.#sampler.nowS) return [];
    this.#due = undefined;
    return [due.bytes];
  }

  #obey({ name, payload }: Packet): Buffer[] {
    const value = payload.length === 4 ? payload.readInt32LE() : -1;
    const [at] = Object.values(SETTINGS).find(([, command]) => command === name) ?? [];
    if (at !== undefined) {
      const isKnown = value >= 0 && value < 256 && settingsIn(Buffer.from(this.#block).fill(value, at, at + 1));
      if (isKnown) this.#block[at] = value;
      return [respond(isKnown ? OK : BAD_VALUE)];
    }
    if (name === 'GRPS') return [respond(OK), encodePacket('RPST', this.#block)];
    if (name === 'INIT') this.#sampler.rewind();
    if (name === 'GBYE') this.#due = undefined;
    if (name === 'GNFD') this.#take(value);
    return [respond(['INIT', 'GBYE', 'GNFD'].includes(name) ? OK : UNKNOWN)];
  }

  /** Frames follow each other on the module's own clock, and it sends the one that is under way. */
  #take(wanted: number): void {
    const { carrier, speed, range } = settingsIn(this.#block) as Settings;
    const sampleRateHz = (4 * TOP_SPEEDS_MPS[speed] * CARRIERS_HZ[carrier]) / LIGHT_MPS;
    const [frameS, { sceneS, nowS }] = [FRAME_SAMPLES / sampleRateHz, this.#sampler];
    const number = Math.floor(sceneS / frameS + 1e-9);
    const heard = (hopHz: number, antenna: number): number[] => {
      const waveform = { carrierHz: CARRIERS_HZ[carrier] + hopHz, bandwidthHz: 0, rampS: frameS, sampleRateHz };
      const { i, q } = this.#sampler.ramp(waveform, FRAME_SAMPLES, true, number * frameS - sceneS, antenna);
      return [...i, ...q].map((code) => 16 * code);
    };
    const codes = Uint16Array.from([
      ...heard(0, 0),
      ...heard(0, 1),
      ...heard(LIGHT_MPS / (2 * TOP_RANGES_M[range]), 0),
    ]);
    const packets = [
      wanted & Wanted.raw ? encodePacket('RADC', new Uint8Array(codes.buffer)) : [],
      wanted & Wanted.targets ? encodePacket('PDAT') : [],
      wanted & Wanted.done ? encodePacket('DONE', number) : [],
    ];
    this.#due = { atS: nowS + (number + 1) * frameS - sceneS, bytes: Buffer.concat(packets.flat()) };
  }
}
