import type { Window } from './window.js';

/** Nearer to its peak than this, the closed form divides zero by zero and a series takes over. */
const SERIES_BINS = 2e-3;

/** The angles of a frequency, from which those of any sum or difference follow with no more trigonometry. */
export class Angles {
  bin = Number.NaN;
  /** Of π times the bin, and of that over the length. */
  sin = Number.NaN;
  cos = Number.NaN;
  smallSin = Number.NaN;
  smallCos = Number.NaN;

  set(bin: number, length: number): this {
    this.bin = bin;
    this.sin = Math.sin(Math.PI * bin);
    this.cos = Math.cos(Math.PI * bin);
    this.smallSin = Math.sin((Math.PI * bin) / length);
    this.smallCos = Math.cos((Math.PI * bin) / length);
    return this;
  }
}

/** A window's transform in closed form: how much two tones overlap under it. */
export class Kernel {
  readonly #window: Window;
  readonly #oneBin: Angles;

  constructor(window: Window) {
    this.#window = window;
    this.#oneBin = new Angles().set(1, window.length);
  }

  /** Writes the value and its first two derivatives, at the frequency of `a` plus `sign` times that of `b`. */
  write(out: Float64Array, at: number, a: Angles, sign: number, b: Angles): void {
    const { length, constant } = this.#window;
    const { smallSin: binSin, smallCos: binCos } = this.#oneBin;
    const step = Math.PI / length;
    const sin = a.sin * b.cos + sign * a.cos * b.sin;
    const cos = a.cos * b.cos - sign * a.sin * b.sin;
    const smallSin = a.smallSin * b.smallCos + sign * a.smallCos * b.smallSin;
    const smallCos = a.smallCos * b.smallCos - sign * a.smallSin * b.smallSin;
    let value = 0;
    let slope = 0;
    let curvature = 0;
    // A raised cosine's transform is that of no window, and a share of it again a bin to either side.
    for (let shift = constant < 1 ? -1 : 0; shift <= (constant < 1 ? 1 : 0); shift++) {
      const share = shift === 0 ? constant : (1 - constant) / 2;
      const below = shift === 0 ? smallSin : smallSin * binCos + shift * smallCos * binSin;
      const belowSlope = step * (shift === 0 ? smallCos : smallCos * binCos - shift * smallSin * binSin);
      if (Math.abs(below) > step * SERIES_BINS) {
        const flip = shift === 0 ? share : -share;
        const over = 1 / below;
        const own = flip * sin * over;
        const ownSlope = (flip * Math.PI * cos - own * belowSlope) * over;
        value += own;
        slope += ownSlope;
        curvature += (step * step - Math.PI * Math.PI) * own - 2 * ownSlope * belowSlope * over;
        continue;
      }
      const bins = a.bin + sign * b.bin + shift;
      const wraps = Math.round(bins / length);
      const x = bins - wraps * length;
      const scale = length * ((wraps * (length - 1)) % 2 === 0 ? share : -share);
      const second = (Math.PI * Math.PI - step * step) / 3;
      const fourth = (Math.PI ** 4 / 5) * x * x;
      value += scale * (1 - (second / 2 - fourth / 24) * x * x);
      slope += scale * (fourth / 6 - second) * x;
      curvature += scale * (fourth / 2 - second);
    }
    out[at] = value;
    out[at + 1] = slope;
    out[at + 2] = curvature;
  }
}
