import type { Complex, Phasor } from '../../../dsp/phasor.js';
import { NO_TONE, phaseOf, powerOf } from '../../../dsp/phasor.js';
import type { Spectrum } from '../../../dsp/spectrum.js';
import { mean, wrapAngle } from '../../../dsp/statistics.js';
import { HANN_NOISE_BINS } from '../../../dsp/window.js';
import type { ReflectorMeasurement } from '../../../model/measurement.js';
import { fromDb, toDb } from '../../../model/units.js';
import type { Withheld } from '../../detector.js';
import type { Geometry } from '../geometry.js';
import type { Tone } from '../tone.js';
import { type Cluster, meanBinOf } from './clusters.js';
import { DRIFT_SHARE } from './sweep-average.js';

/** Multipath makes a reflector fade by this much without its having gone. */
const FADE_SHARE = fromDb(-12);
/** Vibration changes the level of an echo by less than this, even where it overlaps another. */
const STEADY_LEVEL_DB = 3;
/** One sweep shows the phase of an echo from this SNR on. A fainter one is given the phase of the mean. */
const PHASE_SNR = fromDb(13);
/** An echo whose phase turns so far within this time is moving off, and would soon drop out of the mean. */
const [LEAVING_RAD, TURN_MEMORY_S] = [4, 0.5];
/** A reflector that no fit has found for this long has sunk into the clutter. A mean is at its longest by then. */
const RECALL_S = 2;

/**
 * An echo of the fixed scene that stands out of the clutter. From one fit of the scene to the next, its amplitude in each
 * sweep is one projection at its known frequency. That gives its displacement, and shows at once when it goes.
 */
export class Reflector {
  /** As the latest fit that found it has it, one for each ramp. */
  clusters: readonly Cluster[];
  /** What the scene's model holds at its frequency on each ramp. */
  modelled: readonly Phasor[] = [];
  /** Whether the mean has shown that it is gone. It is watched a little longer, in case it comes back. */
  isAbsent = false;
  /** Why it is no target, if it is none. */
  withheld?: Withheld['reason'];
  #foundS = 0;
  /** Of its echo on one ramp. */
  #power = 0;
  /** In the sweep before, on the first ramp. */
  #last = { amplitude: NO_TONE as Complex, timeS: 0 };
  /** For how many sweeps in a row its amplitude has held. */
  #steadySweeps = 0;
  #turnedRad = 0;

  constructor(clusters: readonly Cluster[]) {
    this.clusters = clusters;
  }

  get bin(): number {
    return meanBinOf(this.clusters);
  }

  get tones(): Tone[] {
    return this.clusters.map(({ tone }) => tone);
  }

  /** Whether it may be shown. */
  get isTarget(): boolean {
    return !this.withheld && this.clusters[0].tone.bin >= 0;
  }

  /** Takes the result of a fit that found it. */
  refit(clusters: readonly Cluster[], withheld: Reflector['withheld'], timeS: number): void {
    const power = mean(clusters.map(({ amplitude }) => powerOf(amplitude)));
    // The mean shows an echo too faint if its phase turns, or if it was away for a part of the time.
    const isFaded = power < this.#power / 1.5 && isSameLevel(powerOf(this.#last.amplitude), this.#power);
    if (!isFaded) this.#power = power;
    this.clusters = clusters;
    this.modelled = clusters.map(({ amplitude }) => amplitude);
    this.withheld = withheld;
    this.isAbsent = false;
    this.#foundS = timeS;
  }

  /**
   * Takes what the mean holds at its place on each ramp, when a fit did not find it, and says whether to go on watching.
   * A passing mover may have masked it, or a new mean may be too short, so it has gone only if its echo is clearly lacking.
   */
  recall(seen: readonly Phasor[], leastPowers: readonly number[], timeS: number): boolean {
    this.isAbsent ||= this.clusters.every(
      ({ amplitude }, ramp) =>
        powerOf(amplitude) > leastPowers[ramp] && powerOf(seen[ramp]) < DRIFT_SHARE * powerOf(amplitude),
    );
    this.modelled = this.isAbsent ? seen.map(({ bin }) => ({ ...NO_TONE, bin })) : seen;
    return timeS - this.#foundS < RECALL_S;
  }

