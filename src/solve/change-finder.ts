import { Cfar } from '../dsp/cfar.js';
import { transformAt } from '../dsp/phasor.js';
import { type Peak, type Spectrum, SpectrumAnalyser } from '../dsp/spectrum.js';
import { residualOf, ToneFitter } from '../dsp/tone-fit.js';
import { Window } from '../dsp/window.js';
import { mapSignal, type Signal } from '../model/sweep.js';
import { ClutterCanceller } from './clutter.js';
import { NoiseMap } from './noise-map.js';
import { skirt, type Tone } from './tone.js';
import type { ChangeView } from './view.js';

/** Smoothing over this reach averages about two independent cells. */
const SMOOTHING_BINS = 2;
/** A patch is what lies above this share of its peak. */
const EDGE_SHARE = 0.2;
/** What a single tone keeps of its power at the smoothed peak, and the variance of its patch in bins². */
const TONE_PEAK_SHARE = 0.58;
const TONE_VARIANCE_BINS2 = 0.56;
/** A ramp that is not straight smears an echo in proportion to its beat, so gaps of this share are bridged. */
const BRIDGE_SHARE = 0.08;
/** A burst of noise lifts many bins at once. The share allows for the uncertainty of measuring it in one sweep. */
const BURST_SHARE = 0.7;
/** Down to this share of the threshold, a patch can still continue a track. */
const FAINT_SHARE = 0.55;
const LEAST_BIN = 0.75;
const MAX_PATCHES = 12;

const nothing = (): number => 0;
const NO_CHANGE: ChangeView = { tones: [], powerAt: nothing, thresholdAt: nothing, noiseAt: nothing };

interface Patch {
  readonly peak: Peak;
  /** Indices into the spectrum. */
  readonly from: number;
  readonly to: number;
}

/**
 * Finds what changed on one ramp since the sweeps before. A person or a vehicle is no tone, but a patch of fading
 * peaks, so each patch is measured by its centre.
 */
export class ChangeFinder {
  readonly #canceller = new ClutterCanceller();
  readonly #map = new NoiseMap();
  readonly #window: Window;
  readonly #analyser: SpectrumAnalyser;
  readonly #cfar: Cfar;
  readonly #factor: number;

  constructor(length: number, iq: boolean, falseAlarmRate: number) {
    this.#window = Window.hann(length);
    this.#analyser = new SpectrumAnalyser(this.#window);
    this.#cfar = new Cfar(iq ? length : length / 2, falseAlarmRate);
    this.#factor = twoCellFactor(falseAlarmRate);
  }

