import { Goertzel } from '../../../dsp/goertzel.js';
import type { Phasor } from '../../../dsp/phasor.js';
import { binsOf, NO_TONE, phaseOf, powerOf, sumOfTones } from '../../../dsp/phasor.js';
import type { Peak, Spectrum, SpectrumAnalyser } from '../../../dsp/spectrum.js';
import type { FittedTone } from '../../../dsp/tone-fit.js';
import { sidelobeShare, type Window } from '../../../dsp/window.js';
import type { Tone } from '../tone.js';
import { sampleVariance } from '../tone.js';

/** Two tones that come nearer than this grow without bound and cancel each other. */
export const LEAST_GAP_BINS = 0.5;
/** Tones nearer than the range resolution are one reflector. */
export const RESOLVED_BINS = 1;
/** A clipped echo is no pure tone, and the fit splits it over this many bins to each side. */
const CLIPPED_SMEAR_BINS = 3;
/** Paired echoes are alike to within this. */
const TWIN_SHARE = 0.1;

/** The tones of one reflector on one ramp: the strongest, and any that describe its smear. */
export interface Cluster {
  /** Of all its parts together, at their centre. */
  readonly tone: Tone;
  readonly parts: readonly Phasor[];
  /** The parts that lie apart from it, and were taken for its paired echoes. */
  readonly pairedBins: readonly number[];
  /** Its power over the noise of the mean. */
  readonly significance: number;
  /** It is no stronger than the sidelobes of the leakage may be. */
  readonly underLeakage: boolean;
}

/** The tones that were fitted to the mean of so many sweeps on one ramp. */
interface FittedRamp {
  readonly tones: readonly FittedTone[];
  readonly residual: Spectrum;
  readonly leakagePower: number;
  readonly sweeps: number;
  readonly clipped: boolean;
  noiseAt(bin: number): number;
}

/** Groups tones by reflector. A real echo is seldom one pure tone, so the fit describes it by several. */
export class ToneClusterer {
  readonly #hann: Window;
  readonly #iq: boolean;
  readonly #analyser: SpectrumAnalyser;
  readonly #goertzel: Goertzel;

  constructor(hann: Window, iq: boolean, analyser: SpectrumAnalyser) {
    this.#hann = hann;
    this.#iq = iq;
    this.#analyser = analyser;
    this.#goertzel = new Goertzel(hann, iq);
  }

  clustersOf(fit: FittedRamp): Cluster[] {
    const { tones, leakagePower, noiseAt, sweeps, clipped } = fit;
    const groups: FittedTone[][] = [];
    for (const tone of tones.toSorted((a, b) => powerOf(b) - powerOf(a))) {
      const owner = groups.find(
        ([strongest]) =>
          this.#isPartOf(tone, strongest, fit) || (clipped && Math.abs(tone.bin - strongest.bin) < CLIPPED_SMEAR_BINS),
      );
      if (owner) owner.push(tone);
      else groups.push([tone]);
    }
    return groups.map((parts) => {
      const [strongest] = parts;
      const { bin, power, phaseRad } = this.#centreOf(parts);
      const noise = noiseAt(bin);
      const variance = sampleVariance(noise, this.#hann, this.#iq) * strongest.binVariance;
      const sdBins = Math.sqrt(Math.min(variance, RESOLVED_BINS ** 2 / 12));
      const snr = (this.#hann.noiseBins * power) / (noise * sweeps);
      return {
        tone: { bin, sdBins, power, snr, phaseRad },
        parts,
        pairedBins: clipped ? [] : binsOf(parts).filter((at) => Math.abs(at - bin) > RESOLVED_BINS),
        significance: power / noise,
        underLeakage: power < leakagePower * sidelobeShare(bin),
      };
    });
  }

  /** Parts may nearly cancel each other, so their centre, level and phase are read from the spectrum of their sum. */
  #centreOf(parts: readonly Phasor[]): Peak & { phaseRad: number } {
    const [{ bin }] = parts;
    if (parts.length === 1) return { bin, power: powerOf(parts[0]), phaseRad: phaseOf(parts[0]) };
    const sum = sumOfTones(NO_TONE, parts, this.#hann.length, this.#iq);
    const spectrum = this.#analyser.analyse(sum);
    const { pointsPerBin } = spectrum;
    let [total, moment, power] = [0, 0, 0];
    const reach = Math.round(2 * CLIPPED_SMEAR_BINS * pointsPerBin);
    const centre = Math.round(bin * pointsPerBin);
    for (let k = this.#iq ? centre - reach : Math.max(0, centre - reach); k <= centre + reach; k++) {
      total += spectrum.point(k);
      moment += (k / pointsPerBin) * spectrum.point(k);
      power = Math.max(power, spectrum.point(k));
    }
    return {
      bin: moment / total,
      power,
      phaseRad: phaseOf(this.#goertzel.load(sum).amplitudeAt(moment / total)),
    };
  }

  /**
   * An error of phase or gain along the ramp puts sidelobes on both sides of an echo, which are called paired echoes.
   * A weak neighbour with nothing like it on the other side is therefore a reflector of its own.
   */
  #isPartOf(tone: Phasor, strong: Phasor, { tones, residual }: FittedRamp): boolean {
    const apartBins = tone.bin - strong.bin;
    if (Math.abs(apartBins) < RESOLVED_BINS) return true;
    if (powerOf(tone) > powerOf(strong) * sidelobeShare(apartBins)) return false;
    const [twinBin, least] = [strong.bin - apartBins, TWIN_SHARE * powerOf(tone)];
    const isTwin = (other: Phasor): boolean =>
      other !== strong &&
      Math.abs(other.bin - twinBin) < LEAST_GAP_BINS &&
      powerOf(other) > least &&
      powerOf(other) < powerOf(strong) * sidelobeShare(other.bin - strong.bin);
    return Math.abs(twinBin) < RESOLVED_BINS || residual.at(twinBin) > least || tones.some(isTwin);
  }
}
