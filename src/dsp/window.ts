/**
 * Throughout dsp/, time runs from −½ to ½ across the samples and frequency is in bins: cycles across all of them.
 * A phase is therefore the phase in the middle.
 */
export function centredTime(n: number, length: number): number {
  return (n - (length - 1) / 2) / length;
}

/** The noise that one bin takes in under a Hann window, relative to no window. */
export const HANN_NOISE_BINS = 1.5;

/** The standard deviation of the power of one tone under a Hann window, in bins. */
export const POINT_EXTENT_BINS = 0.58;

/** Hann windows that overlap by more than half share most of their noise. The figure allows for rounding. */
export const sharesNoise = (stepS: number, windowS: number): boolean => stepS < 0.49 * windowS;

/** A raised cosine: `constant + (1 − constant) cos 2πt`. */
export class Window {
  readonly length: number;
  readonly weights: Float64Array;
  readonly sum: number;
  /** The noise that one bin takes in, relative to no window. */
  readonly noiseBins: number;
  readonly constant: number;

  private constructor(length: number, constant: number) {
    this.length = length;
    this.constant = constant;
    this.weights = new Float64Array(length).map(
      (_, n) => constant + (1 - constant) * Math.cos(2 * Math.PI * centredTime(n, length)),
    );
    this.sum = constant * length;
    this.noiseBins = 1 + (1 - constant) ** 2 / (2 * constant ** 2);
  }

  static hann(length: number): Window {
    return new Window(length, 0.5);
  }

  static flat(length: number): Window {
    return new Window(length, 1);
  }
}

/** A real echo is never quite a pure tone, so its near sidelobes may be this strong whatever the window. */
const NEAR_SIDELOBE_SHARE = 10 ** -1.5;

/**
 * The highest share of a tone's power that its own sidelobes may reach, `bins` away. It covers those of the Hann
 * window, and the smear of a target that is not quite a point or of a ramp that is not quite linear.
 */
export function sidelobeShare(bins: number): number {
  const near = 2 / Math.abs(bins);
  const cube = near * near * near;
  return NEAR_SIDELOBE_SHARE * Math.min(1, cube * cube * near * Math.sqrt(near));
}

/** The share of a tone's amplitude that a Hann window passes, so many bins from it. */
export function hannResponse(bins: number): number {
  const at = Math.abs(bins) + 1e-9;
  return Math.abs(Math.sin(Math.PI * at) / (Math.PI * at) / (1 - at ** 2));
}
