import type { Geometry } from '../detect/fmcw/geometry.js';
import { leakageBins } from '../detect/fmcw/leakage.js';
import { fitNonlinearTone } from '../dsp/nonlinear-tone.js';
import { NONLINEARITY_TERMS } from '../dsp/nonlinearity.js';
import { type Phasor, powerOf } from '../dsp/phasor.js';
import { type Spectrum, SpectrumAnalyser } from '../dsp/spectrum.js';
import type { FittedTone } from '../dsp/tone-fit.js';
import { residualOf, ToneFitter } from '../dsp/tone-fit.js';
import { Window } from '../dsp/window.js';
import type { Signal } from '../model/signal.js';

/** A model is judged by what it leaves within this many bins, which spans the main lobes of two neighbours. */
export const NEIGHBOUR_BINS = 3;
/** Two tones that nearly coincide converge slowly. */
const PAIR_ROUNDS = 60;
/** A pair is started this far to each side of its peak. */
const SEED_BINS = 0.3;

/** What a model makes of one peak on one ramp. */
export interface Explanation<T> {
  readonly found: T;
  /** The power that it leaves around the peak, in the units of a tone's. */
  readonly leftPower: number;
}

/** The rival explanations of one peak: one reflector, one reflector on a nonlinear ramp, or two reflectors. */
export class EchoModels {
  /** A Hann window shuts out neighbours and the ends of the ramp. No window gives the least noise. */
  readonly windowed: ToneFitter;
  readonly unwindowed: ToneFitter;
  readonly #hann: Window;
  readonly #analyser: SpectrumAnalyser;

  constructor({ length, iq }: Geometry) {
    this.#hann = Window.hann(length);
    this.unwindowed = new ToneFitter(Window.flat(length), iq, leakageBins(iq));
    this.windowed = new ToneFitter(this.#hann, iq, leakageBins(iq));
    this.#analyser = new SpectrumAnalyser(this.#hann, iq);
  }

  single(signal: Signal, bin: number): Explanation<FittedTone[]> {
    return this.#tones(signal, bin, [bin]);
  }

  /** The nearer comes first. The fit has false minima, so it starts from `parts` that describe the peak, and from its sides. */
  pair(signal: Signal, bin: number, parts: readonly Phasor[]): Explanation<FittedTone[]> {
    const strongest = parts
      .toSorted((a, b) => powerOf(b) - powerOf(a))
      .slice(0, 2)
      .map((part) => part.bin);
    return [[bin - SEED_BINS, bin + SEED_BINS], ...(strongest.length === 2 ? [strongest] : [])]
      .map((seeds) => this.#tones(signal, bin, seeds))
      .reduce((best, other) => (other.leftPower < best.leftPower ? other : best));
  }

  nonlinear(signal: Signal, bin: number): Explanation<{ bin: number; power: number }> & { readonly left: Spectrum } {
    const straight = new Array(NONLINEARITY_TERMS).fill(0);
    const fit = fitNonlinearTone(signal, this.#hann.length, { cycles: bin, nonlinearity: straight }, this.#hann);
    const left = this.#analyser.analyse(fit.residual);
    return { found: { bin: fit.beatCycles, power: fit.power }, left, leftPower: this.#powerNear(left, bin) };
  }

  #tones(signal: Signal, bin: number, seeds: readonly number[]): Explanation<FittedTone[]> {
    const fit = this.windowed.load(signal).fit(seeds, PAIR_ROUNDS);
    const found = fit.tones.toSorted((a, b) => a.bin - b.bin);
    const isSound = found.every((tone) => Number.isFinite(powerOf(tone) * tone.binVariance));
    return {
      found,
      leftPower: isSound ? this.#powerNear(this.#analyser.analyse(residualOf(signal, fit)), bin) : Infinity,
    };
  }

  #powerNear(spectrum: Spectrum, bin: number): number {
    const { pointsPerBin } = spectrum;
    let sum = 0;
    for (let k = Math.ceil((bin - NEIGHBOUR_BINS) * pointsPerBin); k <= (bin + NEIGHBOUR_BINS) * pointsPerBin; k++)
      sum += spectrum.point(k);
    return sum / pointsPerBin / this.#hann.noiseBins;
  }
}
