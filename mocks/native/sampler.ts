import {
  type Azimuth,
  type Block,
  BlockFlag,
  MAX_BLOCK_WORDS,
  Mode,
  type Settings,
} from '../../firmware-protocol/messages.js';
import { bearingDeg, DEGREE_RAD } from '../../src/model/units.js';
import type { Waveform } from '../../src/model/waveform.js';
import type { Simulator } from '../scene/simulator.js';

/** Sweeps and samples with one generation of settings, a block at a time. */
export class Sampler {
  readonly firstSample: number;
  readonly #simulator: Simulator;
  readonly #settings: Settings;
  readonly #waveform: Waveform;
  readonly #startS: number;
  #taken = 0;

  /** `previous` is the sampler whose counter and time this one continues, or else the time at which it starts. */
  constructor(simulator: Simulator, settings: Settings, clockHz: number, previous: Sampler | number) {
    this.#simulator = simulator;
    this.#settings = settings;
    const sampleRateHz = clockHz / settings.sampleTicks;
    const { carrierKhz, bandwidthHz, rampSamples } = settings;
    this.#waveform = { carrierHz: carrierKhz * 1e3, bandwidthHz, rampS: rampSamples / sampleRateHz, sampleRateHz };
    this.firstSample = typeof previous === 'number' ? 0 : previous.#counter();
    this.#startS = typeof previous === 'number' ? previous : previous.#timeS(previous.#taken);
  }

  /** The blocks that are complete by `untilS` after the start. */
  *blocksUntil(untilS: number): Generator<Block | Azimuth> {
    const { generation, mode, channels, rampSamples } = this.#settings;
    for (;;) {
      const rampOffset = this.#taken % rampSamples;
      // With nothing sampled, one empty block stands for each triangle.
      const samples = channels ? Math.min(MAX_BLOCK_WORDS / channels, rampSamples - rampOffset) : 2 * rampSamples;
      if (this.#timeS(this.#taken + samples) > untilS) return;

      const rising = mode !== Mode.triangle || this.#taken % (2 * rampSamples) < rampSamples;
      const words: number[] = [];
      for (let n = 0.5; channels > 0 && n < samples; n++) {
        const along = (rampOffset + n) / rampSamples;
        const timeS = this.#timeS(this.#taken + n);
        const height = rising ? along : 1 - along;
        const codes = this.#simulator.sample({ timeS, waveform: this.#waveform, height, rising });
        for (let channel = 0; channel < channels; channel++) words.push(codes[channel]);
      }
      const counter = this.#counter();
      const headingRad = this.#simulator.world.headingRad(this.#timeS(this.#taken));
      if (headingRad !== undefined && rampOffset === 0) {
        yield {
          type: 'azimuth',
          counter,
          centidegrees: Math.round(100 * bearingDeg(headingRad / DEGREE_RAD)) % 36_000,
        };
      }
      this.#taken += samples;
      yield { type: 'block', generation, flags: rising ? 0 : BlockFlag.downRamp, counter, rampOffset, words };
    }
  }

  #counter(): number {
    return (this.firstSample + this.#taken) % 2 ** 32;
  }

  #timeS(samples: number): number {
    return this.#startS + samples / this.#waveform.sampleRateHz;
  }
}
