import { cubeRoot, cubeRootOfNoise, NoiseFloor } from '../../../dsp/noise-floor.js';
import type { Peak, Spectrum } from '../../../dsp/spectrum.js';
import { sidelobeShare } from '../../../dsp/window.js';
import { blend } from '../../../model/signal.js';
import type { FmcwSweep } from '../../../model/sweep.js';
import type { Motion } from '../../../physics/fmcw.js';
import { CLIPPING_FLOOR_SHARE } from '../../distortion.js';
import type { Geometry } from '../geometry.js';
import type { RampChannel } from '../ramp-channel.js';
import { ClutterResidue } from './clutter-residue.js';
import type { DopplerMap } from './range-doppler.js';
import { ChirpFrame } from './range-doppler.js';

/** Sweeps are averaged for this long, in which a person moves far less than a bin, before paths are sought. */
const ROW_S = 0.035;
/** Paths are straight over about half a second, which is this many rows. */
export const ROWS = 16;
/** Noise does not reach this score. */
const CLEAR_SCORE = 6;
/** In this many rows, a slow walker gets well clear of where they were. */
const PAST_ROWS = 64;
export const PATH_S = ROWS * ROW_S;

/** One row of the waterfall on one ramp. */
export interface RampRow {
  /** The mean power over the noise. */
  readonly snr: Spectrum;
  /** The same as a normal score: noise has a mean of 0 and a standard deviation of 1. */
  readonly scores: Spectrum;
  /** The scores again, but zero wherever a track accounts for them. */
  readonly unexplained: Spectrum;
  /** The noise power of one sweep. */
  readonly floor: Spectrum;
  /** The same, or the clutter residue where that is greater. */
  readonly background: Spectrum;
}

export interface Row {
  /** Of its middle. */
  readonly timeS: number;
  readonly sweeps: number;
  readonly ramps: readonly RampRow[];
  /** Where the sweeps were chirps on one clock. */
  readonly doppler?: DopplerMap;
}

/** The recent output of the MTI filter against range and time, with the noise made the same everywhere. */
export class Waterfall {
  /** The latest first. Each new row makes a new list. */
  rows: readonly Row[] = [];
  /** A longer past, in the same order. */
  readonly #past: (readonly Pick<RampRow, 'scores' | 'floor'>[])[] = [];
  readonly #floors: NoiseFloor[];
  readonly #residues: ClutterResidue[];
  readonly #chirps = new ChirpFrame();
  /** Of the power in the sweeps of the open row. */
  #means: Spectrum[] = [];
  #sweeps = 0;
  #sumS = 0;
  #endedS?: number;

  constructor({ ramps }: Geometry) {
    this.#floors = Array.from({ length: ramps }, () => new NoiseFloor());
    this.#residues = this.#floors.map(() => new ClutterResidue());
  }

  /** The noise power of one sweep on each ramp, once there is a row. */
  get floors(): Spectrum[] | undefined {
    return this.rows.at(0)?.ramps.map(({ floor }) => floor);
  }

  /** What a place had a while ago: the mean over the oldest third of the past, and over the ramps. */
  earlierAt(place: Motion, kind: 'scores' | 'floor', geometry: Geometry): number {
    const oldest = this.#past.slice(Math.floor((2 * this.#past.length) / 3));
    let sum = 0;
    for (let ramp = 0; ramp < geometry.ramps; ramp++) {
      const bin = geometry.binOf(place, ramp);
      for (const ramps of oldest) sum += ramps[ramp][kind].at(bin);
    }
    return sum / (oldest.length * geometry.ramps);
  }

