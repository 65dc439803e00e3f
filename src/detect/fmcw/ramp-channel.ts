import { MtiFilter } from '../../dsp/mti.js';
import type { Phasor } from '../../dsp/phasor.js';
import { NO_TONE, subtractTones } from '../../dsp/phasor.js';
import { type Spectrum, writePowers } from '../../dsp/spectrum.js';
import type { Signal } from '../../model/signal.js';
import { silence, subtract } from '../../model/signal.js';
import type { Geometry } from './geometry.js';
import { LeakageFilter } from './leakage.js';
import { CHANGING_SHARE } from './points/point-detector.js';
import { ToneFinder } from './points/tone-finder.js';
import type { Tone } from './tone.js';

/**
 * The steps that each ramp takes by itself: subtract the fixed scene, fit the tracked points, filter what is left by
 * MTI, and search it for new tones. All of them share one FFT.
 */
export class RampChannel {
  /** The power that the MTI filter passed in the latest sweep. */
  readonly change: Spectrum;
  /** The complex spectrum behind `change`. Only a sawtooth keeps it, for its range-Doppler map. */
  readonly changeTransform?: Float64Array;
  /** The power of the fixed scene's model, once there is one. */
  scene?: Spectrum;
  readonly #finder: ToneFinder;
  readonly #mti: MtiFilter;
  readonly #leakage: LeakageFilter;
  readonly #withoutScene: Signal;
  readonly #withoutMovers: Signal;
  #model: Signal;

  constructor({ length, iq, ramps }: Geometry, falseAlarmRate: number) {
    this.#finder = new ToneFinder(length, iq, falseAlarmRate);
    this.#mti = new MtiFilter(this.#finder.analyser.transform.length);
    this.changeTransform = ramps === 1 ? this.#mti.output : undefined;
    this.#leakage = new LeakageFilter(length, iq);
    this.change = this.#finder.analyser.blank();
    this.#withoutScene = silence(length, iq);
    this.#withoutMovers = silence(length, iq);
    this.#model = silence(length, iq);
  }

  /** Whether `change` means anything yet. */
  get primed(): boolean {
    return this.#mti.primed;
  }

  /** A new model of the fixed scene must not look like motion to the MTI filter. */
  set model(model: Signal) {
    if (model === this.#model) return;
    const step = subtract(this.#model, model, this.#withoutScene);
    const { analyser } = this.#finder;
    analyser.analyse(this.#leakage.remove(step, step));
    this.#mti.shift(analyser.transform);
    this.scene = analyser.analyse(this.#leakage.remove(model, step));
    this.#model = model;
  }

  /** Begins a sweep. The signals that it returns hold until the next call of either method. */
  follow(
    signal: Signal,
    predictedBins: readonly number[],
    timeS: number,
  ): { followed: readonly Phasor[]; withoutMovers: Signal; residual: Signal } {
    const followed = this.#finder.follow(subtract(signal, this.#model, this.#withoutScene), predictedBins);
    const { transform } = this.#finder.analyser;
    if (this.changeTransform) writePowers(this.#mti.filter(transform, timeS), this.change.power);
    else this.#mti.filterToPower(transform, timeS, this.change.power);
    const withoutMovers = followed.length > 0 ? subtractTones(signal, NO_TONE, followed, this.#withoutMovers) : signal;
    return { followed, withoutMovers, residual: this.#finder.residual };
  }

  /**
   * The tones that the fixed scene does not account for. Once that has been fitted, a peak that neither changes nor has
   * a track is only what its model missed. `trackedBins` is absent until then.
   */
  search(trackedBins?: readonly number[]): Tone[] {
    if (!trackedBins) return this.#finder.search();
    return this.#finder.search(
      ({ bin, power }) =>
        this.change.at(bin) > CHANGING_SHARE * power || trackedBins.some((tracked) => Math.abs(tracked - bin) < 1),
    );
  }
}
