import { correlation, mean, median } from '../dsp/statistics.js';
import { BeatnoteError } from '../model/errors.js';
import { note } from '../model/notice.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES } from '../model/sweep.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import { channelsFor, rolesAround } from './channel-roles.js';
import { periodsOf } from './periods.js';
import type { Look, RampEdge, Sync, SyncRecovery } from './sync-recovery.js';
import { edgeBetween, middleOfFlyback, sawtoothRests, triangleRests, type VoltageEdges } from './voltage-edges.js';
import type { VoltageSlope } from './voltage-slopes.js';
import { curveThrough, middleLength, SlopeFinder } from './voltage-slopes.js';

/** A slope that is this many times as steep as its neighbour is the fly-back of a sawtooth. */
const FLYBACK_RATIO = 5;
/** A tuning voltage keeps to a parabola within this share of its span, even through a coupling capacitor. */
const MOST_ROUGHNESS = 0.04;
/** A sine lingers near its crests a third longer than in its middle, and a triangle does not. */
const MOST_LINGERING = 1.18;
/** Feed-through puts the triangle on I and Q too. A channel that is like another must be this much smoother than it. */
const [ALIKE, SMOOTHER] = [0.9, 3];

const steepnessOf = (slope: VoltageSlope): number => Math.abs(slope.height) / (middleLength(slope) + 1);

/** How the edges of one voltage are placed. */
interface VoltageShape {
  readonly channel: number;
  readonly span: number;
  /** The sign of the voltage's slope on the up ramp. */
  readonly upSign: number;
  readonly isSawtooth: boolean;
  readonly shifts: VoltageEdges['shifts'];
}

/** The tuning voltage: a triangle or a sawtooth, as an oscilloscope, a sound card or a DAC's codes show it. */
export function probeVoltage(look: Look): Sync | undefined {
  const { channels, options, name } = look;
  const shapes = channels.map((samples) => slopesIn(samples));
  const [channel] = channelsFor('ramp', look)
    .filter((own) => shapes[own].roughness < MOST_ROUGHNESS && shapes[own].lingering < MOST_LINGERING)
    .filter(
      (own) =>
        options.channels ||
        shapes.every(
          ({ roughness }, other) =>
            other === own ||
            roughness > SMOOTHER * shapes[own].roughness ||
            Math.abs(correlation(channels[own], channels[other])) < ALIKE,
        ),
    )
    .sort((a, b) => shapes[a].roughness - shapes[b].roughness);
  if (channel === undefined) return undefined;

  const samples = channels[channel];
  const { span, slopes } = shapes[channel];
  const [rising, falling] = [1, -1].map((sign) =>
    median(slopes.filter(({ height }) => sign * height > 0).map(steepnessOf)),
  );
  const isSawtooth = Math.max(rising / falling, falling / rising) > FLYBACK_RATIO;
  const upSign = isSawtooth ? Math.sign(falling - rising) : options.upWhen === 'low' ? -1 : 1;
  const { shifts, rests } = isSawtooth
    ? sawtoothRests(samples, slopes, upSign)
    : triangleRests(samples, slopes, upSign);
  const shape = { channel, span, upSign, isSawtooth, shifts };
  const periods = periodsOf(edgesBetween(slopes, samples, 0, shape), look);
  if (!periods) return undefined;
  if (isSawtooth && options.mode === 'fmcw')
    throw new BeatnoteError(
      'signal',
      `the tuning voltage in ${name} is a sawtooth, not a triangle; use --mode sawtooth`,
    );
  return {
    source: 'the tuning voltage',
    roles: options.channels ?? rolesAround(channel, channels.length, 'ramp'),
    ...periods,
    rests,
    hasFlyback: isSawtooth,
    notices:
      isSawtooth && !options.mode
        ? [note('mode', 'the tuning voltage is a sawtooth, and is read as with --mode sawtooth')]
        : [],
    newRecovery: (): SyncRecovery => new VoltageSync(shape),
  };
}

/** The slopes of a channel, and how unlike a tuning voltage they are. */
function slopesIn(samples: Float64Array): {
  span: number;
  slopes: VoltageSlope[];
  roughness: number;
  lingering: number;
} {
  const sorted = samples.toSorted();
  const span = sorted[Math.floor(0.99 * sorted.length)] - sorted[Math.floor(0.01 * sorted.length)];
  const slopes = span > 0 ? new SlopeFinder(span).find(samples, 0, true) : [];
  const long = slopes.filter((slope) => slope.isWhole && middleLength(slope) > MIN_RAMP_SAMPLES / 2);
  const roughness = long.map(({ middle }) => {
    const curve = curveThrough(samples, 0, middle, 3);
    return Math.sqrt(mean(samples.subarray(...middle).map((value, n) => (value - curve(middle[0] + n)) ** 2))) / span;
  });
  let [outer, inner] = [0, 0];
  for (const { from, until, height } of long) {
    for (let n = from; n < until; n++) {
      const fromMiddle = Math.abs((samples[n] - samples[from]) / height - 0.5);
      if (fromMiddle < 0.15) inner++;
      else if (fromMiddle > 0.25 && fromMiddle < 0.4) outer++;
    }
  }
  return { span, slopes, roughness: long.length > 0 ? median(roughness) : Infinity, lingering: outer / inner };
}

function edgesBetween(
  slopes: readonly VoltageSlope[],
  samples: Float64Array,
  start: number,
  { upSign, isSawtooth, shifts }: VoltageShape,
): RampEdge[] {
  const edges = slopes.flatMap((slope, k): RampEdge[] => {
    const up = upSign * slope.height > 0;
    if (isSawtooth) return up ? [] : [{ at: middleOfFlyback(slope, samples, start), up: true }];
    const before = slopes[k - 1];
    return before?.until === slope.from
      ? [{ at: edgeBetween(before, slope, samples, start) + shifts[up ? 0 : 1], up }]
      : [];
  });
  return edges.filter(({ at }) => Number.isFinite(at));
}

class VoltageSync implements SyncRecovery {
  readonly #shape: VoltageShape;
  readonly #finder: SlopeFinder;
  #last?: VoltageSlope;
  #end = 0;

  constructor(shape: VoltageShape) {
    this.#shape = shape;
    this.#finder = new SlopeFinder(shape.span);
  }

  get doneUntil(): number {
    return Math.max(this.#last?.from ?? this.#finder.doneUntil, this.#end - 4 * MAX_RAMP_SAMPLES);
  }

  find({ channels, start, length, ended }: SampleWindow): RampEdge[] {
    const samples = channels[this.#shape.channel];
    const found = this.#finder.find(samples, start, ended);
    const kept = this.#last && this.#last.from >= start && !this.#shape.isSawtooth ? [this.#last] : [];
    this.#last = found.at(-1) ?? this.#last;
    this.#end = start + length;
    return edgesBetween([...kept, ...found], samples, start, this.#shape);
  }
}