  /**
   * Takes what the model leaves of it on each ramp of one sweep, and gives nothing if it is not there. A change counts
   * from `factor` times the noise.
   */
  measure(residuals: readonly Complex[], sweep: SweepContext): ReflectorMeasurement | undefined {
    const { timeS, floors, factor, geometry } = sweep;
    const usual = this.clusters.length * this.#power;
    let now = 0;
    let change = 0;
    let noise = 0;
    const phasesRad: number[] = [];
    const amplitudes = this.clusters.map(({ amplitude: fitted, tone }, ramp) => {
      const amplitude = {
        re: this.modelled[ramp].re + residuals[ramp].re,
        im: this.modelled[ramp].im + residuals[ramp].im,
      };
      const floor = floors[ramp].at(tone.bin);
      now += powerOf(amplitude);
      change += squaredDistance(amplitude, fitted);
      noise += floor;
      phasesRad.push(phaseOf(tone.power > PHASE_SNR * floor ? amplitude : fitted));
      return amplitude;
    });
    // Its phase may turn, but where its level jumps, something else is there until the next fit says what.
    const hasChanged = change > factor * noise;
    const isMasked = hasChanged && !isSameLevel(now, usual);
    const radPerS = this.#follow(amplitudes[0], timeS, !isMasked && now > PHASE_SNR * noise);
    if (hasChanged && now < FADE_SHARE * usual) return undefined;
    // Across a lost sweep, the phase of a mover may have turned by a whole cycle, so it must hold twice running.
    if (this.isAbsent && this.#steadySweeps < 2) return undefined;

    const { tones } = this;
    const { wavelengthM = 0 } = geometry.sensor;
    const isLeaving = Math.abs(this.#turnedRad) > LEAVING_RAD;
    const echo = geometry.echoOf(tones, usual / tones.length, (HANN_NOISE_BINS * usual) / noise);
    // The mean lags behind a reflector that creeps, by as much as its phase has turned since.
    const turnedRad =
      hasChanged && !isMasked ? mean(phasesRad.map((rad, ramp) => wrapAngle(rad - tones[ramp].phaseRad))) : 0;
    // Ramps that disagree show an error of the model, which their noise does not.
    const apartM = (geometry.binM * (tones[0].bin - tones[tones.length - 1].bin)) / 2;
    // So much of that is the Doppler shift of a reflector that creeps.
    const creepM = (geometry.couplingS * this.#turnedRad * wavelengthM) / (4 * Math.PI * TURN_MEMORY_S);
    const rangeSdM = Math.max(echo.rangeSdM, Math.min(Math.abs(apartM), Math.abs(apartM - creepM)));
    return Object.assign(echo, {
      kind: 'reflector',
      status: isLeaving ? 'leaving' : isMasked ? 'masked' : 'clear',
      rangeM: echo.rangeM + (turnedRad * wavelengthM) / (4 * Math.PI),
      velocityMps: isLeaving ? (radPerS * wavelengthM) / (4 * Math.PI) : 0,
      rangeSdM,
      // An echo that had moved by a quarter of a wavelength would have dropped out of the mean.
      velocitySdMps: Math.min(rangeSdM, wavelengthM / 4) / sweep.meanSpanS,
      correlation: 0,
      phasesRad,
    } as const);
  }

  /** Follows its phase while that is one echo's, and gives the rate at which it turns. */
  #follow(amplitude: Complex, timeS: number, isAlone: boolean): number {
    const last = this.#last;
    const elapsedS = timeS - last.timeS;
    const stepRad = wrapAngle(phaseOf(amplitude) - phaseOf(last.amplitude));
    const isSteady = squaredDistance(amplitude, last.amplitude) < DRIFT_SHARE * powerOf(amplitude);
    this.#steadySweeps = isAlone && isSteady ? this.#steadySweeps + 1 : 0;
    this.#turnedRad = isAlone ? this.#turnedRad * Math.exp(-elapsedS / TURN_MEMORY_S) + stepRad : 0;
    this.#last = { amplitude, timeS };
    return stepRad / elapsedS;
  }
}

/** What all the reflectors of one sweep share. */
export interface SweepContext {
  readonly timeS: number;
  readonly geometry: Geometry;
  /** The noise of each ramp. */
  readonly floors: readonly Spectrum[];
  readonly factor: number;
  /** Of the mean that was last fitted. */
  readonly meanSpanS: number;
}

const isSameLevel = (a: number, b: number): boolean => Math.abs(toDb(a / b)) <= STEADY_LEVEL_DB;

const squaredDistance = (a: Complex, b: Complex): number => (a.re - b.re) ** 2 + (a.im - b.im) ** 2;
