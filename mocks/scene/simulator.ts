import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { noiseW } from '../../src/physics/link-budget.js';
import { Clutter, type Complex } from './clutter.js';
import { EchoInterpolator } from './echo-interpolator.js';
import { IfFilter } from './if-filter.js';
import type { Amplifier, Instant } from './instant.js';
import { Oscillator } from './oscillator.js';
import { Random } from './random.js';
import type { Scene } from './scene.js';
import { cosineOf, sineOf } from './sine.js';
import { inputGainAt } from './wiring.js';
import { peakVolts, World } from './world.js';

/** The path from the transmitter straight into the receiver, as a range. */
const LEAKAGE_RANGE_M = 0.08;
/** Of the anti-alias filter, as a share of the sample rate. */
const FILTER_CORNER = 0.45;

/** Mains pick-up is rich in odd harmonics. */
const humOf = (cycles: number): number => sineOf(cycles) + 0.4 * sineOf(3 * cycles) + 0.22 * sineOf(5 * cycles);

/** The magnitude of a Butterworth filter of order 16, at a share of its corner frequency. */
function filterGain(share: number): number {
  let power = share;
  for (let doubling = 0; doubling < 5; doubling++) power *= power;
  return 1 / Math.sqrt(1 + power);
}

/**
 * The front end and the world before it. Each echo's phase is the transmitted frequency times its
 * delay at that instant: no beat formula is shared with the detector.
 */
export class Simulator {
  readonly #scene: Scene;
  readonly #random: Random;
  readonly world: World;
  readonly #echoes: EchoInterpolator;
  readonly #leakageCycles: number;
  readonly #leakageV: number;
  /** On each channel, for each root hertz of the sample rate. */
  readonly #noiseV: number;
  readonly #codes: number;
  readonly #oscillator: Oscillator;
  /** Of I and of Q. */
  readonly #filters: readonly Amplifier[];
  readonly #clutter?: Clutter;
  /** The slope for which the clutter was last tabulated, as the share of the filter's corner that each metre gives. */
  #clutterSharePerM?: number;

  constructor(scene: Scene, newAmplifier = (): Amplifier => new IfFilter(scene.frontEnd), antenna = 0) {
    const { frontEnd } = scene;
    this.#scene = scene;
    const shared = new Random(scene.seed);
    this.#leakageCycles = shared.uniform();
    this.world = new World(scene, shared, antenna);
    // Every antenna sees the same world, through noise of its own.
    this.#random = antenna === 0 ? shared : new Random(scene.seed + antenna * 2 ** 20);
    this.#echoes = new EchoInterpolator(this.world, scene.targets);
    this.#leakageV = peakVolts(frontEnd.transmitW * frontEnd.leakageGain, frontEnd);
    this.#noiseV = peakVolts(noiseW(1, frontEnd.noiseFactor), frontEnd) / Math.SQRT2;
    this.#codes = 2 ** frontEnd.adcBits;
    // These draw their own numbers, so adding them to a scene leaves its targets and its noise as they were.
    this.#oscillator = new Oscillator(frontEnd, new Random(~scene.seed));
    this.#clutter = scene.clutter && new Clutter(scene.clutter, scene, new Random(scene.seed + 2 ** 30));
    this.#filters = [newAmplifier(), newAmplifier()];
  }

  /** The ADC codes of I and Q. */
  sample(instant: Instant): [i: number, q: number] {
    const { timeS, waveform, height } = instant;
    const { powerSlope = 1, offsetV, humV, mainsHz, qGain, qSkewRad } = this.#scene.frontEnd;
    const { re, im } = this.#mixed(instant);
    const gain = powerSlope === 1 ? 1 : powerSlope ** ((height - 0.5) / 2);
    // Q's oscillator is a little more or less than a quarter of a cycle behind that of I.
    const skewCycles = qSkewRad / (2 * Math.PI);
    const skewedV = Math.sqrt(qGain) * (im * cosineOf(skewCycles) + re * sineOf(skewCycles));
    const inPhaseV = this.#filters[0].pass(gain * re, instant);
    const quadratureV = this.#filters[1].pass(gain * skewedV, instant);

    const commonV = offsetV + (humV && humV * humOf(mainsHz * timeS));
    const noiseV = this.#noiseV * Math.sqrt(waveform.sampleRateHz);
    const { wiring } = this.#scene;
    const inputGain = wiring ? inputGainAt(wiring, timeS) : 1;
    const i = this.#quantise(inputGain * (inPhaseV + commonV + noiseV * this.#random.gaussian()));
    const q = this.#quantise(
      inputGain * ((wiring?.has('dead-q') ? 0 : quadratureV) + commonV + noiseV * this.#random.gaussian()),
    );
    return wiring?.has('swapped-iq') ? [q, i] : [i, q];
  }

  /** What an ideal mixer makes of the echoes, the clutter and the leakage, in volts. */
  #mixed({ timeS, waveform, height, rising }: Instant): Complex {
    const { bend, bandwidthError = 0, rangeOffsetM = 0 } = this.#scene.frontEnd;
    const { carrierHz, rampS, sampleRateHz } = waveform;
    const bandwidthHz = waveform.bandwidthHz * (1 + bandwidthError);
    const sweptHz = bandwidthHz * (height - 0.5 + bend * height * (1 - height));
    const sentHz = carrierHz + sweptHz + this.#oscillator.errorHzAt(timeS);
    const cyclesPerM = (2 / LIGHT_MPS) * sentHz;
    const beatHzPerM = ((2 / LIGHT_MPS) * (rising ? bandwidthHz : -bandwidthHz)) / rampS;
    const cornerHz = FILTER_CORNER * sampleRateHz;

    let re = 0;
    let im = 0;
    const moving = { re: 0, im: 0 };
    for (const { volts, rangeM, velocityMps, phaseRad } of this.#echoes.echoesAt(timeS, carrierHz)) {
      const passedV = volts * filterGain((beatHzPerM * rangeM + cyclesPerM * velocityMps) / cornerHz);
      const cycles = cyclesPerM * (rangeM + rangeOffsetM) + phaseRad / (2 * Math.PI);
      const [inPhaseV, quadratureV] = [passedV * cosineOf(cycles), passedV * sineOf(cycles)];
      re += inPhaseV;
      im += quadratureV;
      if (velocityMps === 0) continue;
      moving.re += inPhaseV;
      moving.im += quadratureV;
    }
    if (this.#clutter) {
      const sharePerM = Math.abs(beatHzPerM) / cornerHz;
      if (sharePerM !== this.#clutterSharePerM) this.#clutter.tabulate((rangeM) => filterGain(sharePerM * rangeM));
      this.#clutterSharePerM = sharePerM;
      const diffuse = this.#clutter.echoAt(sentHz, timeS, { re: re - moving.re, im: im - moving.im }, moving);
      re += diffuse.re;
      im += diffuse.im;
    }
    const leakageCycles = cyclesPerM * LEAKAGE_RANGE_M + this.#leakageCycles;
    return { re: re + this.#leakageV * cosineOf(leakageCycles), im: im + this.#leakageV * sineOf(leakageCycles) };
  }

  #quantise(volts: number): number {
    const code = Math.floor(this.#codes * (0.5 + volts / this.#scene.frontEnd.adcRangeV) + 0.5);
    return Math.max(0, Math.min(this.#codes - 1, code));
  }
}
