import { mean } from '../../dsp/statistics.js';

/** A card is heard at this rate to find its own. It has several samples between each two of the card's. */
export const PROBE_RATE_HZ = 192_000;
const CARD_RATES_HZ = [8000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000];
/** The audio library resamples each buffer by itself, so corners keep their rhythm only for about this many samples. */
const SEGMENT_SAMPLES = 512;
/** Between corners a straight line bends by rounding alone, which is under this share of what a corner does. */
const STRAIGHT_SHARE = 0.2;
/** Corners in perfect rhythm give 0.4 or more, and noise gives a hundredth of that. */
const LEAST_RHYTHM = 0.15;

/**
 * The rate at which a card really samples, from a capture at `PROBE_RATE_HZ`. The audio library and ALSA both resample
 * without saying so, along straight lines, which leaves a corner at each true sample and puts images in the spectrum.
 * It gives nothing where there are no such corners, as from a sound server, whose resampling leaves no images.
 */
export function trueRateOf(samples: Float32Array): number | undefined {
  const bends = samples.subarray(2).map((value, n) => Math.abs(value - 2 * samples[n + 1] + samples[n]));
  const segments = Array.from({ length: Math.floor(bends.length / SEGMENT_SAMPLES) }, (_, k) =>
    bends.subarray(k * SEGMENT_SAMPLES, (k + 1) * SEGMENT_SAMPLES),
  );
  const corners = segments.flatMap((segment) => {
    const sorted = segment.toSorted();
    const [straight, corner] = [0.4, 0.95].map((share) => sorted[Math.floor(share * SEGMENT_SAMPLES)]);
    return straight < STRAIGHT_SHARE * corner ? [segment.map((bend) => Number(bend > STRAIGHT_SHARE * corner))] : [];
  });
  if (corners.length < segments.length / 4) return undefined;
  return CARD_RATES_HZ.find((rateHz) => mean(corners.map((marks) => rhythmOf(marks, rateHz))) > LEAST_RHYTHM);
}

/** From 0 to 1: how well the marks keep to one phase of this frequency. */
function rhythmOf(marks: Float32Array, rateHz: number): number {
  let [re, im, count] = [0, 0, 0];
  for (const [n, mark] of marks.entries()) {
    const rad = (2 * Math.PI * rateHz * n) / PROBE_RATE_HZ;
    [re, im, count] = [re + mark * Math.cos(rad), im + mark * Math.sin(rad), count + mark];
  }
  return (re * re + im * im) / (count * count);
}
