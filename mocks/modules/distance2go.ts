import type { Waveform } from '../../src/model/waveform.js';
import {
  Direction,
  EndpointType,
  encodePayload,
  encodeStatus,
  fields,
  GAIN_ENDPOINT_TYPE,
  type InfineonMessage,
  MessageCutter,
  Status,
} from '../../src/sources/devices/distance2go/protocol.js';
import type { Scene } from '../scene/scene.js';
import type { WireDevice } from '../wire-device.js';
import { MODULE_STEP_S, ModuleSampler } from './sampler.js';

/** No real board's values are known, beyond the Position2Go's frame. `alternating` is a board that may not exist. */
const MODELS = {
  distance2go: { antennas: 1, samples: 250, chirps: 1, chirpNs: 1_500_000, rateHz: 166_667, alternates: false },
  position2go: { antennas: 2, samples: 64, chirps: 16, chirpNs: 300_000, rateHz: 213_333, alternates: false },
  alternating: { antennas: 1, samples: 250, chirps: 1, chirpNs: 1_500_000, rateHz: 166_667, alternates: true },
} as const;

const REACH_KHZ = [24_025_000, 24_225_000] as const;
/** Chirps repeat after this many times their duration. */
const REPETITION = 5 / 3;
const FRAME_S = 0.02;
const BITS = 12;
const [BASE, SWEEP, ADC, GAIN] = [1, 2, 3, 4];
/** The level at which the scene's own gain holds. */
const USUAL_GAIN_LEVEL = 4;
const Refused = { frameFormat: 8, frequency: 9, sampleRate: 0x50 } as const;

/** A payload to send before the status, or a status other than OK. */
type CommandOutcome = Buffer | number;

/** An Infineon board that speaks ComLib. */
export class Distance2GoMock implements WireDevice {
  readonly stepS = MODULE_STEP_S;
  readonly #sampler: ModuleSampler;
  readonly #model: (typeof MODELS)[keyof typeof MODELS];
  readonly #cutter = new MessageCutter();
  readonly #replies: { dueS: number; bytes: Uint8Array }[] = [];
  #sweep = fields([0x01, 1], [REACH_KHZ[0], 4], [REACH_KHZ[1], 4], [Direction.up, 1], [7, 1]);
  #format: Buffer;
  #frames = 0;
  #gainLevel = USUAL_GAIN_LEVEL;

