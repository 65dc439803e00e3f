import type { SearchOptions } from '../../config/options.js';
import { LEAST_POWER } from '../../dsp/spectrum.js';
import type { ClosestApproach, SpeedMeasurement } from '../../model/detection.js';
import type { SpeedProfile } from '../../model/frame.js';
import type { Signal } from '../../model/signal.js';
import type { CwBlock } from '../../model/sweep.js';
import { toDb } from '../../model/units.js';
import { dopplerVelocityMps } from '../../physics/doppler.js';
import type { Detected, Withheld } from '../detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detector.js';
import { DEFAULT_MIN_SCR_DB } from '../fmcw/scene/clutter.js';
import { holdsTwoVehicles, isImage, isNearBody, isWithin, mayBeFlicker } from './bodies.js';
import { ClosestApproachFinder } from './closest-approach.js';
import { bestOf, distortionOf, type Finding, isSpill, isTwoSided } from './findings.js';
import { MainsComb } from './mains-comb.js';
import type { WindowResult } from './peak-finder.js';
import { PeakFinder } from './peak-finder.js';
import { type Spread, SpreadFinder } from './spread.js';

/** One window as short as a ball's stay in the beam, and one long enough for a distant car. */
const WINDOWS_S = [0.03, 0.1];

/** What one window showed, and how long before the block's own time its middle lies. */
type Look = WindowResult & { readonly finder: PeakFinder; readonly ageS: number };

/**
 * Finds the speeds in the echo of an unswept carrier, from its short-time Fourier transform: v = f λ / 2. Blocks that
 * follow each other are joined into a short window and a long one. Points are sought in both, and spreads in the long one.
 */
export class CwDetector {
  readonly #finders: PeakFinder[];
  readonly #spreadFinders: SpreadFinder[];
  readonly #approaches = new ClosestApproachFinder();
  readonly #mains = new MainsComb();
  /** These three are of the shortest window, in whose bins every finding is given. */
  readonly #length: number;
  readonly #binHz: number;
  readonly #resolutionMps: number;
  #recent?: Signal;
  #lastS = 0;

