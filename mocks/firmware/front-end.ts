import type { DacTuning, FrontEndTuning, PllTuning } from '../../src/model/tuning.js';
import { CONTINUOUS_TRIANGLE, decodeWords, registerOf, sweepOf } from '../../src/sources/devices/adf4158/registers.js';
import type { Instant } from '../scene/instant.js';
import type { Scene } from '../scene/scene.js';
import { Simulator } from '../scene/simulator.js';
import { BenchAmplifier } from './bench-amplifier.js';
import type { Wiring } from './board.js';

const ADC = { adcBits: 10, adcRangeV: 5 };
/** The IF filter is fixed, as if for this sample rate. A DAC's slope is not known, so it is judged by a usual one. */
const FILTERED_FOR = { sampleRateHz: 20_000, rampS: 0.008 };
/** An MCP4921 with gain 1 and its output on. */
const [DAC_COMMAND_MASK, DAC_COMMAND, DAC_CODE_MASK] = [0xb000, 0x3000, 0x0fff];

type Transmitting = Omit<Instant, 'timeS'>;

/** An oscillator that only the board's SPI words tune, and a scene that begins when the board enables it. */
export class EmulatedFrontEnd implements Wiring {
  readonly #scene: Scene;
  readonly #tuning: FrontEndTuning;
  /** A PLL's board has an amplifier of its own. */
  readonly #isAsDrawn: boolean;
  #simulator: Simulator;
  #startS = 0;
  #code = 0;
  #codeRose = true;
  readonly #pllWords = new Map<number | undefined, number>();
  #pll = { fields: decodeWords([]), sinceS: 0 };

  constructor(scene: Scene, tuning: FrontEndTuning, isAsDrawn: boolean) {
    this.#isAsDrawn = isAsDrawn && tuning.kind === 'dac';
    this.#scene = { ...scene, frontEnd: { ...scene.frontEnd, ...ADC } };
    this.#tuning = tuning;
    this.#simulator = this.#newSimulator();
  }

  onDac(word: number): void {
    const code = (word & DAC_COMMAND_MASK) === DAC_COMMAND ? word & DAC_CODE_MASK : 0;
    if (code !== this.#code) this.#codeRose = code > this.#code;
    this.#code = code;
  }

  /** R0 applies the other registers, and a ramp begins when its bit goes on. */
  onPll(word: number, timeS: number): void {
    this.#pllWords.set(registerOf(word), word);
    if (registerOf(word) !== 0) return;
    const fields = decodeWords([...this.#pllWords.values()]);
    this.#pll = { fields, sinceS: this.#pll.fields.rampOn ? this.#pll.sinceS : timeS };
  }

  onEnable(on: boolean, timeS: number): void {
    if (!on) return;
    this.#simulator = this.#newSimulator();
    this.#startS = timeS;
  }

  convert(channel: number, timeS: number): number {
    const tuning = this.#tuning;
    const transmitting = tuning.kind === 'dac' ? this.#byDac(tuning) : this.#byPll(tuning, timeS);
    const codes = transmitting && this.#simulator.sample({ ...transmitting, timeS: timeS - this.#startS });
    const isWired = channel === 0 || (channel === 1 && this.#scene.frontEnd.iq);
    return codes && isWired ? codes[channel] : 2 ** (ADC.adcBits - 1);
  }

  #newSimulator(): Simulator {
    return new Simulator(this.#scene, this.#isAsDrawn ? (): BenchAmplifier => new BenchAmplifier() : undefined);
  }

  #byDac({ minCode, maxCode, centreHz, spanHz }: DacTuning): Transmitting {
    const { sampleRateHz, rampS } = FILTERED_FOR;
    const share = (this.#code - minCode) / (maxCode - minCode);
    return {
      waveform: { sampleRateHz, rampS, carrierHz: centreHz, bandwidthHz: Math.abs(spanHz) },
      height: spanHz > 0 ? share : 1 - share,
      rising: this.#codeRose === spanHz > 0,
    };
  }

  #byPll(board: PllTuning, timeS: number): Transmitting | undefined {
    const { fields, sinceS } = this.#pll;
    if (fields.rampMode !== CONTINUOUS_TRIANGLE) return undefined;
    const { startHz, spanHz, rampS } = sweepOf(fields, board);
    if (!fields.rampOn)
      return { waveform: { ...FILTERED_FOR, carrierHz: startHz, bandwidthHz: 0 }, height: 0, rising: true };
    const ramps = ((timeS - sinceS) / rampS) % 2;
    return {
      waveform: { ...FILTERED_FOR, rampS, carrierHz: startHz + spanHz / 2, bandwidthHz: spanHz },
      height: Math.min(ramps, 2 - ramps),
      rising: ramps < 1,
    };
  }
}