  constructor(scene: Scene, model: keyof typeof MODELS) {
    this.#sampler = new ModuleSampler({
      ...scene,
      frontEnd: {
        ...scene.frontEnd,
        antennaSpacingM: 0.00622,
        antennaPhasesRad: [0, Math.PI + (scene.frontEnd.antennaPhasesRad?.[1] ?? 0)],
      },
    });
    this.#model = MODELS[model];
    const { samples, chirps, antennas } = this.#model;
    this.#format = fields([0x41, 1], [samples, 4], [chirps, 4], [2 ** antennas - 1, 1], [2, 1]);
  }

  get running(): boolean {
    return this.#replies.length > 0;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    for (const message of this.#cutter.push(bytes)) this.#replies.push(this.#answer(message));
    return this.advance(0);
  }

  advance(signalS: number): Uint8Array[] {
    this.#sampler.nowS += signalS;
    const late = this.#replies.findIndex(({ dueS }) => dueS > this.#sampler.nowS);
    return this.#replies.splice(0, late < 0 ? Infinity : late).map(({ bytes }) => bytes);
  }

  #answer(message: InfineonMessage): { dueS: number; bytes: Uint8Array } {
    if (message.kind !== 'payload') {
      return { dueS: 0, bytes: encodeStatus(0, message.kind === 'damage' ? message.code : Status.badStart) };
    }
    const { endpoint, payload } = message;
    if (endpoint > this.#endpoints.length) return { dueS: 0, bytes: encodeStatus(0, Status.noEndpoint) };
    const outcome = this.#obey(endpoint, payload);
    const isFrame = endpoint === BASE && payload[0] === 0x01;
    const bytes =
      typeof outcome === 'number'
        ? encodeStatus(endpoint, outcome)
        : Buffer.concat([encodePayload(endpoint, outcome), encodeStatus(endpoint, Status.ok)]);
    return { dueS: isFrame ? this.#sampler.nowS + FRAME_S : 0, bytes };
  }

  #obey(endpoint: number, request: Buffer): CommandOutcome {
    const { antennas, chirpNs, rateHz } = this.#model;
    const adc = fields([0x01, 1], [rateHz, 4], [BITS, 1], [0, 1]);
    const handlers: Record<string, () => CommandOutcome> = {
      '0 0': (): CommandOutcome => {
        this.#sampler.rewind();
        return Buffer.concat([
          Buffer.of(0, this.#endpoints.length),
          ...this.#endpoints.map((type) => Buffer.from(`${type}\x01\x00`)),
        ]);
      },
      '0 1': (): CommandOutcome => fields([0x01, 1], [1, 2], [2, 2], [3, 2]),
      [`${BASE} ${0x01}`]: (): CommandOutcome => this.#frame(),
      [`${BASE} ${0x02}`]: (): CommandOutcome => Status.ok,
      [`${BASE} ${0x20}`]: (): CommandOutcome => Buffer.of(0x21, 1, 0, 0),
      [`${BASE} ${0x22}`]: (): CommandOutcome =>
        Buffer.concat([
          fields([0x23, 1], [REACH_KHZ[0], 4], [REACH_KHZ[1], 4]),
          Buffer.of(1, antennas, 7, 1, 1, 0, 0, 1),
          Buffer.from('mock\0'),
        ]),
      [`${BASE} ${0x30}`]: (): CommandOutcome => fields([0x31, 1], [request[1] ?? 0, 1], [25_000, 4]),
      [`${BASE} ${0x34}`]: (): CommandOutcome => fields([0x35, 1], [chirpNs, 4]),
      [`${BASE} ${0x36}`]: (): CommandOutcome => fields([0x37, 1], [1e6 * FRAME_S, 4]),
      [`${BASE} ${0x40}`]: (): CommandOutcome => this.#format,
      [`${BASE} ${0x41}`]: (): CommandOutcome => this.#setFormat(request),
      [`${SWEEP} 0`]: (): CommandOutcome => this.#sweep,
      [`${SWEEP} 1`]: (): CommandOutcome => this.#setSweep(request),
      [`${SWEEP} 2`]: (): CommandOutcome =>
        fields([0x02, 1], [Math.round((this.#waveform.bandwidthHz / chirpNs) * 1e3), 4]),
      [`${GAIN} 0`]: (): CommandOutcome => fields([0x01, 1], [this.#gainLevel, 2]),
      [`${GAIN} 1`]: (): CommandOutcome => this.#setGain(request),
      [`${ADC} 0`]: (): CommandOutcome => adc,
      [`${ADC} 1`]: (): CommandOutcome =>
        request.subarray(0, 6).equals(adc.subarray(0, 6)) ? Status.ok : Refused.sampleRate,
    };
    return handlers[`${endpoint} ${request[0]}`]?.() ?? Status.unknown;
  }

  get #endpoints(): string[] {
    return [...Object.values(EndpointType), ...(this.#model === MODELS.position2go ? [GAIN_ENDPOINT_TYPE] : [])];
  }

  #setGain(request: Buffer): number {
    if (request.length !== 3 || request.readUInt16LE(1) > 7) return Status.unknown;
    this.#gainLevel = request.readUInt16LE(1);
    return Status.ok;
  }

  get #waveform(): Waveform {
    const [lowHz, highHz] = [1, 5].map((at) => 1e3 * this.#sweep.readUInt32LE(at));
    const { chirpNs, rateHz } = this.#model;
    return { carrierHz: (lowHz + highHz) / 2, bandwidthHz: highHz - lowHz, rampS: chirpNs / 1e9, sampleRateHz: rateHz };
  }

  #setSweep(request: Buffer): number {
    if (request.length !== 11) return Status.unknown;
    const [lowKhz, highKhz] = [request.readUInt32LE(1), request.readUInt32LE(5)];
    if (lowKhz < REACH_KHZ[0] || highKhz > REACH_KHZ[1] || lowKhz >= highKhz) return Refused.frequency;
    const directions = this.#model.alternates ? [Direction.up, Direction.alternating] : [Direction.up];
    if (!directions.some((direction) => direction === request[9])) return Status.badDirection;
    this.#sweep = Buffer.from(request);
    return Status.ok;
  }

  #setFormat(request: Buffer): number {
    if (request.length !== 11) return Status.unknown;
    const [samples, chirps] = [request.readUInt32LE(1), request.readUInt32LE(5)];
    const fits = samples >= 1 && samples <= 256 && chirps >= 1 && chirps <= 16 && request[9] >= 1 && request[9] <= 3;
    if (!fits || request[10] !== 2) return Refused.frameFormat;
    this.#format = Buffer.from(request);
    return Status.ok;
  }

  #frame(): Buffer {
    const [samples, chirps, mask] = [this.#format.readUInt32LE(1), this.#format.readUInt32LE(5), this.#format[9]];
    const [waveform, antennas] = [this.#waveform, mask === 3 ? 2 : 1];
    const alternates = this.#sweep[9] === Direction.alternating;
    const values = Array.from({ length: chirps * antennas }, (_, k) => {
      const chirp = Math.floor(k / antennas);
      const afterS = chirp * waveform.rampS * (alternates ? 1 : REPETITION);
      const isSecond = mask === 2 || k % antennas === 1;
      const { i, q } = this.#sampler.ramp(waveform, samples, !alternates || chirp % 2 === 0, afterS, Number(isSecond));
      // The second antenna is 3 dB fainter, so that a test can tell them apart.
      const gain = 2 ** (this.#gainLevel - USUAL_GAIN_LEVEL) * (isSecond ? Math.SQRT1_2 : 1);
      return [...i, ...q].map((code) => Math.max(0, Math.min(4095, Math.round(2048 + gain * (code - 2048)))));
    }).flat();
    const packed = Buffer.alloc(1.5 * values.length);
    for (let n = 0; n < values.length; n += 2) packed.writeUIntLE(values[n] | (values[n + 1] << BITS), 1.5 * n, 3);
    const header = fields(
      [0, 1],
      [this.#frames++, 4],
      [chirps, 4],
      [antennas, 1],
      [samples, 4],
      [mask, 1],
      [1, 1],
      [BITS, 1],
      [0, 1],
    );
    return Buffer.concat([header, packed]);
  }
}
