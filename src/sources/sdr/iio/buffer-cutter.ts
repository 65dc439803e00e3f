import { Fourier } from '../../../dsp/fourier.js';
import { phaseRateOf } from '../../../dsp/phase-rate.js';
import { turn } from '../../../dsp/phasor.js';
import { resample } from '../../../dsp/resample.js';
import { mean, median, wrapAngle } from '../../../dsp/statistics.js';
import type { Iq } from '../../../model/signal.js';
import { mapSignal } from '../../../model/signal.js';

/** Of a ramp: what is left out at each end, where the PLL settles and the edge is uncertain. */
const TRIMMED_SHARE = 0.04;
/** Of a ramp: how far the likeness to the last triangle may move an edge from where the phase rate puts it. */
const MOST_PULL = 0.02;
const NOISE_MARGIN = 2;

export interface CutTriangle {
  /** In samples of its buffer. */
  readonly apex: number;
  readonly up: Iq;
  readonly down: Iq;
}

/**
 * Cuts triangles from buffers that each begin anywhere in the sweep, at any phase of the tone. The phase rate of I + jQ
 * places the edges. Each triangle is then shifted to match the one before, so that what stands still repeats.
 */
export class BufferCutter {
  readonly #rampSamples: number;
  #fourier?: Fourier;
  #last?: CutTriangle;

  constructor(rampSamples: number) {
    this.#rampSamples = rampSamples;
  }

  *cut(beat: Iq): Generator<CutTriangle> {
    const ramp = this.#rampSamples;
    const firstApex = this.#firstApex(beat);
    let pull = 0;
    for (let apex = firstApex; apex + ramp < beat.i.length; apex += 2 * ramp) {
      for (let round = apex === firstApex ? 0 : 2; this.#last && round < 3; round++) {
        const { lateSamples, turnedRad } = mismatchOf(this.#triangleAt(beat, apex + pull), this.#last);
        pull = Math.abs(pull + lateSamples) < MOST_PULL * ramp ? pull + lateSamples : 0;
        if (apex === firstApex) turn(beat, -turnedRad, 0);
      }
      this.#last = this.#triangleAt(beat, apex + pull);
      yield this.#last;
    }
  }

  #triangleAt(beat: Iq, apex: number): CutTriangle {
    const count = Math.round((1 - 2 * TRIMMED_SHARE) * this.#rampSamples);
    const around = (middle: number): Iq =>
      mapSignal(beat, (samples) => resample(samples, middle - (count - 1) / 2, 1, count));
    return { apex, up: around(apex - this.#rampSamples / 2), down: around(apex + this.#rampSamples / 2) };
  }

  /** Of the first whole triangle. */
  #firstApex(beat: Iq): number {
    const { i, q } = this.#withoutNoise(beat);
    const periodSamples = 2 * this.#rampSamples;
    const phaseRate = phaseRateOf(i, q);
    let [cos, sin] = [0, 0];
    for (let n = 0; n < phaseRate.length; n++) {
      const tapered = phaseRate[n] * Math.sin((Math.PI * n) / phaseRate.length) ** 2;
      cos += tapered * Math.cos((2 * Math.PI * (n + 0.5)) / periodSamples);
      sin += tapered * Math.sin((2 * Math.PI * (n + 0.5)) / periodSamples);
    }
    // The phase rate is greatest in the middle of the up ramp, a quarter of a period after the triangle begins.
    const startRad = Math.PI + wrapAngle(Math.atan2(sin, cos) - 1.5 * Math.PI);
    return (startRad / (2 * Math.PI) + 0.5) * periodSamples;
  }

  /** Keeps only the beats that stand above the noise, whose own phase rate would swamp a faint echo's. */
  #withoutNoise(beat: Iq): Iq {
    this.#fourier ??= new Fourier(beat.i.length);
    const { size } = this.#fourier;
    const centred = mapSignal(beat, (samples) => {
      const offset = mean(samples);
      return samples.map((sample) => sample - offset);
    });
    const transform = this.#fourier.forward(centred);
    const binOf = (at: number): number => Math.floor((Math.min(at >> 1, size - (at >> 1)) * this.#rampSamples) / size);
    const powers = new Float64Array(binOf(size) + 1);
    for (let at = 0; at < transform.length; at++) powers[binOf(at)] += transform[at] ** 2;
    const floor = NOISE_MARGIN * median(powers);
    const weights = powers.map((power) => (power > floor ? Math.sqrt(1 - floor / power) : 0));
    return this.#fourier.inverse(
      transform.map((value, at) => value * weights[binOf(at)]),
      beat.i.length,
    );
  }
}

/** How much later a triangle must be cut to match another, and how far its phase is ahead, by least squares. */
function mismatchOf(now: CutTriangle, before: CutTriangle): { lateSamples: number; turnedRad: number } {
  let [likeRe, likeIm, slopeRe, slopeIm, steepness] = [0, 0, 0, 0, 0];
  for (const ramp of ['up', 'down'] as const) {
    const [{ i, q }, other] = [now[ramp], before[ramp]];
    for (let n = 1; n < i.length - 1; n++) {
      const [stepI, stepQ] = [(other.i[n + 1] - other.i[n - 1]) / 2, (other.q[n + 1] - other.q[n - 1]) / 2];
      likeRe += i[n] * other.i[n] + q[n] * other.q[n];
      likeIm += q[n] * other.i[n] - i[n] * other.q[n];
      slopeRe += i[n] * stepI + q[n] * stepQ;
      slopeIm += q[n] * stepI - i[n] * stepQ;
      steepness += stepI ** 2 + stepQ ** 2;
    }
  }
  const turnedRad = Math.atan2(likeIm, likeRe);
  return { lateSamples: -(slopeRe * Math.cos(turnedRad) + slopeIm * Math.sin(turnedRad)) / steepness || 0, turnedRad };
}
