import type { Waveform } from '../../src/model/waveform.js';
import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { noiseW } from '../../src/physics/link-budget.js';
import { EchoInterpolator } from './echo-interpolator.js';
import { Random } from './random.js';
import type { Scene } from './scene.js';
import { cosineOf, sineOf } from './sine.js';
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

/** What the transmitter is doing at one instant. */
export interface Instant {
  readonly timeS: number;
  readonly waveform: Waveform;
  /** From 0 at the bottom of the sweep to 1 at the top. */
  readonly height: number;
  readonly rising: boolean;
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

  constructor(scene: Scene) {
    const { frontEnd } = scene;
    this.#scene = scene;
    this.#random = new Random(scene.seed);
    this.#leakageCycles = this.#random.uniform();
    this.world = new World(scene, this.#random);
    this.#echoes = new EchoInterpolator(this.world, scene.targets);
    this.#leakageV = peakVolts(frontEnd.transmitW * frontEnd.leakageGain, frontEnd);
    this.#noiseV = peakVolts(noiseW(1, frontEnd.noiseFactor), frontEnd) / Math.SQRT2;
    this.#codes = 2 ** frontEnd.adcBits;
  }

  /** The ADC codes of I and Q. */
  sample({ timeS, waveform, height, rising }: Instant): [i: number, q: number] {
    const {
      bend,
      bandwidthError = 0,
      rangeOffsetM = 0,
      offsetV,
      humV,
      mainsHz,
      qGain,
      qSkewRad,
    } = this.#scene.frontEnd;
    const { carrierHz, rampS, sampleRateHz } = waveform;
    const bandwidthHz = waveform.bandwidthHz * (1 + bandwidthError);
    const cyclesPerM = (2 / LIGHT_MPS) * (carrierHz + bandwidthHz * (height - 0.5 + bend * height * (1 - height)));
    const beatHzPerM = ((2 / LIGHT_MPS) * (rising ? bandwidthHz : -bandwidthHz)) / rampS;
    // Q's oscillator is a little more or less than a quarter of a cycle behind that of I.
    const skewCycles = qSkewRad / (2 * Math.PI);

    const leakageCycles = cyclesPerM * LEAKAGE_RANGE_M + this.#leakageCycles;
    let inPhaseV = this.#leakageV * cosineOf(leakageCycles);
    let quadratureV = this.#leakageV * sineOf(leakageCycles + skewCycles);
    for (const { volts, rangeM, velocityMps, phaseRad } of this.#echoes.echoesAt(timeS, carrierHz)) {
      const beatHz = beatHzPerM * rangeM + cyclesPerM * velocityMps;
      const passedV = volts * filterGain(beatHz / (FILTER_CORNER * sampleRateHz));
      const cycles = cyclesPerM * (rangeM + rangeOffsetM) + phaseRad / (2 * Math.PI);
      inPhaseV += passedV * cosineOf(cycles);
      quadratureV += passedV * sineOf(cycles + skewCycles);
    }

    const commonV = offsetV + (humV && humV * humOf(mainsHz * timeS));
    const noiseV = this.#noiseV * Math.sqrt(sampleRateHz);
    return [
      this.#quantise(inPhaseV + commonV + noiseV * this.#random.gaussian()),
      this.#quantise(Math.sqrt(qGain) * quadratureV + commonV + noiseV * this.#random.gaussian()),
    ];
  }

  #quantise(volts: number): number {
    const code = Math.floor(this.#codes * (0.5 + volts / this.#scene.frontEnd.adcRangeV) + 0.5);
    return Math.max(0, Math.min(this.#codes - 1, code));
  }
}