  /** Adds a sweep, and says whether that made a new row. `masks` are the strong tones of each ramp. */
  add(sweep: FmcwSweep, channels: readonly RampChannel[], masks: readonly (readonly Peak[])[]): boolean {
    const { timeS, followsS } = sweep;
    this.#endedS ??= timeS;
    if (!channels[0].primed) return false;
    // A frame of chirps is a row by itself, and only the next frame shows that it has ended.
    const endsFrame = followsS === undefined && this.#chirps.isCoherent;
    if (endsFrame) this.#endRow(sweep, channels, masks);
    if (this.#sweeps === 0) this.#means = channels.map(({ change }) => change.blank());
    for (let ramp = 0; ramp < channels.length; ramp++)
      blend(this.#means[ramp].power, channels[ramp].change.power, 1 / (this.#sweeps + 1));
    const { changeTransform } = channels[0];
    if (changeTransform) this.#chirps.add(changeTransform, followsS);
    this.#sweeps++;
    this.#sumS += timeS;
    const isDue = !endsFrame && timeS - this.#endedS >= ROW_S;
    if (isDue) this.#endRow(sweep, channels, masks);
    return endsFrame || isDue;
  }

  #endRow(sweep: FmcwSweep, channels: readonly RampChannel[], masks: readonly (readonly Peak[])[]): void {
    const sweeps = this.#sweeps;
    const timeS = this.#sumS / sweeps;
    const doppler = this.#chirps.takeMap(sweeps);
    const ramps = this.#means.map((snr, ramp): RampRow => {
      const floor = this.#floors[ramp].estimate(snr, sweeps, timeS, masks[ramp]);
      const { scene } = channels[ramp];
      const share = scene ? this.#residues[ramp].shareIn(snr, scene, floor, sweeps) : 0;
      const background = scene && share > 0 ? floor.blank() : floor;
      if (scene && share > 0)
        for (let k = 0; k < floor.power.length; k++)
          background.power[k] = Math.max(floor.power[k], share * scene.power[k]);
      const { noise, masked } = maskedFloor(background, snr, masks[ramp], sweep.clipped);
      const scores = snr.blank();
      normalise(snr.power, noise.power, sweeps, scores.power);
      // The range-Doppler map shows a faint echo better, and the sum of powers keeps the shape of a strong one.
      if (doppler) {
        for (let k = 0; k < scores.power.length; k++)
          if (scores.power[k] < CLEAR_SCORE) scores.power[k] = doppler.scoreAt(k, noise.power[k]);
      }
      // Under a mask the power is far below the noise, which is no evidence against a path either.
      for (const k of masked) scores.power[k] = Math.max(0, scores.power[k]);
      const unexplained = snr.blank();
      unexplained.power.set(scores.power);
      return { snr, scores, unexplained, floor, background };
    });
    this.rows = [{ timeS, sweeps, ramps, doppler }, ...this.rows.slice(0, ROWS - 1)];
    const oldest = this.#past.length === PAST_ROWS ? this.#past.pop() : undefined;
    this.#past.unshift(
      ramps.map(({ scores, floor }, ramp) => ({
        scores: scores.copy(oldest?.[ramp].scores),
        floor: floor.copy(oldest?.[ramp].floor),
      })),
    );
    this.#sweeps = 0;
    this.#sumS = 0;
    this.#endedS = sweep.timeS;
  }
}

/** Divides a mean of so many sweeps by the noise, in place, and writes its normal scores. */
function normalise(power: Float64Array, noise: Float64Array, sweeps: number, scores: Float64Array): void {
  const { mean, sd } = cubeRootOfNoise(sweeps);
  const perSd = 1 / sd;
  for (let k = 0; k < power.length; k++) {
    const ratio = power[k] / noise[k];
    power[k] = ratio;
    scores[k] = (cubeRoot(ratio) - mean) * perSd;
  }
}

/**
 * The floor, raised by what the fit of a strong point leaves beside it, and by the distortion of a clipped sweep.
 * The points at which that doubles it are `masked`.
 */
function maskedFloor(
  floor: Spectrum,
  mean: Spectrum,
  masks: readonly Peak[],
  clipped: boolean,
): { noise: Spectrum; masked: number[] } {
  const masked: number[] = [];
  if (masks.length === 0 && !clipped) return { noise: floor, masked };
  const { pointsPerBin } = floor;
  const noise = floor.blank();
  const raise = (k: number, level: number): void => {
    noise.power[k] += level;
    if (noise.power[k] > 2 * floor.power[k]) masked.push(k);
  };
  noise.power.set(floor.power);
  if (clipped) {
    const strongest = Math.max(mean.highest, ...masks.map(({ power }) => power));
    for (let k = 0; k < noise.power.length; k++) raise(k, CLIPPING_FLOOR_SHARE * strongest);
  }
  for (const { bin, power } of masks) {
    const centre = Math.round(bin * pointsPerBin);
    for (let apart = 0; apart < floor.points / 2; apart++) {
      const level = power * sidelobeShare(apart / pointsPerBin);
      if (level < floor.point(centre) / 10) break;
      // A real signal keeps no points beyond the ends of its band.
      for (let side = -1; side <= 1; side += 2) {
        const k = (centre + side * apart) & (floor.points - 1);
        if (k < noise.power.length) raise(k, level);
      }
    }
  }
  return { noise, masked };
}
