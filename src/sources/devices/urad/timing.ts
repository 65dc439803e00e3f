export const SAMPLE_RATE_HZ = 200_000;
export const CW_SAMPLE_RATE_HZ = 25_000;
export const MIN_SAMPLES = 50;
export const MAX_SAMPLES = 200;
export const ADC_BITS = 12;
export const ADC_CODES = 2 ** ADC_BITS;

/** The module times its ramp in steps of 1/26,000 s, so it is not simply the samples over their rate. */
export function rampTimeS(rampSamples: number): number {
  return Math.floor((13 * (rampSamples + 2)) / 100) / 26_000;
}
