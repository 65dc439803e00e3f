import { Random } from '../scene/random.js';
import type { Scene } from '../scene/scene.js';
import { Simulator } from '../scene/simulator.js';
import { cosineOf, sineOf } from '../scene/sine.js';
import { defaultAttributes, PLL, RADIO, TONES } from './devices.js';

export const Errno = { noAttribute: -2, noChannel: -6, notOpen: -9, noDevice: -19, invalid: -22 } as const;

const RAMP = `${PLL} OUTPUT altvoltage0`;
const RATE = `${RADIO} INPUT voltage0 sampling_frequency`;
const TONE = `${TONES} OUTPUT altvoltage4`;
/** A 100 MHz reference, and 25 bits of fraction. */
const PLL_GRAIN_HZ = 100e6 / 2 ** 25;
/** The PLL and the Pluto have a crystal each. */
const CLOCK_RATIO = 1 + 20e-6;
const FULL_SCALE = 2048;
const WORDS: Record<string, readonly string[]> = {
  ramp_mode: ['disabled', 'continuous_sawtooth', 'continuous_triangular', 'single_sawtooth_burst', 'single_ramp_burst'],
  gain_control_mode: ['manual', 'slow_attack', 'fast_attack', 'hybrid'],
};
const LIMITS: readonly [RegExp, least: number, most: number][] = [
  [/phy .* sampling_frequency$/, 2_083_333, 61_440_000],
  [/phy .* frequency$/, 325e6, 3.8e9],
  [/INPUT .* hardwaregain$/, -3, 71],
  [/OUTPUT .* hardwaregain$/, -89.75, 0],
  [/./, 0, 2 ** 32],
];

/** A Phaser and its Pluto, as every connection shares them. The scene begins with the first buffer of a ramp. */
export class PhaserBoard {
  nowS = 0;
  readonly #scene: Scene;
  readonly #attributes = defaultAttributes();
  readonly #random: Random;
  #run?: { readonly simulator: Simulator; readonly startS: number; readonly aheadS: number; untilS: number };

  constructor(scene: Scene) {
    this.#scene = { ...scene, frontEnd: { ...scene.frontEnd, adcBits: 12 } };
    this.#random = new Random(scene.seed);
  }

  /** The value, or an error number. */
  read(place: string): string | number {
    const value = this.#attributes.get(place);
    if (value === undefined) return this.#missing(place);
    if (place.endsWith('hardwaregain')) return `${Number(value).toFixed(6)} dB`;
    if (place.includes('deviation')) return String(this.#ramp[place.slice(place.lastIndexOf('_') + 1)]);
    if (!place.startsWith(TONES) || !place.endsWith('frequency')) return value;
    const grainHz = this.#number(RATE) / 2 ** 16;
    return String(Math.round(Math.round(Number(value) / grainHz) * grainHz));
  }

  /** An error number, if it is refused. */
  write(place: string, text: string): number | undefined {
    if (!this.#attributes.has(place)) return this.#missing(place);
    const words = WORDS[place.slice(place.lastIndexOf(' ') + 1)];
    const [, least, most] = LIMITS.find(([pattern]) => pattern.test(place)) ?? LIMITS[0];
    const isValid = words ? words.includes(text) : /^-?\d+(\.\d+)?$/.test(text) && +text >= least && +text <= most;
    if (!isValid) return Errno.invalid;
    this.#attributes.set(place, place.includes(' DEBUG ') ? (Number(text) ? 'Y' : 'N') : text);
    if (place.endsWith('ramp_mode')) this.#run = undefined;
    return undefined;
  }

  /** The words of the channels in `mask`. Both receivers hear the same. */
  capture(frames: number, mask: number): Int16Array {
    const { range, time } = this.#ramp;
    const [sampleRateHz, toneHz] = [this.#number(RATE), Number(this.read(`${TONE} frequency`))];
    const mode = this.#attributes.get(`${RAMP} ramp_mode`);
    const bandwidthHz = mode === 'continuous_triangular' && time > 0 ? 4 * range : 0;
    const sentHz = this.#number(`${RADIO} OUTPUT altvoltage1 frequency`) + toneHz;
    const carrierHz = 4 * this.#number(`${RAMP} frequency`) + bandwidthHz / 2 - sentHz;
    const waveform = { carrierHz, bandwidthHz, rampS: (time / 1e6 || 1) * CLOCK_RATIO, sampleRateHz };
    const isSending =
      this.#number(`${RAMP} powerdown`) === 0 &&
      this.#number(`${TONE} scale`) * this.#number(`${TONE} raw`) > 0 &&
      this.#number(`${RADIO} OUTPUT voltage1 hardwaregain`) > -80;

    this.#run ??= {
      simulator: new Simulator(this.#scene),
      startS: this.nowS - (this.#scene.resumeS?.() ?? 0),
      aheadS: this.#random.uniform(),
      untilS: 0,
    };
    const run = this.#run;
    const fromS = Math.max(run.untilS, this.nowS - run.startS);
    run.untilS = fromS + frames / sampleRateHz;
    const channels = [0, 1, 2, 3].filter((channel) => mask & (1 << channel));
    const words = new Int16Array(frames * channels.length);
    for (let n = 0, at = 0; isSending && n < frames; n++) {
      const timeS = fromS + n / sampleRateHz;
      const ramps = ((timeS + run.aheadS) / waveform.rampS) % 2;
      const codes = run.simulator.sample({ timeS, waveform, height: Math.min(ramps, 2 - ramps), rising: ramps < 1 });
      const i = codes[0] - FULL_SCALE;
      const q = codes[1] - FULL_SCALE;
      const cos = cosineOf(toneHz * timeS);
      const sin = sineOf(toneHz * timeS);
      for (const channel of channels) {
        const level = Math.round(channel % 2 ? i * sin + q * cos : i * cos - q * sin);
        words[at++] = Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, level));
      }
    }
    return words;
  }

  /** The driver truncates the step, and rounds the time of each to whole microseconds. */
  get #ramp(): Record<string, number> {
    const [range, step, time] = ['range', 'step', 'time'].map((key) =>
      this.#number(`${RAMP} frequency_deviation_${key}`),
    );
    const steps = Math.floor(range / step) || 0;
    const grainHz = PLL_GRAIN_HZ * 2 ** Math.max(0, Math.ceil(Math.log2(step / PLL_GRAIN_HZ / 2 ** 15)));
    const trueStep = Math.floor(Math.floor(step / grainHz) * grainHz);
    return { step: trueStep, range: steps * trueStep || 0, time: steps * Math.max(1, Math.round(time / steps)) || 0 };
  }

  #number(place: string): number {
    return Number(this.#attributes.get(place));
  }

  #missing(place: string): number {
    const channel = place.slice(0, place.lastIndexOf(' ') + 1);
    const isKnown = [...this.#attributes.keys()].some((known) => known.startsWith(channel));
    return isKnown || place.includes(' DEBUG ') ? Errno.noAttribute : Errno.noChannel;
  }
}
