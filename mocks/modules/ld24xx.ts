import {
  ANSWER_BIT,
  Command,
  encodePacket,
  type LdModel,
  packetCutter,
  u16,
} from '../../src/sources/devices/ld24xx/protocol.js';
import type { Scene } from '../scene/scene.js';
import type { WireDevice } from '../wire-device.js';
import { MODULE_STEP_S, ModuleSampler } from './sampler.js';
import { type Sighting, sightingsAt } from './sightings.js';

/** Documented for the LD2450 alone. */
const REPORT_S = 0.1;
/** The real modules reach about 6 m. This lets the supplied scenes show. */
const REACH_M = 30;
const CELL_MM = 320;
const GATE_M = 0.75;
const MOVING_MPS = 0.05;
const FIRMWARE = Buffer.from('0000020116240622', 'hex');

/** A Hi-Link module. Outside its configuration it ignores commands; what the real ones do there is not known. */
export class Ld24xxMock implements WireDevice {
  readonly stepS = MODULE_STEP_S;
  running = true;
  readonly #sampler: ModuleSampler;
  readonly #model: LdModel;
  readonly #cut = packetCutter();
  #mostTargets = 3;
  #detailed = false;
  #zones: Buffer = Buffer.alloc(26);
  #dueS = 0;

  constructor(scene: Scene, model: LdModel) {
    this.#sampler = new ModuleSampler(scene);
    this.#model = model;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    return this.#cut(bytes).flatMap(({ kind, body }) => {
      if (kind !== 'command' || !body || body.length < 2) return [];
      const command = body.readUInt16LE(0);
      if (this.running && command !== Command.enter) return [];
      const data = this.#obey(command, body.subarray(2));
      return encodePacket('command', u16(command | ANSWER_BIT), u16(data ? 0 : 1), data ?? Buffer.of());
    });
  }

  advance(signalS: number): Uint8Array[] {
    const sampler = this.#sampler;
    sampler.nowS += signalS;
    if (!this.running || sampler.nowS < this.#dueS - 1e-9) return [];
    this.#dueS = Math.max(this.#dueS + REPORT_S, sampler.nowS + REPORT_S / 2);
    const seen = sightingsAt(sampler.scene, sampler.sceneS).filter(({ rangeM }) => rangeM < REACH_M);
    return [encodePacket(this.#model, this.#model === 'ld2450' ? this.#positions(seen) : this.#presence(seen))];
  }

  /** The data of the answer, or nothing for a failure. */
  #obey(command: number, values: Buffer): Buffer | undefined {
    const done = Buffer.of();
    if (command === Command.enter || command === Command.leave || command === 0xa3) {
      this.running = command !== Command.enter;
      this.#sampler.rewind();
      return this.running ? done : Buffer.of(1, 0, 0x40, 0);
    }
    if (command === 0xa0) return FIRMWARE;
    if (command === 0xa5) return Buffer.alloc(6);
    if ([0xa1, 0xa2, 0xa4].includes(command)) return done;
    return this.#model === 'ld2450' ? this.#obeyLd2450(command, values) : this.#obeyLd2410(command);
  }

  #obeyLd2450(command: number, values: Buffer): Buffer | undefined {
    if (command === 0x91) return u16(this.#mostTargets === 1 ? 1 : 2);
    if (command === 0xc1) return this.#zones;
    if (command === 0x80 || command === Command.trackSeveral) this.#mostTargets = command === 0x80 ? 1 : 3;
    else if (command === 0xc2 && values.length === 26) this.#zones = Buffer.from(values);
    else return undefined;
    return Buffer.of();
  }

  #obeyLd2410(command: number): Buffer | undefined {
    if (command === 0x61) return Buffer.concat([Buffer.of(0xaa, 8, 8, 8), Buffer.alloc(18), u16(5)]);
    if (command === 0xab) return u16(0);
    if (command === 0x62 || command === 0x63) this.#detailed = command === 0x62;
    return [0x60, 0x62, 0x63, 0x64, 0xaa].includes(command) ? Buffer.of() : undefined;
  }

  #positions(seen: readonly Sighting[]): Buffer {
    const signed = (value: number): Buffer => u16(Math.round(Math.abs(value)) | (value >= 0 ? 0x8000 : 0));
    const slots = seen
      .slice(0, this.#mostTargets)
      .flatMap(({ rangeM, azimuthRad, velocityMps }) => [
        signed(1000 * rangeM * Math.sin(azimuthRad)),
        signed(1000 * rangeM * Math.cos(azimuthRad)),
        signed(100 * velocityMps),
        u16(CELL_MM),
      ]);
    return Buffer.concat([...slots, Buffer.alloc(24)], 24);
  }

  #presence(seen: readonly Sighting[]): Buffer {
    const found = [true, false].map((moves) =>
      seen.find(({ velocityMps }) => Math.abs(velocityMps) > MOVING_MPS === moves),
    );
    const distances = found.map((one) => u16(Math.round(100 * (one?.rangeM ?? 0))));
    const gates = found.flatMap((one) =>
      Array.from({ length: 9 }, (_, gate) => (one && Math.floor(one.rangeM / GATE_M) === gate ? 100 : 0)),
    );
    return Buffer.concat([
      Buffer.of(this.#detailed ? 1 : 2, 0xaa, (found[0] ? 1 : 0) | (found[1] ? 2 : 0)),
      ...found.flatMap((one, k) => [distances[k], Buffer.of(one ? 100 : 0)]),
      distances[found[0] ? 0 : 1],
      Buffer.from(this.#detailed ? [8, 8, ...gates, 0, Number(seen.length > 0)] : []),
      Buffer.of(0x55, 0),
    ]);
  }
}