  find(
    signal: Signal,
    timeS: number,
    binHz: number,
    balance: (signal: Signal) => Signal,
    turning: boolean,
  ): ChangeView {
    const cancelled = turning ? signal : this.#canceller.cancel(signal, timeS);
    if (!cancelled) return NO_CHANGE;
    const balanced = balance(cancelled);
    const change = residualOf(balanced, new ToneFitter(balanced, this.#window, [0]).fit([]).fixed);
    const spectrum = this.#analyser.analyse(change);
    const smooth = spectrum.smoothed(SMOOTHING_BINS);
    this.#map.learn(smooth, timeS);

    const { lowestBin, highestBin } = spectrum;
    const whitened = { lowestBin, highestBin, at: (bin: number): number => spectrum.at(bin) / this.#map.at(bin) };
    const noiseAt = (bin: number): number =>
      this.#map.at(bin) * Math.max(1, BURST_SHARE * this.#cfar.noise(whitened, bin));
    const least = FAINT_SHARE * this.#factor;
    const peaks = smooth.peaks((bin, power) => power > least * this.#map.at(bin) && power > least * noiseAt(bin));
    const windowed = mapSignal(change, (samples) => samples.map((value, n) => value * this.#window.weights[n]));
    const tones = patchesOf(smooth, peaks).flatMap((patch): Tone[] => {
      const { bin, varianceBins2 } = centreOf(smooth, patch);
      if (Math.abs(bin) < LEAST_BIN) return [];
      const power = (patch.peak.power / TONE_PEAK_SHARE) * Math.max(1, Math.sqrt(varianceBins2 / TONE_VARIANCE_BINS2));
      const noise = noiseAt(patch.peak.bin);
      const snr = (this.#window.noiseBins * power) / noise;
      const spreadBins2 = Math.max(0, varianceBins2 - TONE_VARIANCE_BINS2);
      const reachBins = (patch.to - patch.from) / smooth.pointsPerBin / 2;
      const [{ re, im }] = transformAt(windowed, bin);
      return [
        {
          hz: bin * binHz,
          sdHz: Math.sqrt(0.5 / snr + spreadBins2 / 4 + 0.03 ** 2) * binHz,
          reachHz: reachBins * binHz,
          maskHz: (reachBins + SMOOTHING_BINS) * binHz,
          power,
          snr,
          phaseRad: Math.atan2(im, re),
          margin: patch.peak.power / (this.#factor * noise),
        },
      ];
    });
    return {
      tones,
      powerAt: (hz: number): number => spectrum.at(hz / binHz),
      thresholdAt: (hz: number): number =>
        (this.#factor * noiseAt((signal.q ? hz : Math.abs(hz)) / binHz)) / TONE_PEAK_SHARE,
      noiseAt: (hz: number): number => this.#map.at(hz / binHz),
    };
  }
}

/** The factor on the mean that the average of two cells of noise exceeds at this rate. */
function twoCellFactor(falseAlarmRate: number): number {
  let factor = 1;
  for (let round = 0; round < 20; round++) factor = Math.log((1 + 2 * factor) / falseAlarmRate) / 2;
  return factor;
}

/** Grows a patch from each peak, strongest first. A peak that is only another's shoulder gets none. */
function patchesOf(smooth: Spectrum, peaks: Peak[]): Patch[] {
  const { pointsPerBin, lowestBin, highestBin } = smooth;
  const patches: Patch[] = [];
  for (const peak of peaks.sort((a, b) => b.power - a.power)) {
    const centre = Math.round(peak.bin * pointsPerBin);
    const bridge = 1 + Math.round(BRIDGE_SHARE * Math.abs(centre));
    const isTaken = (k: number): boolean => patches.some(({ from, to }) => k >= from && k <= to);
    const isSkirt = patches.some(
      (other) => peak.power < other.peak.power * skirt(Math.abs(peak.bin - other.peak.bin) - 1),
    );
    if (isSkirt || patches.some(({ from, to }) => centre >= from - bridge && centre <= to + bridge)) continue;

    const edge = (step: number): number => {
      let last = centre;
      for (let k = centre + step; Math.abs(k - last) <= bridge; k += step) {
        if (k < lowestBin * pointsPerBin || k > highestBin * pointsPerBin) break;
        // Stops in the valley before a stronger neighbour.
        if (isTaken(k) || smooth.point(k) > peak.power) return valleyBetween(smooth, centre, k, step);
        if (smooth.point(k) > EDGE_SHARE * peak.power) last = k;
      }
      return last;
    };
    if (patches.push({ peak, from: edge(-1), to: edge(1) }) === MAX_PATCHES) break;
  }
  return patches;
}

function valleyBetween(smooth: Spectrum, from: number, until: number, step: number): number {
  let valley = from;
  for (let k = from; k !== until; k += step) if (smooth.point(k) < smooth.point(valley)) valley = k;
  return valley;
}

function centreOf(smooth: Spectrum, { peak, from, to }: Patch): { bin: number; varianceBins2: number } {
  let [total, first, second] = [0, 0, 0];
  for (let k = from; k <= to; k++) {
    const weight = Math.max(0, smooth.point(k) - EDGE_SHARE * peak.power);
    const offset = k / smooth.pointsPerBin - peak.bin;
    total += weight;
    first += weight * offset;
    second += weight * offset ** 2;
  }
  return { bin: peak.bin + first / total, varianceBins2: second / total - (first / total) ** 2 };
}
