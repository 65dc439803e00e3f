/**
 * Throughout dsp/, time runs from −½ to ½ across the samples and frequency is in bins: cycles across all of them.
 * A phase is therefore the phase in the middle.
 */
export function centredTime(n: number, length: number): number {
  return (n - (length - 1) / 2) / length;
}

/** A window's transform at some frequency, and its first two derivatives by that frequency. */
export type Kernel = [value: number, slope: number, curvature: number];

/** A raised cosine: `constant + (1 − constant) cos 2πt`. */
export class Window {
  readonly length: number;
  readonly weights: Float64Array;
  readonly sum: number;
  /** The noise that one bin takes in, relative to no window. */
  readonly noiseBins: number;
  readonly #constant: number;

  private constructor(length: number, constant: number) {
    this.length = length;
    this.#constant = constant;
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

  kernel(bins: number): Kernel {
    const kernel: Kernel = [0, 0, 0];
    addDirichlet(kernel, this.#constant, bins, this.length);
    if (this.#constant < 1) {
      addDirichlet(kernel, (1 - this.#constant) / 2, bins - 1, this.length);
      addDirichlet(kernel, (1 - this.#constant) / 2, bins + 1, this.length);
    }
    return kernel;
  }
}

/** Nearer to its peak than this, the closed form divides zero by zero and a series takes over. */
const SERIES_BINS = 2e-3;

/** Adds `share` times the transform of no window at all. */
function addDirichlet(kernel: Kernel, share: number, bins: number, length: number): void {
  const wraps = Math.round(bins / length);
  const x = bins - wraps * length;
  const scale = (wraps * (length - 1)) % 2 === 0 ? share : -share;
  if (Math.abs(x) < SERIES_BINS) {
    const second = (Math.PI ** 2 / 3) * (1 - 1 / length ** 2);
    const fourth = Math.PI ** 4 / 5;
    kernel[0] += scale * length * (1 - (second * x * x) / 2 + (fourth * x ** 4) / 24);
    kernel[1] += scale * length * (-second * x + (fourth * x ** 3) / 6);
    kernel[2] += scale * length * (-second + (fourth * x * x) / 2);
    return;
  }
  const step = Math.PI / length;
  const sin = Math.sin(Math.PI * x);
  const below = Math.sin(step * x);
  const belowSlope = step * Math.cos(step * x);
  const value = sin / below;
  const slope = (Math.PI * Math.cos(Math.PI * x) - value * belowSlope) / below;
  kernel[0] += scale * value;
  kernel[1] += scale * slope;
  kernel[2] += scale * ((step * step - Math.PI * Math.PI) * value - (2 * slope * belowSlope) / below);
}
