import type { Waveform } from '../../src/model/waveform.js';
import { LIGHT_MPS } from '../../src/physics/fmcw.js';
import { noiseW } from '../../src/physics/link-budget.js';
import { Random } from './random.js';
import type { Scene } from './scene.js';
import { peakVolts, World } from './world.js';

/** The path from the transmitter straight into the receiver, as a range. */
const LEAKAGE_RANGE_M = 0.08;
/** The anti-alias filter: a Butterworth's magnitude, with its corner as a share of the sample rate. */
const FILTER_CORNER = 0.45;
const FILTER_ORDER = 16;
/** Mains pick-up is rich in odd harmonics. Each entry is a multiple and its amplitude. */
const HUM_HARMONICS = [
  [1, 1],
  [3, 0.4],
  [5, 0.22],
] as const;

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
  readonly #leakageRad: number;

  constructor(scene: Scene) {
    this.#scene = scene;
    this.#random = new Random(scene.seed);
    this.#leakageRad = this.#random.uniform(0, 2 * Math.PI);
    this.world = new World(scene, this.#random);
  }

  /** The ADC codes of I and Q. */
  sample(instant: Instant): [i: number, q: number] {
    const { timeS, waveform } = instant;
    const { offsetV, humV, mainsHz, noiseFactor, qGain, qSkewRad } = this.#scene.frontEnd;
    const [inPhaseV, quadratureV] = this.#mix(instant);
    const skewedV = Math.sqrt(qGain) * (quadratureV * Math.cos(qSkewRad) + inPhaseV * Math.sin(qSkewRad));

    let commonV = offsetV;
    for (const [multiple, share] of HUM_HARMONICS) {
      commonV += humV * share * Math.sin(2 * Math.PI * multiple * mainsHz * timeS);
    }
    const noiseV = peakVolts(noiseW(waveform.sampleRateHz, noiseFactor), this.#scene.frontEnd) / Math.SQRT2;
    const convert = (volts: number): number => this.#quantise(volts + commonV + noiseV * this.#random.gaussian());
    return [convert(inPhaseV), convert(skewedV)];
  }

  #mix({ timeS, waveform, height, rising }: Instant): [number, number] {
    const { transmitW, leakageGain, bend, bandwidthError = 0, rangeOffsetM = 0 } = this.#scene.frontEnd;
    const { carrierHz, rampS, sampleRateHz } = waveform;
    const bandwidthHz = waveform.bandwidthHz * (1 + bandwidthError);
    const transmitHz = carrierHz + bandwidthHz * (height - 0.5 + bend * height * (1 - height));
    const slopeHzPerS = ((rising ? 1 : -1) * bandwidthHz) / rampS;

    const sumV: [number, number] = [0, 0];
    const add = (volts: number, rangeM: number, ownRad: number): void => {
      const phaseRad = (4 * Math.PI * transmitHz * rangeM) / LIGHT_MPS + ownRad;
      sumV[0] += volts * Math.cos(phaseRad);
      sumV[1] += volts * Math.sin(phaseRad);
    };
    add(peakVolts(transmitW * leakageGain, this.#scene.frontEnd), LEAKAGE_RANGE_M, this.#leakageRad);

    for (const { volts, rangeM, velocityMps, phaseRad } of this.world.echoesAt(timeS, carrierHz)) {
      const cyclesPerS = (2 * (slopeHzPerS * rangeM + transmitHz * velocityMps)) / LIGHT_MPS;
      const passed = 1 / (1 + (cyclesPerS / (FILTER_CORNER * sampleRateHz)) ** (2 * FILTER_ORDER));
      add(volts * Math.sqrt(passed), rangeM + rangeOffsetM, phaseRad);
    }
    return sumV;
  }

  #quantise(volts: number): number {
    const { adcBits, adcRangeV } = this.#scene.frontEnd;
    const codes = 2 ** adcBits;
    return Math.max(0, Math.min(codes - 1, Math.round(codes * (0.5 + volts / adcRangeV))));
  }
}
