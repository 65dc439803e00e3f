import type { Complex } from '../../../dsp/phasor.js';
import { NO_TONE, phaseOf, powerOf } from '../../../dsp/phasor.js';
import type { Spectrum } from '../../../dsp/spectrum.js';
import { HANN_NOISE_BINS } from '../../../dsp/window.js';
import type { Measurement } from '../../../model/detection.js';
import type { Signal } from '../../../model/signal.js';
import { fromDb, toDb } from '../../../model/units.js';
import type { Geometry } from '../geometry.js';
import { LeakageFilter } from '../leakage.js';
import type { Reflector } from './reflectors.js';
import { meanBinOf } from './reflectors.js';
import { DRIFT_SHARE } from './sweep-average.js';

/** Multipath makes a reflector fade by this much without its having gone. */
export const FADE_SHARE = fromDb(-12);
/** Vibration changes the level of an echo by less than this, even where it overlaps another. */
const STEADY_LEVEL_DB = 3;
/** One sweep shows the phase of an echo from this SNR on. A fainter one is given the phase of the mean. */
const PHASE_SNR = fromDb(13);

/** What the last sweep showed at the place of an absent reflector. */
interface Watched {
  readonly amplitude: Complex;
  readonly isSteady: boolean;
  readonly isBack: boolean;
}

/**
 * Measures the reflectors in every sweep, from one fit of the scene to the next. Each one's amplitude is a projection at
 * its known frequency, which gives its displacement and shows at once when it is taken away.
 */
export class ReflectorWatch {
  readonly #leakage: LeakageFilter;
  readonly #factor: number;
  /** The reflectors that may be reported, and the span of the mean that they were fitted to. */
  #targets: readonly Reflector[] = [];
  #spanS = 0;
  /** By the reflector's key. */
  #watched = new Map<number, Watched>();

  /** A change counts from `factor` times the noise. */
  constructor({ length, iq }: Geometry, factor: number) {
    this.#leakage = new LeakageFilter(length, iq);
    this.#factor = factor;
  }

  /** Takes the result of a new fit. */
  follow(reflectors: readonly Reflector[], spanS: number): void {
    this.#targets = reflectors.filter(({ withheld, tones }) => !withheld && tones[0].bin >= 0);
    this.#spanS = spanS;
  }

  /** Whether the latest sweeps show a reflector again that the mean has lost. */
  isBack({ key }: Reflector): boolean {
    return this.#watched.get(key)?.isBack ?? false;
  }

  /** By how much each reflector's amplitude differs from the model, in the residual of one ramp. */
  project(ramp: number, residual: Signal): Complex[] {
    return this.#leakage.amplitudesAt(
      residual,
      this.#targets.map(({ clusters }) => clusters[ramp].parts[0].bin),
    );
  }

  /** The reflectors that are there in this sweep, given the projections of each ramp and the noise floor. */
  measure(
    projections: readonly (readonly Complex[])[],
    floors: readonly Spectrum[],
    geometry: Geometry,
  ): Measurement[] {
    const measurements: Measurement[] = [];
    const watched = new Map<number, Watched>();
    this.#targets.forEach(({ key, tones, clusters, absentS }, k) => {
      let usual = 0;
      let now = 0;
      let change = 0;
      let noise = 0;
      const phasesRad: number[] = [];
      for (let ramp = 0; ramp < clusters.length; ramp++) {
        const { parts, tone } = clusters[ramp];
        // The model leaves out a reflector that is absent, so all of it is in the projection.
        const { re, im } = projections[ramp][k];
        const offset = absentS === undefined ? { re, im } : { re: re - parts[0].re, im: im - parts[0].im };
        const amplitude = { re: parts[0].re + offset.re, im: parts[0].im + offset.im };
        const floor = floors[ramp].at(tone.bin);
        usual += powerOf(parts[0]);
        now += powerOf(amplitude);
        change += powerOf(offset);
        noise += floor;
        phasesRad.push(tone.power > PHASE_SNR * floor ? phaseOf(amplitude) : tone.phaseRad);
      }
      // Its phase may turn, but where its level jumps, something else is there until the next fit says what.
      const hasChanged = change > this.#factor * noise;
      if (hasChanged && now < FADE_SHARE * usual) return;
      const held = hasChanged && Math.abs(toDb(now / usual)) > STEADY_LEVEL_DB;
      if (absentS !== undefined) {
        // Its phase must also hold, or it is the same target moving off. Across a lost sweep, that may have turned by a
        // whole cycle, so the phase must hold twice running.
        const amplitude = projections[0][k];
        const { amplitude: last = NO_TONE, isSteady: wasSteady = false } = this.#watched.get(key) ?? {};
        const step = powerOf({ re: amplitude.re - last.re, im: amplitude.im - last.im });
        const isSteady = !held && now > this.#factor * noise && step < DRIFT_SHARE * powerOf(amplitude);
        const isBack = isSteady && wasSteady;
        watched.set(key, { amplitude, isSteady, isBack });
        if (!isBack) return;
      }
      const rangeM = geometry.rangeOf(meanBinOf(clusters));
      // Ramps that disagree show an error of the model, which their noise does not.
      const apartM = (geometry.binM * (tones[0].bin - tones[tones.length - 1].bin)) / 2;
      const rangeSdM = Math.max(geometry.readingOf(tones).rangeSdM, Math.abs(apartM));
      // An echo that had moved by a quarter of a wavelength would have dropped out of the mean.
      const reading = {
        rangeM,
        rangeSdM,
        velocityMps: 0,
        velocitySdMps: Math.min(rangeSdM, (geometry.sensor.wavelengthM ?? 0) / 4) / this.#spanS,
        correlation: 0,
      };
      const snr = (HANN_NOISE_BINS * usual) / noise;
      const echo = {
        origin: 'fixed',
        power: usual / tones.length,
        snr,
        phasesRad,
        changing: false,
        reflectorKey: key,
        held,
      } as const;
      measurements.push(geometry.measurementOf(tones, echo, reading));
    });
    this.#watched = watched;
    return measurements;
  }
}