  constructor({ samples, sampleRateHz, carrierHz, followsS }: CwBlock, search: SearchOptions) {
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE, minScrDb = DEFAULT_MIN_SCR_DB, angleRad = 0 } = search;
    const joined = followsS === undefined ? [0] : WINDOWS_S.map((spanS) => Math.round(spanS * sampleRateHz));
    const lengths = [...new Set(joined.map((length) => Math.max(length, samples.i.length)))];
    const longest = lengths[lengths.length - 1];
    const iq = samples.q !== undefined;
    this.#length = lengths[0];
    this.#binHz = sampleRateHz / this.#length;
    this.#resolutionMps = this.#binHz * dopplerVelocityMps(carrierHz, -1, angleRad);
    this.#finders = lengths.map(
      (length) => new PeakFinder(length, iq, { falseAlarmRate, minScrDb }, length === longest),
    );
    this.#spreadFinders = (iq ? ([1, -1] as const) : ([1] as const)).map(
      (side) => new SpreadFinder(side, longest >> 1, (this.#resolutionMps * this.#length) / longest),
    );
  }

  detect(block: CwBlock): Detected<SpeedMeasurement> {
    const looks = this.#look(block);
    const longest = looks.at(-1);
    if (!longest) return { measurements: [] };
    const isWhole = looks.length === this.#finders.length;
    const scale = this.#length / longest.finder.length;

    const [short, long] = looks.map((look) => this.#findingsOf(look));
    const peaks = long ? bestOf(short, long, looks[0].spectrum) : short;
    this.#mains.learn(
      (long ?? short).map(({ bin }) => bin * this.#binHz),
      block.timeS,
    );

    const spreads = isWhole ? this.#spreadsIn(longest, scale, block.timeS) : [];
    const bodies = spreads.filter((spread) => !isImage(spread, longest));
    const measurements = bodies.map((body) => {
      const { bin, widthBins, power, snr } = body;
      const figures = { bin: scale * bin, sdBins: scale * widthBins, power, snr, contrast: snr, ageS: longest.ageS };
      return this.#measure('extended', mayBeFlicker(body, scale * this.#resolutionMps) ? 'suspect' : 'clear', figures);
    });

    const withheld: Withheld[] = [];
    for (const peak of peaks) {
      const isInSpread = spreads.some((spread) => isWithin(spread, peak.bin / scale));
      if (isInSpread && (peak.isIntegrated || bodies.some((body) => isNearBody(body, peak.bin / scale, 1 / scale))))
        continue;
      const reason = distortionOf(peak, peaks, this.#length, block.clipped) ?? this.#interferenceOf(peak, longest);
      // Among limbs and wheels, some peak always looks like a harmonic or a spur, which is not worth a note.
      if (reason && reason !== 'image' && !isInSpread)
        withheld.push({ reason, velocityMps: peak.bin * this.#resolutionMps });
      if (reason || isSpill(peak, peaks)) continue;
      const isSuspect = peak.isSpur || (block.samples.q !== undefined && isTwoSided(peak, peaks));
      measurements.push(
        this.#measure(peak.isIntegrated ? 'integrated' : 'point', isSuspect ? 'suspect' : 'clear', peak),
      );
    }
    return {
      measurements,
      withheld,
      approaches: {
        certain: isWhole ? this.#approaches.add(this.#spreadFinders, block.timeS - longest.ageS) : [],
        pending: (): ClosestApproach[] => this.#approaches.pending(),
      },
      speedProfile: (): SpeedProfile => profileOf(longest, scale * this.#resolutionMps),
    };
  }

  /** The short window first. After a gap, the long one waits until it is full again. */
  #look(block: CwBlock): Look[] {
    const { sampleRateHz, durationS, timeS } = block;
    const recent = this.#join(block);
    return this.#finders
      .filter(({ length }) => length <= recent.i.length)
      .map((finder) => ({
        ...finder.find(recent, sampleRateHz, timeS),
        finder,
        ageS: (finder.length / sampleRateHz - durationS) / 2,
      }));
  }

  #findingsOf({ peaks, finder, ageS }: Look): Finding[] {
    const scale = this.#length / finder.length;
    return peaks.map((peak) => ({
      ...peak,
      bin: scale * peak.bin,
      sdBins: scale * peak.sdBins,
      ageS: ageS + (peak.ageS ?? 0),
    }));
  }

  #spreadsIn({ spectrum, peaks, finder }: Look, scale: number, timeS: number): Spread[] {
    const lines = peaks.filter(({ isIntegrated }) => !isIntegrated);
    return this.#spreadFinders
      .flatMap((side) => side.find(spectrum, finder.clutter, lines, timeS))
      .filter((spread) => !holdsTwoVehicles(spread, lines, scale * this.#resolutionMps));
  }

  #interferenceOf({ bin, isSpur }: Finding, { finder, spectrum }: Look): Withheld['reason'] | undefined {
    if (this.#mains.explains(bin * this.#binHz)) return 'hum';
    if (!isSpur || !finder.clutter.settled) return undefined;
    return spectrum.lowestBin < 0 ? 'spur' : 'steady';
  }

  #measure(
    kind: SpeedMeasurement['kind'],
    status: SpeedMeasurement['status'],
    { bin, sdBins, power, snr, contrast, ageS }: Omit<Finding, 'isSpur' | 'isIntegrated'>,
  ): SpeedMeasurement {
    const resolutionMps = this.#resolutionMps;
    return {
      kind,
      status,
      hz: bin * this.#binHz,
      velocityMps: bin * resolutionMps,
      sdMps: sdBins * resolutionMps,
      resolutionMps,
      levelDb: toDb(power),
      snrDb: toDb(snr),
      contrastDb: toDb(contrast),
      ageS,
    };
  }

  #join({ samples, followsS = 0, afterGap, timeS }: CwBlock): Signal {
    const follows = !afterGap && timeS - this.#lastS < 1.5 * followsS;
    this.#lastS = timeS;
    const kept = this.#finders[this.#finders.length - 1].length - samples.i.length;
    const earlier = follows && kept > 0 ? this.#recent : undefined;
    const join = (before: Float64Array | undefined, now: Float64Array): Float64Array => {
      const tail = before?.subarray(-kept) ?? [];
      const joined = new Float64Array(tail.length + now.length);
      joined.set(tail);
      joined.set(now, tail.length);
      return joined;
    };
    this.#recent = { i: join(earlier?.i, samples.i), q: samples.q && join(earlier?.q, samples.q) };
    return this.#recent;
  }
}

function profileOf({ spectrum, thresholdAt }: WindowResult, stepMps: number): SpeedProfile {
  const { lowestBin, highestBin } = spectrum;
  const level = (bin: number): number => Math.max(spectrum.at(bin - 0.25), spectrum.at(bin + 0.25)) + LEAST_POWER;
  return {
    firstMps: lowestBin * stepMps,
    stepMps,
    levelsDb: new Float32Array(highestBin - lowestBin).map((_, k) => toDb(level(lowestBin + k))),
    thresholdDb: (velocityMps): number => toDb(thresholdAt(velocityMps / stepMps) + LEAST_POWER),
  };
}
