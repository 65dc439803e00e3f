import type { Waveform } from '../../src/model/waveform.js';
import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import type { Scene } from '../scene/scene.js';
import type { WireDevice } from '../wire-device.js';
import { MODULE_STEP_S, ModuleSampler } from './sampler.js';
import { sightingsAt } from './sightings.js';

/** Only the OPS241-B's product text is documented. The others hold the words that the vendor's software looks for. */
const MODELS = {
  'ops243-c': { product: 'OPS243-C Combo', startGhz: 24.015, bandwidthMhz: 220, dopplerHz: 24.005e9 },
  'ops243-c-signed': {
    product: 'OPS243-C Combo',
    startGhz: 24.015,
    bandwidthMhz: 220,
    dopplerHz: 24.005e9,
    signed: true,
  },
  'ops241-b': { product: 'OPS241 FMCW', startGhz: 24, bandwidthMhz: 990, dopplerHz: 0 },
  'ops243-a': { product: 'OPS243-A Doppler', startGhz: 0, bandwidthMhz: 0, dopplerHz: 24.125e9 },
} as const;

/** Not documented. */
const BUFFERS_PER_S = 25;
const COMMAND =
  /^[\r\n]*(?:([sStWOx]=|[RrMmt]>|[Rr]<|S#)([^\r\n]{0,16})[\r\n]|(?![sStWOx]=|[RrMmt]>|[Rr]<|S#)([^\r\n])(.))/s;
const BUFFERS: Record<string, number> = { '>': 1024, '<': 512, '[': 256, '(': 128 };
const DOPPLER_KHZ: Record<string, number> = { I: 1, V: 5, X: 10, 1: 10, 2: 20, L: 50, C: 100 };
const SPEED_UNITS: Record<string, [string, number]> = {
  M: ['m-per-sec', 1],
  C: ['cm-per-sec', 0.01],
  F: ['ft-per-sec', 0.3048],
  K: ['km-per-hr', 1 / 3.6],
  S: ['mph', 0.44704],
};
const RANGE_UNITS: Record<string, [string, number]> = {
  M: ['m', 1],
  C: ['cm', 0.01],
  F: ['ft', 0.3048],
  I: ['in', 0.0254],
  Y: ['yd', 0.9144],
};

/** An OmniPreSense sensor. Where a reply is not documented, it answers `{}`, since clients wait for a brace. */
export class Ops24xMock implements WireDevice {
  readonly stepS = MODULE_STEP_S;
  running = true;
  /** Every command so far. */
  readonly heard = new Set<string>();
  readonly #sampler: ModuleSampler;
  readonly #model: (typeof MODELS)[keyof typeof MODELS];
  readonly #sweep: { startGhz: number; bandwidthMhz: number; samples: number; rateKhz: number; padding: number };
  readonly #doppler = { samples: 512, rateKhz: 10 };
  /** Each side's letter and the switch's, as in `oR`. */
  readonly #outputs = new Set(['OS', 'oD']);
  #speedUnit = SPEED_UNITS.M;
  #rangeUnit = RANGE_UNITS.M;
  #text = '';
  #dueS = 0;

  constructor(scene: Scene, model: keyof typeof MODELS) {
    this.#sampler = new ModuleSampler(scene);
    this.#model = MODELS[model];
    this.#sweep = { ...this.#model, samples: 512, rateKhz: 320, padding: 2 };
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    this.#text += Buffer.from(bytes).toString('latin1');
    const replies: object[] = [];
    for (let match = COMMAND.exec(this.#text); match; match = COMMAND.exec(this.#text)) {
      this.#text = this.#text.slice(match[0].length);
      const [, numeric, value, side, letter] = match;
      this.heard.add(numeric ?? side + letter);
      replies.push(...(numeric ? this.#set(numeric, Number(value)) : this.#obey(side, letter)));
      // No source shows that a sensor takes a second command before it has answered the first, so the mock does not.
      this.#text = '';
    }
    this.#text = this.#text.trimStart().length > 32 ? '' : this.#text.trimStart();
    return linesOf(replies.map((reply) => JSON.stringify(reply)));
  }

  advance(signalS: number): Uint8Array[] {
    this.#sampler.nowS += signalS;
    if (!this.running || this.#sampler.nowS < this.#dueS) return [];
    const raw = this.#raw();
    this.#dueS = this.#sampler.nowS + Math.max(1 / BUFFERS_PER_S, raw?.waveform.rampS ?? 0);
    const { i, q } = raw ? this.#sampler.ramp(raw.waveform, raw.samples) : { i: undefined, q: undefined };
    const sent = (codes: number[] = []): number[] =>
      'signed' in this.#model ? codes.map((code) => Math.max(-4095, 2 * code - 4096)) : codes;
    return linesOf([
      ...(raw ? [JSON.stringify({ I: sent(i) }), JSON.stringify({ Q: sent(q) })] : []),
      ...this.#reports(),
    ]);
  }

  #set(command: string, value: number): object[] {
    const sweep = this.#sweep;
    const isTunable = this.#model === MODELS['ops241-b'];
    if (command === 's=' && sweep.samples / value >= 1 && sweep.samples / value <= 3) sweep.rateKhz = value;
    if (command === 'S=' && value >= 1 && value <= 100) this.#doppler.rateKhz = value;
    if (command === 't=' && isTunable && value >= 100 && sweep.startGhz + value / 1e3 <= 25) sweep.bandwidthMhz = value;
    if (command === 't>' && isTunable && value >= 24 && value + sweep.bandwidthMhz / 1e3 <= 25) sweep.startGhz = value;
    return [{}];
  }

  #obey(side: string, letter: string): object[] {
    const sweep = this.#sweep;
    if (side === '?') return this.#tell(letter);
    if (side === 'P' && 'AI'.includes(letter)) {
      if (!this.running) this.#sampler.rewind();
      this.running = letter === 'A';
      return [this.running ? { PowerMode: 'Continuous' } : {}];
    }
    if ('Oo'.includes(side)) {
      const name = side + letter.toUpperCase();
      if (letter === letter.toUpperCase()) this.#outputs.add(name);
      else this.#outputs.delete(name);
      return [{ OutputFeature: letter }];
    }
    if (side === 'U' && letter in SPEED_UNITS) {
      this.#speedUnit = SPEED_UNITS[letter];
      return [{ Units: this.#speedUnit[0] }];
    }
    if (side === 'u' && letter in RANGE_UNITS) {
      this.#rangeUnit = RANGE_UNITS[letter];
      return [{ Units: 'Value', RangeUnit: this.#rangeUnit[0] }];
    }
    if (side === 's' && letter in BUFFERS)
      Object.assign(sweep, { samples: BUFFERS[letter], rateKhz: BUFFERS[letter] / 1.6 });
    if (side === 'x' && '248'.includes(letter)) sweep.padding = Number(letter);
    if (side === 'S') this.#doppler.samples = BUFFERS[letter] ?? this.#doppler.samples;
    if (side === 'S') this.#doppler.rateKhz = DOPPLER_KHZ[letter] ?? this.#doppler.rateKhz;
    return [{}];
  }

  #tell(letter: string): object[] {
    const { bandwidthMhz, padding } = this.#sweep;
    const [unit, unitM] = this.#rangeUnit;
    const [product, version] = [{ Product: this.#model.product }, { Version: '1.3.9' }];
    const resolution = Number((LIGHT_MPS / (2e6 * bandwidthMhz * padding) / unitM).toFixed(4));
    const answers: Record<string, object[]> = {
      P: [product],
      V: [version],
      '?': [product, version],
      z: [bandwidthMhz > 0 ? { RangeResolution: resolution, RangeUnit: unit } : {}],
    };
    return answers[letter] ?? [{}];
  }

  #raw(): { waveform: Waveform; samples: number } | undefined {
    const { dopplerHz } = this.#model;
    const { startGhz, bandwidthMhz } = this.#sweep;
    const isRanging = bandwidthMhz > 0 && (this.#outputs.has('oR') || (!dopplerHz && this.#outputs.has('OR')));
    if (!isRanging && !(dopplerHz && this.#outputs.has('OR'))) return undefined;
    const { samples, rateKhz } = isRanging ? this.#sweep : this.#doppler;
    const bandwidthHz = isRanging ? 1e6 * bandwidthMhz : 0;
    const carrierHz = isRanging ? 1e9 * startGhz + bandwidthHz / 2 : dopplerHz;
    return {
      samples,
      waveform: { carrierHz, bandwidthHz, rampS: samples / rateKhz / 1e3, sampleRateHz: 1e3 * rateKhz },
    };
  }

  /** Its own speeds are positive when approaching. */
  #reports(): string[] {
    const outputs = this.#outputs;
    const wantsRange = this.#sweep.bandwidthMhz > 0 && (outputs.has('oD') || outputs.has('OD'));
    const wantsSpeed = this.#model.dopplerHz > 0 && outputs.has('OS');
    const [target] = wantsRange || wantsSpeed ? sightingsAt(this.#sampler.scene, this.#sampler.sceneS) : [];
    if (!target) return [];
    const [range, speed] = [target.rangeM / this.#rangeUnit[1], -target.velocityMps / this.#speedUnit[1]].map((value) =>
      value.toFixed(2),
    );
    const isJson = outputs.has('OJ');
    return [
      ...(wantsRange ? [isJson ? JSON.stringify({ range }) : `"${this.#rangeUnit[0]}",${range}`] : []),
      ...(wantsSpeed && Number(speed) !== 0 ? [isJson ? JSON.stringify({ speed }) : speed] : []),
    ];
  }
}

function linesOf(lines: readonly string[]): Uint8Array[] {
  return lines.map((line) => Buffer.from(`${line}\r\n`));
}
