import type { Chirp } from '../../dsp/chirp.js';
import type { Decimator } from '../../dsp/decimator.js';
import { Goertzel } from '../../dsp/goertzel.js';
import { phaseOf, powerOf, turn } from '../../dsp/phasor.js';
import { lineGains } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import type { Iq } from '../../model/signal.js';
import { mapSignal } from '../../model/signal.js';
import type { DirectPath } from './direct-path.js';

/** Long enough that a target beside the direct path does not drag range zero about. */
const MEMORY_TRIANGLES = 16;
/** A direct path that has moved by more, or kept less of its power, has slipped. */
const [MOST_ERROR_RANGE_BINS, LEAST_POWER_SHARE] = [0.35, 0.25];
/** Every ramp is scaled to give the direct path this amplitude, whatever the radio's gain does. */
const DIRECT_LEVEL = 0.1;
/** The mean square of the time, under a Hann window. */
const HANN_SPREAD = 1 / 12 - 1 / (2 * Math.PI ** 2);

/** Mixes one triangle after another with the chirp, and follows the direct path as the clocks drift. */
export class ChirpLock {
  /** Where the next triangle begins. */
  at: number;
  #offset: number;
  #driftSamples = 0;
  #looks = 0;
  #power = 0;
  #goertzel?: Goertzel;
  readonly #chirp: Chirp;
  readonly #decimator: Decimator;
  readonly #scratch: Iq;

  constructor(chirp: Chirp, decimator: Decimator, { at, offset }: DirectPath) {
    this.#chirp = chirp;
    this.#decimator = decimator;
    this.at = at;
    this.#offset = offset;
    this.#scratch = { i: new Float64Array(chirp.rampSamples), q: new Float64Array(chirp.rampSamples) };
  }

  /** The beats of the next triangle, with the direct path at zero, or nothing if it is no longer where it should be. */
  next(heard: Iq, firstSample: number): [up: Iq, down: Iq] | undefined {
    const { rampSamples, share } = this.#chirp;
    const beats = [
      this.#mix(heard, this.at - firstSample, 1),
      this.#mix(heard, this.at - firstSample + rampSamples, -1),
    ];
    const [up, down] = beats.map((beat) => this.#measure(beat));
    const binsPerRangeBin = (beats[0].i.length * this.#decimator.factor) / rampSamples;
    const holds = [up, down].every(
      ({ bin, power }) =>
        Math.abs(bin) < MOST_ERROR_RANGE_BINS * binsPerRangeBin && power > LEAST_POWER_SHARE * this.#power,
    );
    if (!holds) return undefined;
    this.#power = Math.min(up.power, down.power);

    const { value: gain, slope: driftGain } = lineGains(Math.min(++this.#looks, MEMORY_TRIANGLES));
    const lateSamples = (up.bin - down.bin) / (2 * binsPerRangeBin * share);
    if (this.#looks > 1) this.#driftSamples += driftGain * lateSamples;
    this.at += gain * lateSamples + 2 * rampSamples + this.#driftSamples;
    this.#offset -= (gain * (up.bin + down.bin)) / (2 * binsPerRangeBin * rampSamples);
    return [normalised(beats[0], up, gain), normalised(beats[1], down, gain)];
  }

  /** Transmitted times the conjugate of received. */
  #mix({ i, q }: Iq, start: number, direction: 1 | -1): Iq {
    const [first, mixed] = [Math.ceil(start), this.#scratch];
    mixed.i.set(i.subarray(first, first + mixed.i.length));
    mixed.q.set(q.subarray(first, first + mixed.q.length));
    scale(mixed.q, -1);
    this.#chirp.mix(mixed, direction, first - start, this.#offset);
    return mapSignal(mixed, (samples) => this.#decimator.apply(samples));
  }

  #measure(beat: Iq): DirectTone {
    this.#goertzel ??= new Goertzel(Window.hann(beat.i.length), true);
    const value = this.#goertzel.load(beat).amplitudeAt(0);
    const power = powerOf(value);
    const bin = (value.slopeRe * value.re + value.slopeIm * value.im) / (power * 4 * Math.PI ** 2 * HANN_SPREAD);
    return { bin, power, phaseRad: phaseOf(value) };
  }
}

interface DirectTone {
  readonly bin: number;
  readonly power: number;
  readonly phaseRad: number;
}

/** With the direct path as the reference of level and phase, and `gain` of its error in frequency taken out. */
function normalised(beat: Iq, { bin, power, phaseRad }: DirectTone, gain: number): Iq {
  const stepRad = (-2 * Math.PI * gain * bin) / beat.i.length;
  turn(beat, -phaseRad - (stepRad * (beat.i.length - 1)) / 2, stepRad);
  for (const samples of [beat.i, beat.q]) scale(samples, DIRECT_LEVEL / Math.sqrt(power));
  return beat;
}

function scale(samples: Float64Array, factor: number): void {
  for (let n = 0; n < samples.length; n++) samples[n] *= factor;
}
