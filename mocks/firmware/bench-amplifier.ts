import { LowPass } from '../scene/if-filter.js';
import type { Amplifier, Instant } from '../scene/instant.js';

const cornerHz = (ohms: number, farads: number): number => 1 / (2 * Math.PI * ohms * farads);

/** The parts of each of the two stages in hw/wiring.svg, and of the filter before the converter. */
const COUPLING_HZ = cornerHz(4.7e3, 100e-9);
const [FEEDBACK_HZ, GROUND_LEG_HZ, FEEDBACK_RATIO] = [cornerHz(10e3, 2.2e-9), cornerHz(470, 10e-6), 10e3 / 470];
const CONVERTER_HZ = cornerHz(1e3, 22e-9);
const GAIN = (1 + FEEDBACK_RATIO) ** 2;
/** A K-LC6's output falls by about 17 mV over a sweep of 97 MHz, by a user's measurement. */
const LEAKAGE_V_PER_HZ = -17e-3 / 97e6;

/** The IF amplifier of our bench as it is drawn, with the tuning ramp leaking into its input. */
export class BenchAmplifier implements Amplifier {
  readonly #stages = [0, 1].map(() => [COUPLING_HZ, GROUND_LEG_HZ, FEEDBACK_HZ].map((hz) => new LowPass(hz)));
  readonly #last = new LowPass(CONVERTER_HZ);
  #lastS = -Infinity;

  /** A scene gives its echoes as the converter would see them, so they are first taken back to the input. */
  pass(volts: number, { timeS, height, waveform }: Instant): number {
    const elapsedS = timeS > this.#lastS ? timeS - this.#lastS : Infinity;
    this.#lastS = timeS;
    let signal = volts / GAIN + LEAKAGE_V_PER_HZ * waveform.bandwidthHz * height;
    for (const [coupling, groundLeg, feedback] of this.#stages) {
      const input = signal - coupling.pass(signal, elapsedS);
      signal = input + FEEDBACK_RATIO * feedback.pass(input - groundLeg.pass(input, elapsedS), elapsedS);
    }
    return this.#last.pass(signal, elapsedS);
  }
}
