import type { Amplifier, Instant } from './instant.js';
import type { FrontEnd } from './scene.js';

/** One RC stage, solved exactly for an input that goes straight from each sample to the next. */
export class LowPass {
  readonly #timeConstantS: number;
  #input = 0;
  #output = 0;

  constructor(cornerHz: number) {
    this.#timeConstantS = 1 / (2 * Math.PI * cornerHz);
  }

  pass(input: number, elapsedS: number): number {
    const constants = elapsedS / this.#timeConstantS;
    const lag = (input - this.#input) / constants;
    this.#output = input - lag + (this.#output - this.#input + lag) * Math.exp(-constants);
    this.#input = input;
    return this.#output;
  }
}

/**
 * The filters of one channel's IF amplifier: an RC high-pass and an RC low-pass. They remember the ramp before, so each
 * turn of the sweep is followed by a transient.
 */
export class IfFilter implements Amplifier {
  readonly #removed?: LowPass;
  readonly #kept?: LowPass;
  #lastS = -Infinity;

  constructor({ ifHighPassHz, ifLowPassHz }: FrontEnd) {
    this.#removed = ifHighPassHz ? new LowPass(ifHighPassHz) : undefined;
    this.#kept = ifLowPassHz ? new LowPass(ifLowPassHz) : undefined;
  }

  pass(volts: number, { timeS }: Pick<Instant, 'timeS'>): number {
    // A device that starts its scene again has long been settled.
    const elapsedS = timeS > this.#lastS ? timeS - this.#lastS : Infinity;
    this.#lastS = timeS;
    const high = volts - (this.#removed?.pass(volts, elapsedS) ?? 0);
    return this.#kept?.pass(high, elapsedS) ?? high;
  }
}
