import { leastSquares } from '../../../dsp/cholesky.js';
import { Projection } from '../../../dsp/projection.js';
import { SpectrumAnalyser } from '../../../dsp/spectrum.js';
import { dot, variance } from '../../../dsp/statistics.js';
import { Window } from '../../../dsp/window.js';
import { addScaled, channelsOf, type Signal } from '../../../model/signal.js';

/** The time constants, as shares of the ramp, whose decays together match an IF filter's to a thousandth. */
const DECAYS = [0.025, 0.04, 0.064, 0.1, 0.16, 0.3];
/** A linear predictor of this order learns the echoes from the end of the ramp, and is tried on this share at its start. */
const [PREDICTOR_ORDER, START_SHARE] = [6, 0.15];
/** There is a transient if the predictor does this many times worse there, and the decays explain this many times what is left. */
const [LEAST_SURPRISE, LEAST_EXPLAINED] = [30, 30];
/** The echoes are fitted along with it, while each takes this share of what is left. A slower tone is one more decay. */
const [MOST_TONES, LEAST_GAIN, LEAST_BIN] = [6, 0.3, 1.3];
/** A tone under the first figure is sought in steps of the second. */
const [SLOW_BINS, STEP_BINS] = [5, 0.25];
const LEAST_SAMPLES = 64;

/**
 * At each turn of the sweep, the slope of the leakage and the frequency of every echo jump, and the IF amplifier's high-pass
 * filter answers with a transient. It is the same in every sweep, so it is fitted to their mean as Σ aₖ exp(−t / τₖ), together
 * with the strongest echoes.
 */
export class TransientFitter {
  readonly #weights: Float64Array;
  readonly #analyser: SpectrumAnalyser;
  /** A parabola's three terms, which are the leakage itself, and then the decays. */
  readonly #shapes: Projection;
  readonly #basis: Float64Array[];

  constructor(length: number) {
    const window = Window.hann(length);
    this.#weights = window.weights;
    this.#analyser = new SpectrumAnalyser(window, false);
    const times = window.weights.map((_, n) => (n + 0.5) / length);
    const parabola = [0, 1, 2].map((power) => times.map((t) => t ** power));
    const decays = DECAYS.map((tau) => times.map((t) => Math.exp(-t / tau)));
    this.#shapes = Projection.onto([...parabola, ...decays], window.weights);
    this.#basis = this.#shapes.shapes;
  }

  /** Of a ramp as the detector has it, where a down ramp is reversed in time. Nothing, if it has no transient. */
  fit({ i, q }: Signal, isReversed: boolean): Signal | undefined {
    const inTime = (samples: Float64Array): Float64Array => (isReversed ? samples.toReversed() : samples);
    const [first, second] = [i, q].map((samples) => samples && this.#fitChannel(inTime(samples)));
    if (!first && !second) return undefined;
    const none = new Float64Array(i.length);
    return { i: inTime(first ?? none), q: q && inTime(second ?? none) };
  }

  #fitChannel(samples: Float64Array): Float64Array | undefined {
    if (samples.length < LEAST_SAMPLES || !(surpriseAtStart(samples) > LEAST_SURPRISE)) return undefined;
    const { bins, left } = this.#echoesIn(this.#shapes.of(samples));
    const tones = bins.flatMap((bin) =>
      [Math.cos, Math.sin].map((wave) => samples.map((_, n) => wave((2 * Math.PI * bin * n) / samples.length))),
    );
    const amounts = leastSquares([...this.#basis, ...tones], samples, this.#weights);
    const decays = amounts.subarray(3, this.#basis.length);
    if (!(dot(decays, decays) > LEAST_EXPLAINED * left)) return undefined;
    return addColumns(new Float64Array(samples.length), this.#basis, amounts, 1);
  }

  /** Adds tones for as long as they help, and moves each in turn to where it leaves the least. */
  #echoesIn(bare: Projection): { bins: number[]; left: number } {
    let [bins, best]: [number[], Projection] = [[], bare];
    while (bins.length < MOST_TONES) {
      const [peak] = this.#analyser
        .analyse({ i: best.residual })
        .peaks((bin) => bin > LEAST_BIN)
        .sort((a, b) => b.power - a.power);
      if (!peak) break;
      // The decays take in most of a slow tone, and what they leave of it peaks elsewhere.
      const guesses =
        peak.bin > SLOW_BINS
          ? [peak.bin]
          : Array.from({ length: (SLOW_BINS + 1) / STEP_BINS }, (_, k) => LEAST_BIN + k * STEP_BINS);
      const lefts = guesses.map((bin) => best.leftWithTone(bin));
      const tried = [...bins, guesses[lefts.indexOf(Math.min(...lefts))] ?? peak.bin];
      for (const k of [bins.length, ...bins.keys()]) {
        const others = k === bins.length ? best : bare.withTones(tried.toSpliced(k, 1));
        const from = Math.max(LEAST_BIN, tried[k] - STEP_BINS);
        tried[k] = lowestOf((bin) => others.leftWithTone(bin), from, tried[k] + STEP_BINS);
      }
      const fit = bare.withTones(tried);
      if (!(fit.left < (1 - LEAST_GAIN) * best.left)) break;
      [bins, best] = [tried, fit];
    }
    return { bins, left: best.left };
  }
}

/** Adds or subtracts so much of each column, in place. */
function addColumns(
  into: Float64Array,
  columns: readonly Float64Array[],
  amounts: Float64Array,
  sign: 1 | -1,
): Float64Array {
  for (const [k, column] of columns.entries()) addScaled(into, column, sign * amounts[k]);
  return into;
}

/** How many times worse the start of a ramp is predicted than its later half. Steady echoes are predicted alike everywhere. */
function surpriseAtStart(samples: Float64Array): number {
  const lagged = (from: number, until: number): Float64Array[] => [
    new Float64Array(until - from).fill(1),
    ...Array.from({ length: PREDICTOR_ORDER }, (_, k) => samples.subarray(from + k + 1, until + k + 1)),
  ];
  const { length } = samples;
  const [late, early] = [
    [length >> 1, length - PREDICTOR_ORDER],
    [0, Math.round(START_SHARE * length)],
  ] as const;
  const [ones] = lagged(...late);
  const amounts = leastSquares(lagged(...late), samples.subarray(...late), ones);
  const [earlyError, lateError] = [early, late].map(([from, until]) => {
    const errors = addColumns(samples.slice(from, until), lagged(from, until), amounts, -1);
    return dot(errors, errors) / errors.length;
  });
  return earlyError / lateError;
}

/** A golden-section search. */
function lowestOf(cost: (x: number) => number, from: number, until: number): number {
  const share = (3 - Math.sqrt(5)) / 2;
  let [near, best, far] = [from, from + share * (until - from), until];
  let least = cost(best);
  for (let step = 0; step < 15; step++) {
    const tried = best + share * (far - best);
    const own = cost(tried);
    if (own < least) [near, best, least] = [best, tried, own];
    else [near, far] = [tried, near];
  }
  return best;
}

/** The DAC's steps and the converter's rounding come with the leakage, and leave tones of up to this share of its transient. */
const RESIDUE_SHARE = 3e-5;

/** The power under which a tone may be a part of a transient, and no echo. */
export function residueOf(transient?: Signal): number {
  return transient ? 2 * RESIDUE_SHARE * Math.max(...channelsOf(transient).map(variance)) : 0;
}
