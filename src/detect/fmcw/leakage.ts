import type { Complex, Phasor } from '../../dsp/phasor.js';
import { residualOf, ToneFitter } from '../../dsp/tone-fit.js';
import { Window } from '../../dsp/window.js';
import type { Signal } from '../../model/signal.js';

/** Offset and leakage are fitted as tones of this fixed frequency. With the offset, they span nearly any parabola. */
export const LEAKAGE_BIN = 0.25;
/** The variances of such a tone's cosine and sine, across a ramp. */
const [COSINE_VARIANCE, SINE_VARIANCE] = [1 / 2 + 1 / Math.PI - 8 / Math.PI ** 2, 1 / 2 - 1 / Math.PI];

export function leakageBins(iq: boolean): [number, ...number[]] {
  return iq ? [LEAKAGE_BIN, -LEAKAGE_BIN] : [LEAKAGE_BIN];
}

/** How much a fit's leakage varies across the ramp, as the squared amplitude of a tone that varies as much. */
export function leakagePowerOf(fixed: readonly Phasor[]): number {
  const above = fixed[1];
  if (fixed.length === 2) return 2 * (COSINE_VARIANCE * above.re ** 2 + SINE_VARIANCE * above.im ** 2);
  const below = fixed[2];
  const cosine = (above.re + below.re) ** 2 + (above.im + below.im) ** 2;
  const sine = (above.re - below.re) ** 2 + (above.im - below.im) ** 2;
  return COSINE_VARIANCE * cosine + SINE_VARIANCE * sine;
}

/** Nearer to zero than this, a tone's main lobe overlaps the leakage. */
export const OVERLAP_BINS = 3;

/** Keeps the offset and the leakage, which can be far stronger than any echo, out of a look at one ramp. */
export class LeakageFilter {
  readonly #fitter: ToneFitter;

  constructor(length: number, iq: boolean) {
    this.#fitter = new ToneFitter(Window.hann(length), iq, leakageBins(iq));
  }

  /** In a new signal, or in the one given. */
  remove(signal: Signal, into?: Signal): Signal {
    return residualOf(signal, this.#fitter.load(signal).fit([]), into);
  }

  /** The complex amplitudes of tones whose frequencies are known, each taken by itself. */
  amplitudesAt(signal: Signal, bins: readonly number[]): Complex[] {
    if (bins.length === 0) return [];
    const fitter = this.#fitter;
    const isClear = (bin: number): boolean => Math.abs(bin) > OVERLAP_BINS;
    // Only a tone that overlaps the leakage needs that to be fitted.
    (bins.every(isClear) ? fitter.goertzel : fitter).load(signal);
    return bins.map((bin) => (isClear(bin) ? fitter.goertzel.amplitudeAt(bin) : fitter.fit([bin], 1).tones[0]));
  }
}
