import FFT from 'fft.js';
import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { receivedW } from '../../src/physics/link-budget.js';
import type { Random } from './random.js';
import { motionAt, type Scene, type SceneClutter, type SceneTarget } from './scene.js';
import { sineOf } from './sine.js';
import { peakVolts } from './world.js';

export interface Complex {
  re: number;
  im: number;
}

/** Scatterers stand this far apart, which puts several into a range bin of any sweep under 500 MHz. */
const SPACING_M = 0.1;
/** The beam of a small patch antenna is about this wide, so it lights more of the floor the farther it goes. */
const BEAM_RAD = 1;
/** A straight line between so many points of a cycle is wrong by under 1%. */
const POINTS_PER_CYCLE = 24;
/** A mover changes the parts of the room's echo over these distances. They share no period, so the pattern never repeats. */
const DISTURBANCE_PERIODS_M = [0.61, 1, 1.62];
/** The power that comes back by way of the clutter falls to a quarter over this much extra range. */
const MULTIPATH_SPREAD_M = 4;
/** For each metre that a mover goes, its indirect paths change their extra length by this share, so their speckle fades. */
const MULTIPATH_STRETCH_PER_M = 0.03;

/**
 * The sum of many still echoes against the transmitted frequency: H(f) = Σ aₖ exp(j4π f Rₖ / c). Their amplitudes are
 * Gaussian, so the sum is speckle. With evenly spaced ranges it is one inverse FFT, which is then read as a table.
 */
class DiffuseEcho {
  readonly #amplitudes: Complex[];
  #table = new Float64Array(0);

  constructor(reachM: number, powerAt: (rangeM: number) => number, random: Random) {
    this.#amplitudes = Array.from({ length: Math.ceil(reachM / SPACING_M) }, (_, k) => {
      const sd = Math.sqrt(powerAt(k * SPACING_M) / 2);
      return { re: sd * random.gaussian(), im: sd * random.gaussian() };
    });
  }

  /** `gainAt` is what the anti-alias filter passes of the beat at each range. */
  tabulate(gainAt: (rangeM: number) => number): void {
    const size = 2 ** Math.ceil(Math.log2(POINTS_PER_CYCLE * this.#amplitudes.length));
    const scaled = new Float64Array(2 * size);
    this.#amplitudes.forEach(({ re, im }, k) => {
      const gain = size * gainAt(k * SPACING_M);
      scaled.set([gain * re, gain * im], 2 * k);
    });
    this.#table = new Float64Array(2 * size);
    new FFT(size).inverseTransform(this.#table, scaled);
  }

  at(sentHz: number): Complex {
    const table = this.#table;
    const cycles = (2 * sentHz * SPACING_M) / LIGHT_MPS;
    const place = ((cycles - Math.floor(cycles)) * table.length) / 2;
    const before = 2 * Math.floor(place);
    const after = (before + 2) % table.length;
    const share = place - before / 2;
    return {
      re: table[before] + share * (table[after] - table[before]),
      im: table[before + 1] + share * (table[after + 1] - table[before + 1]),
    };
  }
}

/** The diffuse clutter of a room: its own echo, the part of that which movers disturb, and the targets' multipath. */
export class Clutter {
  readonly #movers: readonly SceneTarget[];
  readonly #carrierHz: number;
  readonly #fixed: DiffuseEcho;
  readonly #disturbed: DiffuseEcho[];
  readonly #multipath: DiffuseEcho;

  constructor(clutter: SceneClutter, { frontEnd, waveform, targets }: Scene, random: Random) {
    const { reflectivity, fromM, toM, disturbedShare, multipathShare } = clutter;
    const wattsAt = (rangeM: number): number => {
      const rcsM2 = reflectivity * BEAM_RAD * rangeM * SPACING_M;
      return rangeM < fromM ? 0 : receivedW({ ...frontEnd, carrierHz: waveform.carrierHz, rcsM2, rangeM });
    };
    const echoOf = (share: number): DiffuseEcho =>
      new DiffuseEcho(toM, (rangeM) => share * peakVolts(wattsAt(rangeM), frontEnd) ** 2, random);
    this.#movers = targets.filter(({ velocityMps, swingM }) => velocityMps !== 0 || swingM !== 0);
    this.#carrierHz = waveform.carrierHz;
    this.#fixed = echoOf(1 - disturbedShare);
    // Each part is scaled by a sine, which halves its mean power.
    this.#disturbed = DISTURBANCE_PERIODS_M.map(() => echoOf((2 * disturbedShare) / DISTURBANCE_PERIODS_M.length));
    this.#multipath = new DiffuseEcho(
      toM,
      (extraM) => (multipathShare * SPACING_M * MULTIPATH_SPREAD_M) / (MULTIPATH_SPREAD_M + extraM) ** 2,
      random,
    );
  }

  /** Call it first, and whenever the sweep changes. */
  tabulate(gainAt: (rangeM: number) => number): void {
    for (const echo of [this.#fixed, ...this.#disturbed, this.#multipath]) echo.tabulate(gainAt);
  }

  /** In volts, with the room's own echo, and what it returns of the direct echoes of `still` and `moving` targets. */
  echoAt(sentHz: number, timeS: number, still: Complex, moving: Complex): Complex {
    let placesM = 0;
    for (const mover of this.#movers) placesM += motionAt(mover, timeS)?.rangeM ?? 0;
    // A path that is longer by some share has the phase that it had at a frequency higher by that share.
    const stretchedHz = sentHz + this.#carrierHz * MULTIPATH_STRETCH_PER_M * placesM;
    const [ofStill, ofMoving] = [this.#multipath.at(sentHz), this.#multipath.at(stretchedHz)];
    let { re, im } = this.#fixed.at(sentHz);
    re += still.re * ofStill.re - still.im * ofStill.im + moving.re * ofMoving.re - moving.im * ofMoving.im;
    im += still.re * ofStill.im + still.im * ofStill.re + moving.re * ofMoving.im + moving.im * ofMoving.re;
    for (let part = 0; part < DISTURBANCE_PERIODS_M.length; part++) {
      const gain = sineOf(placesM / DISTURBANCE_PERIODS_M[part] + part / DISTURBANCE_PERIODS_M.length);
      const echo = this.#disturbed[part].at(sentHz);
      re += gain * echo.re;
      im += gain * echo.im;
    }
    return { re, im };
  }
}
