import { Cfar } from '../../../dsp/cfar.js';
import { powerOf, subtractTones, transformAt } from '../../../dsp/phasor.js';
import { type Spectrum, SpectrumAnalyser } from '../../../dsp/spectrum.js';
import { Window } from '../../../dsp/window.js';
import type { Signal } from '../../../model/signal.js';
import { mapSignal, silence } from '../../../model/signal.js';
import type { IqBalance } from '../iq-balance.js';
import { Tone } from '../tone.js';
import type { ChangeView, Levels } from '../view.js';
import { ClutterCanceller } from './clutter.js';
import { NoiseMap } from './noise-map.js';
import { centreOf, type Patch, patchesOf } from './patches.js';

/** Smoothing over this reach averages about two independent cells. */
const SMOOTHING_BINS = 2;
/** What a single tone keeps of its power at the smoothed peak, and the variance of its patch in bins². */
const TONE_PEAK_SHARE = 0.58;
const TONE_VARIANCE_BINS2 = 0.56;
/** A burst of noise lifts many bins at once. The share allows for the uncertainty of measuring it in one sweep. */
const BURST_SHARE = 0.7;
/** Down to this share of the threshold, a patch can still continue a track. */
const FAINT_SHARE = 0.55;
const LEAST_BIN = 0.75;

const nothing = (): number => 0;
const NO_CHANGE: ChangeView = { tones: [], powerAt: nothing, thresholdAt: nothing, noiseAt: nothing };

/**
 * Finds what changed on one ramp since the sweeps before. A person or a vehicle is no tone, but a patch of fading
 * peaks, so each patch is measured by its centre.
 */
export class ChangeFinder implements Levels {
  readonly #canceller: ClutterCanceller;
  readonly #balance: IqBalance;
  readonly #map = new NoiseMap();
  readonly #window: Window;
  readonly #analyser: SpectrumAnalyser;
  readonly #cfar: Cfar;
  readonly #factor: number;
  /** Room to work in. */
  readonly #balanced: Signal;
  readonly #smooth: Spectrum;
  readonly #whitened: Spectrum;
  /** Of the latest ramp. */
  #change?: Signal;
  #timeS = 0;
  #binHz = 0;

  constructor(length: number, iq: boolean, falseAlarmRate: number, balance: IqBalance) {
    this.#canceller = new ClutterCanceller(length, iq);
    this.#balance = balance;
    this.#window = Window.hann(length);
    this.#analyser = new SpectrumAnalyser(this.#window, iq);
    this.#cfar = new Cfar(iq ? length : length / 2, falseAlarmRate);
    this.#factor = twoCellFactor(falseAlarmRate);
    this.#balanced = silence(length, iq);
    this.#smooth = this.#analyser.blank();
    this.#whitened = this.#analyser.blank();
  }

  /** Call it for every ramp, whether or not it is searched. */
  take(signal: Signal, timeS: number, binHz: number, turning: boolean): void {
    const cancelled = turning ? mapSignal(signal, (samples) => samples.slice()) : this.#canceller.cancel(signal, timeS);
    this.#change = cancelled && this.#balance.correct(cancelled, this.#balanced);
    this.#timeS = timeS;
    this.#binHz = binHz;
  }

  /** Of the change at one frequency, which is quicker than a search. */
  powerAt(hz: number): number {
    const change = this.#change;
    const { weights, sum } = this.#window;
    return change ? ((change.q ? 1 : 4) * powerOf(transformAt(change, hz / this.#binHz, weights))) / (sum * sum) : 0;
  }

  search(): ChangeView {
    const change = this.#change;
    const binHz = this.#binHz;
    if (!change) return NO_CHANGE;
    const { weights, sum } = this.#window;
    const offset = transformAt(change, 0, weights);
    subtractTones(change, { re: offset.re / sum, im: offset.im / sum }, [], change);
    const spectrum = this.#analyser.analyse(change);
    const smooth = spectrum.smoothed(SMOOTHING_BINS, this.#smooth);
    const usual = this.#map.learn(smooth, this.#timeS);
    const whitened = divide(spectrum, usual, this.#whitened);

    const least = FAINT_SHARE * this.#factor;
    const peaks = smooth.peaks(
      (bin, power) => power > least * usual.at(bin) && power > least * this.#noiseAt(whitened, bin),
    );
    let kept: Spectrum | undefined;
    return {
      tones: patchesOf(smooth, peaks)
        .map((patch) => this.#toneOf(patch, change))
        .filter(({ hz }) => Math.abs(hz) >= LEAST_BIN * binHz),
      powerAt: (hz: number): number => spectrum.at(hz / binHz),
      thresholdAt: (hz: number): number => {
        kept ??= divide(spectrum, usual, spectrum.blank());
        return (this.#factor * this.#noiseAt(kept, (change.q ? hz : Math.abs(hz)) / binHz)) / TONE_PEAK_SHARE;
      },
      noiseAt: (hz: number): number => usual.at(hz / binHz),
    };
  }

  #noiseAt(whitened: Spectrum, bin: number): number {
    return this.#map.at(bin) * Math.max(1, BURST_SHARE * this.#cfar.noise(whitened, bin));
  }

  #toneOf(patch: Patch, change: Signal): Tone {
    const binHz = this.#binHz;
    const { bin, varianceBins2 } = centreOf(this.#smooth, patch);
    const power = (patch.peak.power / TONE_PEAK_SHARE) * Math.max(1, Math.sqrt(varianceBins2 / TONE_VARIANCE_BINS2));
    const noise = this.#noiseAt(this.#whitened, patch.peak.bin);
    const snr = (this.#window.noiseBins * power) / noise;
    const spreadBins2 = Math.max(0, varianceBins2 - TONE_VARIANCE_BINS2);
    const reachBins = (patch.to - patch.from) / this.#smooth.pointsPerBin / 2;
    const { re, im } = transformAt(change, bin, this.#window.weights);
    return new Tone({
      hz: bin * binHz,
      sdHz: Math.sqrt(0.5 / snr + spreadBins2 / 4 + 0.03 ** 2) * binHz,
      reachHz: reachBins * binHz,
      maskHz: (reachBins + SMOOTHING_BINS) * binHz,
      power,
      snr,
      phaseRad: Math.atan2(im, re),
      margin: patch.peak.power / (this.#factor * noise),
    });
  }
}

function divide({ power }: Spectrum, by: Spectrum, into: Spectrum): Spectrum {
  const { distinctPoints } = into;
  for (let k = 0; k < distinctPoints; k++) into.power[k] = power[k] / by.power[k];
  return into.mirrored();
}

/** The factor on the mean that the average of two cells of noise exceeds at this rate. */
function twoCellFactor(falseAlarmRate: number): number {
  let factor = 1;
  for (let round = 0; round < 20; round++) factor = Math.log((1 + 2 * factor) / falseAlarmRate) / 2;
  return factor;
}
