/**
 * Throughout dsp/, time runs from −½ to ½ across the samples and frequency is in bins: cycles across all of them.
 * A phase is therefore the phase in the middle.
 */
export function centredTime(n: number, length: number): number {
  return (n - (length - 1) / 2) / length;
}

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
