import { bestMatches } from '../../../dsp/assignment.js';
import { Goertzel } from '../../../dsp/goertzel.js';
import type { Phasor } from '../../../dsp/phasor.js';
import { binsOf, NO_TONE, phaseOf, powerOf, sumOfTones } from '../../../dsp/phasor.js';
import type { Spectrum, SpectrumAnalyser } from '../../../dsp/spectrum.js';
import { mean } from '../../../dsp/statistics.js';
import type { FittedTone } from '../../../dsp/tone-fit.js';
import { sidelobeShare, type Window } from '../../../dsp/window.js';
import { jointSd } from '../../../model/kinematics.js';
import { toDb } from '../../../model/units.js';
import type { Tone } from '../tone.js';
import { sampleVariance } from '../tone.js';
import { type Smear, skirtShare } from './smear.js';

/** Two tones that come nearer than this grow without bound and cancel each other. */
export const LEAST_GAP_BINS = 0.5;
/** Tones nearer than the range resolution are one reflector. */
export const RESOLVED_BINS = 1;
/** A clipped echo is no pure tone, and the fit splits it over this many bins to each side. */
const CLIPPED_SMEAR_BINS = 3;
/** Paired echoes are alike to within this. */
const TWIN_SHARE = 0.1;
/** A still echo's beats agree within this, even behind a poor filter. A mover at a blind speed has them a bin apart. */
const MIRROR_BINS = 0.6;
/** Noise alone parts the levels of a reflector that is barely detected by nearly this much. */
const ALIKE_DB = 5;

/** The tones of one reflector on one ramp: the strongest, and any that describe its smear. */
export interface Cluster {
  /** Of all its parts together, at their centre. */
  readonly tone: Tone;
  readonly amplitude: Phasor;
  readonly parts: readonly Phasor[];
  /** Present if a nonlinear ramp has spread it over several bins. */
  readonly smear?: Smear;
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
  readonly smears: readonly Smear[];
  readonly leakagePower: number;
  /** Whether the mean is that of the latest sweeps, and not of a whole capture. */
  readonly isRunning: boolean;
  readonly sweeps: number;
  readonly clipped: boolean;
  noiseAt(bin: number): number;
  floorAt(bin: number): number;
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
    const { tones, smears, leakagePower, noiseAt, sweeps, clipped } = fit;
    const smearAt = (bin: number): Smear | undefined =>
      smears.find(({ fromBin, toBin }) => bin > fromBin && bin < toBin);
    const groups: FittedTone[][] = [];
    for (const tone of tones.toSorted((a, b) => powerOf(b) - powerOf(a))) {
      const owner = groups.find(
        ([strongest]) =>
          this.#isPartOf(tone, strongest, fit) ||
          powerOf(tone) < powerOf(strongest) * skirtShare(tone.bin, smearAt(strongest.bin)) ||
          (clipped && Math.abs(tone.bin - strongest.bin) < CLIPPED_SMEAR_BINS),
      );
      if (owner) owner.push(tone);
      else groups.push([tone]);
    }
    return groups.map((parts) => {
      const [strongest] = parts;
      const smear = smearAt(strongest.bin);
      const { amplitude, power } = this.#centreOf(parts);
      const { bin } = amplitude;
      const noise = noiseAt(bin);
      // An echo that creeps or vibrates raises the scatter of its own bin, and is measured no worse for it.
      const beside = mean([-2, -1.5, 1.5, 2].map((apart) => fit.residual.at(bin + apart)));
      const disturbance = fit.isRunning ? Math.max(fit.floorAt(bin), beside) : noise;
      const variance = sampleVariance(disturbance, this.#hann, this.#iq) * strongest.binVariance;
      const sdBins = Math.sqrt(Math.min(variance, RESOLVED_BINS ** 2 / 12));
      const snr = (this.#hann.noiseBins * power) / (noise * sweeps);
      return {
        tone: { bin, sdBins, power, snr, phaseRad: phaseOf(amplitude) },
        amplitude,
        parts,
        smear,
        pairedBins: clipped || smear ? [] : binsOf(parts).filter((at) => Math.abs(at - bin) > RESOLVED_BINS),
        significance: power / noise,
        underLeakage: power < leakagePower * sidelobeShare(bin),
      };
    });
  }

  /** Parts may nearly cancel each other, so their centre, level and phase are read from the spectrum of their sum. */
  #centreOf(parts: readonly Phasor[]): { amplitude: Phasor; power: number } {
    const [{ bin }] = parts;
    if (parts.length === 1) return { amplitude: parts[0], power: powerOf(parts[0]) };
    const sum = sumOfTones(NO_TONE, parts, this.#hann.length, this.#iq);
    const spectrum = this.#analyser.analyse(sum);
    const { pointsPerBin } = spectrum;
    let [total, moment, power] = [0, 0, 0];
    const reach = Math.round(
      (CLIPPED_SMEAR_BINS + Math.max(...parts.map((part) => Math.abs(part.bin - bin)))) * pointsPerBin,
    );
    const centre = Math.round(bin * pointsPerBin);
    for (let k = this.#iq ? centre - reach : Math.max(0, centre - reach); k <= centre + reach; k++) {
      total += spectrum.point(k);
      moment += (k / pointsPerBin) * spectrum.point(k);
      power = Math.max(power, spectrum.point(k));
    }
    const { re, im } = this.#goertzel.load(sum).amplitudeAt(moment / total);
    return { amplitude: { bin: moment / total, re, im }, power };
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

/** Joins the clusters of the two ramps that have the same frequency. A sawtooth's stand alone. */
export function mirroredClusters([up, down]: readonly (readonly Cluster[])[]): Cluster[][] {
  if (!down) return up.map((cluster) => [cluster]);
  const gains = up.map((a) => down.map((b) => MIRROR_BINS - Math.abs(a.tone.bin - b.tone.bin)));
  return bestMatches(gains).map(([row, column]) => [up[row], down[column]]);
}

/** A new reflector must be nearly the same on both ramps, which the chance peaks of dense clutter are not. */
export function looksAlike([{ tone: up }, other]: readonly Cluster[]): boolean {
  const down = other?.tone ?? up;
  const sdBins = jointSd(up.sdBins, down.sdBins);
  return Math.abs(up.bin - down.bin) < MIRROR_BINS / 2 + 2 * sdBins && Math.abs(toDb(up.power / down.power)) < ALIKE_DB;
}

export const meanBinOf = (clusters: readonly Cluster[]): number => mean(clusters.map(({ tone }) => tone.bin));

/** Where a reflector has paired echoes on every ramp, in bins. Each could also be a faint reflector of its own. */
export function pairedEchoesOf(clusters: readonly Cluster[]): number[] {
  const [first, ...others] = clusters.map(({ pairedBins }) => pairedBins);
  return first.filter((bin) => others.every((bins) => bins.some((other) => Math.abs(other - bin) < MIRROR_BINS)));
}
