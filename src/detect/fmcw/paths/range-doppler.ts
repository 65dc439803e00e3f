import { newSamples } from '../../../dsp/slab.js';
import { SlowTime } from '../../../dsp/slow-time.js';
import { LEAST_POWER, peakOffset } from '../../../dsp/spectrum.js';
import { Window } from '../../../dsp/window.js';

/** With fewer chirps, the coherent sum is no better than a sum of their powers. */
const LEAST_CHIRPS = 8;

/** Gathers the spectra of chirps that follow each other on one clock. */
export class ChirpFrame {
  #spectra: Float64Array[] = [];
  #periodS = 0;
  /** For each count of chirps that has come. */
  readonly #slowTimes = new Map<number, SlowTime>();

  get isCoherent(): boolean {
    return this.#spectra.length >= LEAST_CHIRPS;
  }

  /** `followsS` is absent for the first chirp of a frame. */
  add(transform: Float64Array, followsS?: number): void {
    if (followsS === undefined) this.#spectra = [];
    this.#periodS = followsS ?? this.#periodS;
    const copy = newSamples(transform.length);
    copy.set(transform);
    this.#spectra.push(copy);
  }

  /** The map of the last so many sweeps, if they were one coherent frame. It starts a new frame either way. */
  takeMap(sweeps: number): DopplerMap | undefined {
    const spectra = this.#spectra;
    const isWhole = this.isCoherent && spectra.length === sweeps;
    this.#spectra = [];
    if (!isWhole) return undefined;
    const slowTime = this.#slowTimes.get(sweeps) ?? new SlowTime(Window.flat(sweeps), 2);
    this.#slowTimes.set(sweeps, slowTime);
    return new DopplerMap(spectra, this.#periodS, slowTime);
  }
}

/**
 * The range-Doppler map: for each range point, an FFT across the M chirps of a frame. An echo adds in phase, which
 * gains a factor of M over the noise, and its place gives the velocity modulo λ/(2 × period).
 */
export class DopplerMap {
  readonly periodS: number;
  readonly chirps: number;
  /** Doppler points for each range point. */
  readonly size: number;
  /** Scaled so that noise has the power that it has in one chirp. Range points are in the spectrum's order. */
  readonly #power: Float32Array;

  constructor(spectra: readonly Float64Array[], periodS: number, slowTime: SlowTime) {
    const row = slowTime.blank();
    const points = spectra[0].length / 2;
    this.periodS = periodS;
    this.chirps = spectra.length;
    this.size = row.points;
    this.#power = new Float32Array(points * this.size);
    for (let point = 0; point < points; point++) {
      const { power } = slowTime.gather(spectra, point).spectrum(row);
      for (let k = 0; k < power.length; k++) this.#power[point * this.size + k] = this.chirps * power[k];
    }
  }

  /** `doppler` counts from zero velocity, and may be negative. */
  powerAt(point: number, doppler: number): number {
    return this.#power[point * this.size + (doppler & (this.size - 1))];
  }

  /** The strongest Doppler at a range point, in cycles a chirp from −½ to ½. */
  peakAt(point: number): { cycles: number; power: number } {
    let best = 0;
    for (let k = 1; k < this.size; k++) if (this.powerAt(point, k) > this.powerAt(point, best)) best = k;
    const power = this.powerAt(point, best);
    const cycles = (best + peakOffset(this.powerAt(point, best - 1), power, this.powerAt(point, best + 1))) / this.size;
    return { cycles: cycles - Math.round(cycles), power };
  }

  /** The strongest Doppler as a normal score. The largest of many noise powers has a nearly log-normal distribution. */
  scoreAt(point: number, noise: number): number {
    // The padded transform has about half as many independent points again as there are chirps.
    const mean = Math.log(1.5 * this.chirps) + EULER_GAMMA;
    const variance = Math.log(1 + Math.PI ** 2 / 6 / mean ** 2);
    let most = LEAST_POWER;
    for (let k = 0; k < this.size; k++) most = Math.max(most, this.powerAt(point, k));
    return (Math.log(most / noise / mean) + variance / 2) / Math.sqrt(variance);
  }
}

const EULER_GAMMA = 0.5772;
