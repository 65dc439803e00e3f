import FFT from 'fft.js';
import { highestIn, topAround } from '../../dsp/convolution.js';
import { median } from '../../dsp/statistics.js';
import { LOUD, PERIOD, type TestTone } from './test-signal.js';

/** The gain of a lead is taken over this bin, which is clear of any coupling capacitor. */
const LEAST_FLAT_BIN = 100;

/** What one period of one input holds of one output's tones. */
export interface Response {
  readonly gain: number;
  /** In samples, modulo the period. */
  readonly delay: number;
  readonly isInverted: boolean;
  /** The gain at each tone. */
  readonly gains: readonly (readonly [bin: number, gain: number])[];
}

const fft = new FFT(PERIOD);

/** Each tone is divided by what was played, and the inverse transform of that peaks at the delay. */
export function responseOf(period: Float64Array, tones: readonly TestTone[]): Response {
  const [spectrum, ratios, impulse] = [0, 1, 2].map(() => new Float64Array(2 * PERIOD));
  fft.realTransform(spectrum, period);
  const gains = tones.map(({ bin, rad }): [number, number] => {
    const [re, im] = [spectrum[2 * bin], spectrum[2 * bin + 1]].map((part) => (2 * part) / PERIOD / LOUD);
    ratios[2 * bin] = re * Math.cos(rad) + im * Math.sin(rad);
    ratios[2 * bin + 1] = im * Math.cos(rad) - re * Math.sin(rad);
    return [bin, Math.hypot(re, im)];
  });
  fft.inverseTransform(impulse, ratios);
  const sizes = new Float64Array(3 * PERIOD).map((_, n) => Math.abs(impulse[2 * (n % PERIOD)]));
  const peak = highestIn(sizes, PERIOD, 2 * PERIOD - 1);
  return {
    gain: median(gains.filter(([bin]) => bin > LEAST_FLAT_BIN).map(([, gain]) => gain)),
    delay: topAround(sizes, peak).at - PERIOD,
    isInverted: impulse[2 * (peak % PERIOD)] < 0,
    gains,
  };
}
